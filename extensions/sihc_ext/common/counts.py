"""The overdispersed observation model: negative binomial counts between reports."""

import math

import numpy as np

from sihc.compiling import Array, inner_kernel, kernel
from sihc.special import log_gamma_and_slope

TYPICAL_SIZE = 15.0  # The prior median of a day's negative binomial size.
# Six orthonormal contrasts, so that the seven log weekday effects sum to zero.
_ANGLES = 2 * np.pi * np.outer(np.arange(7), [1, 2, 3]) / 7
WEEKDAY_CONTRASTS = np.sqrt(2 / 7) * np.hstack([np.cos(_ANGLES), np.sin(_ANGLES)])


@inner_kernel
def log_negative_binomial(
    count: float, mean: float, size: float, at_size: tuple[float, float]
) -> tuple[float, float, float]:
    """The log mass without its -log(count!), and its slopes in `mean` and in log `size`.

    The variance is mean + mean^2 / size. `at_size` is `log_gamma_and_slope(size)`, which most
    reports share.
    """
    upper = lower = d_upper = d_lower = 0.0
    if count > 0:  # Otherwise these cancel, and small places have many zeros.
        (upper, d_upper), (lower, d_lower) = log_gamma_and_slope(count + size), at_size
    log_share = -math.log1p(mean / size)
    value = upper - lower + size * log_share + count * math.log(mean / (mean + size))
    excess = (count - mean) / (mean + size)
    return value, excess * size / mean, size * (d_upper - d_lower + log_share - excess)


@kernel
def weekday_factors(contrasts: Array) -> Array:
    """Seven factors that average 1, Monday first."""
    factors, total = np.empty(7), 0.0
    for day in range(7):
        effect = 0.0
        for k in range(6):
            effect += WEEKDAY_CONTRASTS[day, k] * contrasts[k]
        factors[day] = math.exp(effect)
        total += factors[day]
    for day in range(7):
        factors[day] *= 7 / total
    return factors


@kernel
def add_weekday_gradient(factors: Array, d_log_factors: Array, gradient: Array) -> None:
    total = d_log_factors.sum()
    for day in range(7):
        for k in range(6):
            gradient[k] += WEEKDAY_CONTRASTS[day, k] * (
                d_log_factors[day] - total * factors[day] / 7
            )
