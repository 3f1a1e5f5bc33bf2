"""Which kind of step NUTS takes, and how far a trajectory may go. The defaults are plain NUTS."""

import math
from typing import Any, NamedTuple

from sihc.sampling import split_step
from sihc.sampling.diagnostics import MAX_DEPTH
from sihc.sampling.halved_step import WHOLE, _halved_step
from sihc.sampling.leapfrog import Trajectory, _leapfrog
from sihc.sampling.split_step import _split_step
from sihc.support.compiling import kernel


class Limits(NamedTuple):
    doublings: int = MAX_DEPTH  # Of a trajectory.
    halvings: int = 0  # Of a step: see `halved_step.py`.
    split: bool = False  # See `split_step.py`. `completed` then sets the rest to suit it.
    longest_step: float = math.inf
    longest_trajectory: float = math.inf  # In time: its steps times their size.
    trajectories_per_draw: int = 1

    def completed(self) -> "Limits":
        if not self.split:
            return self
        return self._replace(
            longest_step=split_step.LONGEST_STEP,
            longest_trajectory=split_step.LONGEST_TRAJECTORY,
            trajectories_per_draw=split_step.TRAJECTORIES_PER_DRAW,
        )


@kernel
def _take_step(function: Any, data: Any, path: Trajectory, move: Any, limits: Limits) -> int:
    """Make the `move`, (old row, new row, step), and say how it went. A plain step is WHOLE."""
    if limits.halvings:
        return _halved_step(function, data, path, move, limits.halvings, limits.split)
    old, new, step = move
    if limits.split:
        _split_step(function, data, path, old, new, step)
    else:
        _leapfrog(function, data, path, old, new, step)
    return WHOLE
