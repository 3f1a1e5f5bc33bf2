"""Time a gradient from inside compiled code, as the sampler calls it."""

import time
from typing import Any

import numba
import numpy as np

from sihc.chains import Target
from sihc.compiling import Array


@numba.njit
def _repeat(function: Any, x: Array, data: Any, times: int) -> None:
    gradient = np.empty(len(x))
    for _ in range(times):
        function(x, gradient, data)


def seconds_per_gradient(target: Target, times: int = 2000) -> float:
    """The best of seven rounds."""
    assert np.isfinite(target.evaluate(target.start)[0]), "A rejected point would return early."
    rounds = []
    for _ in range(7):
        began = time.perf_counter()
        _repeat(target.function, target.start, target.data, times)
        rounds.append(time.perf_counter() - began)
    return min(rounds) / times
