"""The steps of Hamiltonian motion that NUTS can take. A first reading needs only `leapfrog`.

A point has a position z and a momentum p, and its energy is p.p / 2 - log density(z).
"""

import math
from typing import Any, NamedTuple

import numpy as np

from sihc.compiling import Array, kernel
from sihc.diagnostics import MAX_DEPTH
from sihc.whitening import Whitening

LARGEST_ERROR = 1.0  # In the energy, over one step. A step with more is halved.
WHOLE, HALVED, IRREVERSIBLE, FAILED = range(4)  # The outcomes of a step.


class Limits(NamedTuple):
    """Which kind of step NUTS takes, and how far a trajectory may go. The defaults are plain NUTS."""

    max_num_doublings: int = MAX_DEPTH  # Of a trajectory.
    halvings: int = 0  # The most that a step may have: see `halved_step`.
    split: bool = False  # See `split_step`. `completed` then sets the rest to suit it.
    longest_step: float = math.inf
    longest_trajectory: float = math.inf  # In time: its steps times their size.
    trajectories_per_draw: int = 1

    def completed(self) -> "Limits":
        """Under a normal density, a quarter turn gives an independent point, and a half only mirrors it.

        So a split trajectory lasts a little over a quarter turn. That is so short that two cost
        less than storing and checking a draw.
        """
        if not self.split:
            return self
        return self._replace(
            longest_step=math.pi / 4, longest_trajectory=1.8, trajectories_per_draw=2
        )


class Trajectory(NamedTuple):
    """One row for each point, in time order."""

    position: Array
    momentum: Array
    gradient: Array
    log_density: Array
    space: Whitening  # From a position to the target's own coordinates.
    x: Array  # Scratch space for one point and its gradient, in those coordinates.
    x_gradient: Array
    evaluations: Array  # One number: how many gradients have been computed.

    @classmethod
    def blank(cls, rows: int, space: Whitening) -> "Trajectory":
        size = len(space.centre)
        position, momentum, gradient = np.empty((3, rows, size))
        x, x_gradient = np.zeros((2, size))
        return cls(position, momentum, gradient, np.empty(rows), space, x, x_gradient, np.zeros(1))


@kernel
def evaluate(function: Any, data: Any, path: Trajectory, row: int) -> None:
    """Fill a row's log density and gradient, from its position."""
    path.evaluations[0] += 1
    space, x, gradient = path.space, path.x, path.x_gradient
    if not len(space.factor):
        path.log_density[row] = function(path.position[row], path.gradient[row], data)
        return
    np.dot(space.factor, path.position[row], x)
    for k in range(len(x)):
        x[k] += space.centre[k]
    path.log_density[row] = function(x, gradient, data)
    np.dot(gradient, space.factor, path.gradient[row])


@kernel
def hamiltonian(path: Trajectory, row: int) -> float:
    return 0.5 * np.dot(path.momentum[row], path.momentum[row]) - path.log_density[row]


@kernel
def leapfrog(function: Any, data: Any, path: Trajectory, old: int, new: int, step: float) -> None:
    """One leapfrog step (Neal, arXiv:1206.1901), from row `old` into row `new`.

    It is half a kick from the gradient, a drift, and half a kick.
    """
    z, p, gradient = path.position, path.momentum, path.gradient
    for k in range(z.shape[1]):
        p[new, k] = p[old, k] + 0.5 * step * gradient[old, k]
        z[new, k] = z[old, k] + step * p[new, k]
    evaluate(function, data, path, new)
    for k in range(z.shape[1]):
        p[new, k] += 0.5 * step * gradient[new, k]


@kernel
def split_step(function: Any, data: Any, path: Trajectory, old: int, new: int, step: float) -> None:
    """A step for nearly normal posteriors (Shahbaba et al., arXiv:1106.5941).

    Write log density(z) = -z.z / 2 + rest(z). Under the first term alone (z, p) rotates, which is
    done exactly. Only the rest gives kicks, so the closer to normal, the longer a step can be.
    """
    z, p, gradient = path.position, path.momentum, path.gradient
    cos, sin = math.cos(step), math.sin(step)
    for k in range(z.shape[1]):
        kicked = p[old, k] + 0.5 * step * (gradient[old, k] + z[old, k])
        p[new, k] = cos * kicked - sin * z[old, k]
        z[new, k] = cos * z[old, k] + sin * kicked
    evaluate(function, data, path, new)
    for k in range(z.shape[1]):
        p[new, k] += 0.5 * step * (gradient[new, k] + z[new, k])


@kernel
def _fewest_halvings(
    function: Any, data: Any, path: Trajectory, move: Any, most: int, split: bool
) -> int:
    """Make the `move`, (old row, new row, step). Returns most + 1 if `most` are not enough."""
    old, new, step = move
    for halvings in range(most + 1):
        for part in range(2**halvings):
            if split:
                split_step(function, data, path, new if part else old, new, step / 2**halvings)
            else:
                leapfrog(function, data, path, new if part else old, new, step / 2**halvings)
        if abs(hamiltonian(path, new) - hamiltonian(path, old)) < LARGEST_ERROR:
            return halvings
    return most + 1


@kernel
def halved_step(
    function: Any, data: Any, path: Trajectory, move: Any, most: int, split: bool
) -> int:
    """A step that is halved where the density bends sharply (Bou-Rabee et al., arXiv:2506.18746).

    It is made in 1, 2, 4, ... parts, until its energy error is small. The sampler stays exact only
    if the reverse step would make the same choice, which is tried in the path's spare row.
    """
    halvings = _fewest_halvings(function, data, path, move, most, split)
    if halvings == 0:
        return WHOLE
    if halvings > most:
        return FAILED
    _, new, step = move
    back = (new, len(path.position) - 1, -step)
    needs_as_many = _fewest_halvings(function, data, path, back, halvings - 1, split) == halvings
    return HALVED if needs_as_many else IRREVERSIBLE


@kernel
def take_step(function: Any, data: Any, path: Trajectory, move: Any, limits: Limits) -> int:
    """Make the `move`, (old row, new row, step), and return its outcome. A plain step is WHOLE."""
    if limits.halvings:
        return halved_step(function, data, path, move, limits.halvings, limits.split)
    old, new, step = move
    if limits.split:
        split_step(function, data, path, old, new, step)
    else:
        leapfrog(function, data, path, old, new, step)
    return WHOLE
