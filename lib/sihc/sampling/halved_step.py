"""A step that is halved where the density bends sharply (Bou-Rabee et al., arXiv:2506.18746).

A step is made in 1, 2, 4, ... parts, until its energy error is small. That choice depends on where
the step starts. So the sampler stays exact only if the reverse step would make the same choice.
"""

from typing import Any

from sihc.sampling.leapfrog import Trajectory, _energy, _leapfrog
from sihc.sampling.split_step import _split_step
from sihc.support.compiling import kernel

LARGEST_ERROR = 1.0  # In the energy, over one step.
WHOLE, HALVED, IRREVERSIBLE, FAILED = range(4)  # How a step went.


@kernel
def _fewest_halvings(
    function: Any, data: Any, path: Trajectory, move: Any, most: int, split: bool
) -> int:
    """Make the `move`, (old row, new row, step). Returns most + 1 if `most` are not enough."""
    old, new, step = move
    for halvings in range(most + 1):
        for part in range(2**halvings):
            if split:
                _split_step(function, data, path, new if part else old, new, step / 2**halvings)
            else:
                _leapfrog(function, data, path, new if part else old, new, step / 2**halvings)
        if abs(_energy(path, new) - _energy(path, old)) < LARGEST_ERROR:
            return halvings
    return most + 1


@kernel
def _halved_step(
    function: Any, data: Any, path: Trajectory, move: Any, most: int, split: bool
) -> int:
    """Make the `move`, and say how it went. The reverse step is tried in the path's spare row."""
    halvings = _fewest_halvings(function, data, path, move, most, split)
    if halvings == 0:
        return WHOLE
    if halvings > most:
        return FAILED
    _, new, step = move
    back = (new, len(path.position) - 1, -step)
    needs_as_many = _fewest_halvings(function, data, path, back, halvings - 1, split) == halvings
    return HALVED if needs_as_many else IRREVERSIBLE
