"""The log posterior of the level's weights z, with its gradient.

m(t) = 1 + exp(mean(t) + basis(t) @ z)                        z ~ Normal(0, 1)
log(observed) ~ Normal(log(floor + weights @ m), covariance)  for the deaths and each survey
"""

import math
from typing import Any, NamedTuple

import numpy as np

from sihc.compiling import Array, kernel


class Data(NamedTuple):
    mean: Array  # By day.
    basis: Array  # [day, weight of z].
    weights: Array  # [measurement, day].
    least: Array  # floor + weights @ 1: each measurement, if every infection were confirmed.
    log_observed: Array
    precision: Array  # The inverse of the covariance.


@kernel
def log_density(z: Array, gradient: Array, packed: tuple[Any, ...]) -> float:
    """Up to a constant. Fills `gradient`. A name `d_x` is the derivative of the density in x."""
    data = Data(*packed)
    missed = np.dot(data.basis, z)
    for t in range(len(missed)):
        missed[t] = math.exp(data.mean[t] + missed[t])
    sums = np.dot(data.weights, missed)
    misses = np.empty(len(sums))
    for j in range(len(sums)):
        sums[j] += data.least[j]
        misses[j] = data.log_observed[j] - math.log(sums[j])
    d_sums = np.dot(data.precision, misses)
    total = -0.5 * (np.dot(z, z) + np.dot(misses, d_sums))

    for j in range(len(sums)):
        d_sums[j] /= sums[j]
    d_log_missed = np.dot(d_sums, data.weights)
    for t in range(len(missed)):
        d_log_missed[t] *= missed[t]
    d_z = np.dot(d_log_missed, data.basis)
    for k in range(len(z)):
        gradient[k] = d_z[k] - z[k]
    return total if math.isfinite(total) else -math.inf
