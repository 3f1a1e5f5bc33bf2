"""Project a posterior forward, without repeating work from one question to the next."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from sihc.models.base import Draws, Model, Paths, Simulator
from sihc.support.compiling import Array


def each_array(paths: Paths, change: Callable[[Array], Array]) -> Paths:
    """`paths`, with `change` applied to each of its arrays."""
    arrays = {k: change(x) for k, x in vars(paths).items() if isinstance(x, np.ndarray)}
    return replace(paths, **arrays)  # type: ignore[arg-type]


class Projector:
    """Keeps the latest random numbers, which are half of the work, and the longest projection."""

    def __init__(self, model: Model, draws: Draws, seed: int) -> None:
        self._model, self._draws, self._seed = model, draws, seed
        self._simulators: dict[int, Simulator] = {}
        self._longest: Paths | None = None

    def simulator(self, days: int) -> Simulator:
        """The function that gives the first `days` days of any scenario."""
        found = self._simulators.get(days) or self._model.simulator(self._draws, days, self._seed)
        self._simulators = {days: found}
        return found

    def closed(self, days: int) -> Paths:
        """The first `days` days without a reopening. They are the start of any longer projection."""
        if (paths := self._longest) is None or len(paths.dates) < days:
            paths = self._longest = self.simulator(days)(None)
        return replace(each_array(paths, lambda x: x[:, :days]), dates=paths.dates[:days])
