"""What both samplers share: a target, and seeded chains that run side by side."""

import os
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from functools import cache
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np
from joblib import cpu_count
from threadpoolctl import ThreadpoolController
from tqdm import tqdm

from sihc.compiling import Array
from sihc.errors import InputError

Draws = dict[str, Array]


class Target(NamedTuple):
    """A log density on unconstrained space.

    `function(x, gradient, data)` is compiled, returns the log density and fills `gradient`.
    `data` is a plain tuple of numbers and arrays. `start` is any point of finite density.
    """

    function: Callable[[Array, Array, Any], float]
    data: tuple[Any, ...]
    start: Array
    space: Any = None  # A `Whitening` that is known to suit it better than the one at its mode.

    def evaluate(self, x: Array) -> tuple[float, Array]:
        gradient = np.zeros(len(x))
        return self.function(np.ascontiguousarray(x, dtype=float), gradient, self.data), gradient


@dataclass(frozen=True)
class Run:
    """How long to sample. `warmup` and `draws` count iterations in each chain."""

    warmup: int
    draws: int
    chains: int = 4
    seed: int = 1
    progress: bool = True
    threads: int | None = None  # All cores by default. The draws do not depend on it.

    def __post_init__(self) -> None:
        for name, least in (("warmup", 0), ("draws", 4), ("chains", 2), ("seed", 0)):
            value = getattr(self, name)
            if not isinstance(value, Integral) or int(value) < least:
                raise InputError(f"{name} must be a whole number, {least} or more, not {value!r}.")

    def generators(self) -> list[np.random.Generator]:
        return np.random.default_rng(self.seed).spawn(self.chains)


@dataclass(frozen=True)
class Samples:
    """`draws` is [chain, draw, k], and each of the sampler's `stats` is [chain, draw]."""

    draws: Array
    stats: dict[str, Array] = field(default_factory=dict)
    over_budget: bool = False  # Whether a chain had to finish with short trajectories.


@cache
def _thread_pools() -> ThreadpoolController:
    import scipy.linalg  # noqa: F401 (it brings the BLAS that compiled code calls)

    return ThreadpoolController()


def one_blas_thread() -> AbstractContextManager[Any]:
    """The chains already fill the cores, and threaded BLAS would change the rounding."""
    return _thread_pools().limit(limits=1, user_api="blas")


def progress_bar(wanted: bool, **settings: Any) -> Any:
    """A bar on a terminal or in a notebook, and never in a log."""
    watched = sys.stderr.isatty() or "ipykernel" in sys.modules
    shown = wanted and watched and not os.environ.get("SIHC_NO_BARS")  # make sets it.
    return tqdm(disable=not shown, file=sys.stderr, **settings)


def run_chains(
    chain: Callable[[int], Iterator[int]],
    run: Run,
    total: int,
    label: str,
    only: Sequence[int] = (),
) -> None:
    """Exhaust `chain(k)` for every chain k, or for those in `only`. It yields the iterations done."""
    stop, chains = threading.Event(), only or range(run.chains)
    bar = progress_bar(run.progress, total=total * len(chains), desc=label)

    def drive(k: int) -> None:
        for done in chain(k):
            with bar.get_lock():
                bar.update(done)
            if stop.is_set():
                return

    with bar, one_blas_thread(), ThreadPoolExecutor(run.threads or cpu_count()) as pool:
        try:
            list(pool.map(drive, chains))
        finally:
            stop.set()  # Lets Ctrl-C end every chain at its next block.
