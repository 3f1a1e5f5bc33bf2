"""Distributions of a lag, such as a generation time, as probabilities by whole days from 0."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.optimize import brentq
from scipy.special import gammainc, logsumexp

from sihc.compiling import Array
from sihc.errors import InputError
from sihc_ext.common.options import check_number

LONGEST_MEAN, LONGEST_LAG = 60, 365
NEGLIGIBLE = 1e-4  # The probability in the tail that is cut off.
ROUNDING = 0.02  # By how much a printed table may miss a sum of one.
MISS = 0.01  # Days. By how much a gamma on whole days may miss its mean or sd.


def mean_days(probabilities: Array) -> float:
    """The mean lag."""
    return float(probabilities @ np.arange(len(probabilities)))


def sd_days(probabilities: Array) -> float:
    """The standard deviation of the lag."""
    deviations = np.arange(len(probabilities)) - mean_days(probabilities)
    return float(np.sqrt(probabilities @ deviations**2))


def growth_rate(rt: float, generation: Array) -> float:
    """Per day, by the Euler-Lotka equation: R * sum over s of generation(s) * exp(-rate * s) = 1."""
    lags = np.arange(len(generation))
    return brentq(lambda rate: np.log(rt) + logsumexp(-rate * lags, b=generation), -50, 50)


def without_tail(probabilities: Array) -> Array:
    """The distribution up to the lag past which it is negligible."""
    share = probabilities.cumsum() / probabilities.sum()
    kept = probabilities[: np.searchsorted(share, 1 - NEGLIGIBLE) + 1]
    return kept / kept.sum()


def _rounded_gamma(mean: float, sd: float, shortest: int, longest: int) -> Array:
    """The gamma that has this mean and sd once it is rounded to the days that are allowed.

    Rounding moves both, so its shape and scale are solved for. Where whole days cannot give the
    sd, this comes as near as it can.
    """
    edges = np.arange(shortest, longest) + 0.5

    def rounded(shape: float, log_scale: float) -> Array:
        below = gammainc(shape, edges * np.exp(-log_scale))
        return np.diff(np.concatenate([np.zeros(shortest + 1), below, [1]]))

    def with_the_mean(log_shape: float) -> Array:
        shape = np.exp(log_shape)
        return rounded(shape, _root(lambda x: mean_days(rounded(shape, x)) - mean, -50, 500))

    unrounded = 2 * np.log(mean / sd)
    return with_the_mean(
        _root(lambda x: sd - sd_days(with_the_mean(x)), unrounded - 4, unrounded + 4)
    )


def _root(rising: Callable[[float], float], low: float, high: float) -> float:
    """Where a rising function is zero, or else the end at which it is nearest."""
    return low if rising(low) >= 0 else high if rising(high) <= 0 else brentq(rising, low, high)


def gamma_lags(name: str, mean: Any, sd: Any, shortest: int) -> Array:
    """A gamma distribution on whole days, which keeps its mean and sd. `name` is that of its flags."""
    check_number(f"--{name}-days", mean, shortest + 0.1, LONGEST_MEAN)
    check_number(f"--{name}-sd", sd, 0.1, LONGEST_MEAN)
    whole = _rounded_gamma(mean, sd, shortest, LONGEST_LAG)
    found = _rounded_gamma(mean, sd, shortest, min(len(without_tail(whole)), LONGEST_LAG))
    if abs(mean_days(found) - mean) > MISS or sd - sd_days(found) > MISS or whole[-1] > ROUNDING:
        raise InputError(f"--{name}-sd {sd:g} is too large for a mean of {mean:g} days.")
    return np.trim_zeros(found, "b")
