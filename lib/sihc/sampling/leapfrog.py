"""Hamiltonian motion under a log density, by the leapfrog method (Neal, arXiv:1206.1901).

A point has a position z and a momentum p, and its energy is p.p / 2 - log density(z).
"""

from typing import Any, NamedTuple

import numpy as np

from sihc.sampling.whitening import Whitening
from sihc.support.compiling import Array, kernel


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
def _evaluate(function: Any, data: Any, path: Trajectory, row: int) -> None:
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
def _energy(path: Trajectory, row: int) -> float:
    return 0.5 * np.dot(path.momentum[row], path.momentum[row]) - path.log_density[row]


@kernel
def _leapfrog(function: Any, data: Any, path: Trajectory, old: int, new: int, step: float) -> None:
    """Half a kick from the gradient, a drift, and half a kick: from row `old` into row `new`."""
    z, p, gradient = path.position, path.momentum, path.gradient
    for k in range(z.shape[1]):
        p[new, k] = p[old, k] + 0.5 * step * gradient[old, k]
        z[new, k] = z[old, k] + step * p[new, k]
    _evaluate(function, data, path, new)
    for k in range(z.shape[1]):
        p[new, k] += 0.5 * step * gradient[new, k]
