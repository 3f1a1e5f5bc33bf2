"""Coordinates z in which the network's posterior is close to a standard normal.

No linear map can do that. Four scales govern the rest: movement, the noise and the two pooling
sds. As they change, the other unknowns move along curves, and their spreads change too. So

    scales = centre + root z[:4]
    others = (follow f + axes (exp(stretch f[1:5]) z[4:])) exp(pooling (scales - centre))

where f holds 1, the first four z, and their products. The map is one to one and its Jacobian is
in the density, so its numbers decide how fast NUTS is, and never what it draws from.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sihc.compiling import Array, kernel
from sihc_ext.network import density

SCALES = 4  # They are the first elements of x.
FEATURES = (SCALES + 1) * (SCALES + 2) // 2
REACH = 3.0  # In sds. The curves are learnt from pilot draws, and level off beyond them.


class Coordinates(NamedTuple):
    centre: Array
    root: Array  # Of the scales' covariance.
    follow: Array  # [feature, other].
    axes: NDArray[np.float32]  # [axis, other]. Reading it is the cost in a large network.
    stretch: Array  # [scale, axis].
    pooling: Array  # [scale, other]: 1 where a weight is in units of its sd, and 0 where centred.


@kernel
def features(z: Array) -> Array:
    f, n = np.ones(FEATURES), SCALES + 1
    for j in range(SCALES):
        f[1 + j] = REACH * math.tanh(z[j] / REACH)
        for k in range(j + 1):
            f[n] = f[1 + j] * f[1 + k]
            n += 1
    return f


@kernel
def _exponentials(weights: Array, matrix: Array) -> tuple[Array, float]:
    """exp(weights @ matrix), and the sum of its logs."""
    values, total = weights @ matrix, 0.0
    for k in range(len(values)):
        total += values[k]
        values[k] = math.exp(values[k])
    return values, total


@kernel
def place(z: Array, space: Coordinates) -> tuple[Array, float, tuple[Array, Array, Array]]:
    """The x of a z, the log Jacobian up to a constant, and what the gradient needs."""
    f, change = features(z), space.root @ z[:SCALES]
    stretched, log_stretch = _exponentials(f[1 : SCALES + 1], space.stretch)
    pooled, log_pooling = _exponentials(change, space.pooling)
    x, along = np.empty(len(z)), np.empty(len(pooled), np.float32)
    for k in range(SCALES):
        x[k] = space.centre[k] + change[k]
    for k in range(len(along)):
        along[k] = stretched[k] * z[SCALES + k]
    mean, offset = f @ space.follow, along @ space.axes
    for k in range(len(along)):
        x[SCALES + k] = (mean[k] + offset[k]) * pooled[k]
    return x, log_stretch + log_pooling, (f, stretched, pooled)


@kernel
def log_density(z: Array, gradient: Array, packed: tuple[Any, ...]) -> float:
    """The log posterior of z. `packed` holds the coordinates and the model's data."""
    space = Coordinates(*packed[0])
    x, log_jacobian, (f, stretched, pooled) = place(z, space)
    d_x, others = np.empty(len(x)), len(pooled)
    total = density.log_density(x, d_x, packed[1]) + log_jacobian
    d_mean, d_log, d_offset = np.empty(others), np.empty(others), np.empty(others, np.float32)
    for k in range(others):
        d_offset[k] = d_mean[k] = d_x[SCALES + k] * pooled[k]
        d_log[k] = d_x[SCALES + k] * x[SCALES + k] + 1
    d_change, d_f, d_along = space.pooling @ d_log, space.follow @ d_mean, space.axes @ d_offset
    for k in range(others):
        gradient[SCALES + k] = d_along[k] * stretched[k]
        d_log[k] = gradient[SCALES + k] * z[SCALES + k] + 1
    d_levelled, n = space.stretch @ d_log, SCALES + 1
    for j in range(SCALES):
        d_change[j] += d_x[j]
        d_levelled[j] += d_f[1 + j]
        for k in range(j + 1):
            d_levelled[j] += d_f[n] * f[1 + k]
            d_levelled[k] += d_f[n] * f[1 + j]
            n += 1
    through_root = d_change @ space.root
    for j in range(SCALES):
        gradient[j] = through_root[j] + d_levelled[j] * (1 - (f[1 + j] / REACH) ** 2)
    return total if math.isfinite(total) else -math.inf
