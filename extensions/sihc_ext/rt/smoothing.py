"""The prior of log R(t), which drifts and jumps. A Kalman filter integrates it out."""

import math

import numpy as np

from sihc.compiling import Array, kernel

FIRST_SD = 1.5  # Of log R on the first day, around 0.
PERSISTENCE = 0.9  # The share of a day's drift that goes on into the next.


@kernel
def filter_and_smooth(
    y: Array, noise: Array, jump: Array, drift: float
) -> tuple[float, Array, Array, float]:
    """The log density of `y`, and its slopes in `y`, `jump` and `drift`.

        y[t]         = level[t] + Normal(0, noise[t])
        level[t + 1] = level[t] + slope[t] + Normal(0, jump[t])
        slope[t + 1] = PERSISTENCE * slope[t] + Normal(0, drift)

    `noise`, `jump` and `drift` are variances. The slopes come from the backward pass of Koopman and
    Shephard (doi:10.1093/biomet/79.4.823), whose r and N keep their names here.
    """
    days, keep = len(y), PERSISTENCE
    error, variance, gain_level, gain_slope = np.empty((4, days))
    level, slope, value = 0.0, 0.0, 0.0
    var_level, covariance, var_slope = FIRST_SD**2, 0.0, drift / (1 - keep**2)
    for t in range(days):
        e, f = y[t] - level, var_level + noise[t]
        k1, k2 = (var_level + covariance) / f, keep * covariance / f
        error[t], variance[t], gain_level[t], gain_slope[t] = e, f, k1, k2
        value -= 0.5 * (math.log(f) + e * e / f)
        level, slope = level + slope + k1 * e, keep * slope + k2 * e
        var_level += 2 * covariance + var_slope + jump[t] - k1 * k1 * f
        covariance = keep * (covariance + var_slope) - k1 * k2 * f
        var_slope = keep**2 * var_slope + drift - k2 * k2 * f

    d_y, d_jump, d_drift = np.empty(days), np.empty(days), 0.0
    r1 = r2 = n11 = n12 = n22 = 0.0
    for t in range(days - 1, -1, -1):
        d_jump[t] = 0.5 * (r1 * r1 - n11)
        d_drift += 0.5 * (r2 * r2 - n22)
        k1, k2, f = gain_level[t], gain_slope[t], variance[t]
        d_y[t] = k1 * r1 + k2 * r2 - error[t] / f
        r1, r2 = r1 - d_y[t], r1 + keep * r2
        first, second = (1 - k1) * n11 - k2 * n12, (1 - k1) * n12 - k2 * n22
        n22 = n11 + 2 * keep * n12 + keep**2 * n22
        n11, n12 = 1 / f + (1 - k1) * first - k2 * second, first + keep * second
    return value, d_y, d_jump, d_drift + 0.5 * (r2 * r2 - n22) / (1 - keep**2)


def draw_levels(
    y: Array, noise: Array, jump: Array, drift: Array, rng: np.random.Generator
) -> Array:
    """One draw of the levels for each row of `y` and `jump`, and each value of `drift`.

    It corrects a draw from the prior, as Durbin and Koopman do (doi:10.1093/biomet/89.3.603).
    """
    drifts, jumps, errors = rng.standard_normal((3, *y.shape))
    slope = drifts * np.sqrt(drift)[:, None]
    slope[:, 0] /= math.sqrt(1 - PERSISTENCE**2)
    for t in range(1, y.shape[1]):
        slope[:, t] += PERSISTENCE * slope[:, t - 1]
    steps = slope + jumps * np.sqrt(jump)
    prior = FIRST_SD * rng.standard_normal((len(y), 1)) + steps.cumsum(axis=1) - steps
    gaps = y - prior - errors * np.sqrt(noise)
    d_y = [filter_and_smooth(a, noise, b, c)[1] for a, b, c in zip(gaps, jump, drift, strict=True)]
    return prior + gaps + noise * np.array(d_y)
