"""Special functions that compiled, cached code cannot borrow from scipy."""

import math

import numpy as np

from sihc.compiling import inner_kernel, kernel


@inner_kernel
def log_gamma_and_slope(x: float) -> tuple[float, float]:
    """log Gamma(x) and its derivative, the digamma function, by Stirling's series."""
    product, reciprocals = 1.0, 0.0
    while 0.0 < x < 10.0:
        product *= x
        reciprocals += 1 / x
        x += 1
    log_x, r = math.log(x), 1 / x
    r2 = r * r
    series = r * (1 / 12 - r2 * (1 / 360 - r2 * (1 / 1260 - r2 * (1 / 1680))))
    value = (x - 0.5) * log_x - x + 0.5 * math.log(2 * math.pi) + series
    slope = log_x - 0.5 * r - r2 * (1 / 12 - r2 * (1 / 120 - r2 * (1 / 252 - r2 * (1 / 240))))
    return value - (math.log(product) if reciprocals else 0.0), slope - reciprocals


@kernel
def softplus_and_slope(x: float) -> tuple[float, float]:
    """log(1 + exp(x)) and its derivative, the logistic function."""
    if x > 36.0:
        return x, 1.0
    grown = math.exp(x)
    return math.log1p(grown), grown / (1 + grown)


@kernel
def normal_cdf(z: float) -> float:
    return 0.5 * math.erfc(-z / math.sqrt(2.0))


@inner_kernel
def poisson_from_normal(mean: float, z: float) -> float:
    """The Poisson quantile at the standard normal deviate z.

    It lets two scenarios use common random numbers, so that their difference is the effect of the
    scenario alone. Large means use the expansion in Giles (doi:10.1145/2699466).
    """
    if mean > 50.0:
        root = math.sqrt(mean)
        return max(0.0, np.floor(mean + root * z + (2 + z * z) / 6 - (2 * z + z**3) / (72 * root)))
    target = normal_cdf(z)
    count, mass = 0.0, math.exp(-mean)
    total = mass
    while total < target and mass > 0.0:
        count += 1
        mass *= mean / count
        total += mass
    return count
