"""The generation time and the delay to a report, as probabilities by lag in days, from 0."""

from collections.abc import Callable
from numbers import Real
from os import PathLike
from typing import Any

import numpy as np
from scipy.optimize import brentq
from scipy.special import gammainc, logsumexp

from sihc.errors import InputError
from sihc.support.compiling import Array
from sihc_ext.rt.lag_tables import read_lags

LONGEST_MEAN, LONGEST_LAG = 60, 365
NEGLIGIBLE = 1e-4  # The probability in the tail that is cut off.
ROUNDING = 0.02  # By how much a printed table may miss a sum of one.
MISS = 0.01  # Days. By how much a gamma on whole days may miss its mean or sd.
NO_GENERATION_TIME = (
    "A serial interval can be negative, as symptoms can come in either order, but it is then no "
    "generation time: nobody is infected before their infector. Cutting those days off would raise "
    "the mean, and push R away from 1. In place of the table, give a published generation time with "
    "--generation-days and --generation-sd. It has about the serial interval's mean, and a smaller sd."
)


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


def _without_tail(probabilities: Array) -> Array:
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


def _gamma(name: str, mean: Any, sd: Any, shortest: int) -> Array:
    """A gamma distribution on whole days, which keeps its mean and sd."""
    for flag, value, least in (("days", mean, shortest + 0.1), ("sd", sd, 0.1)):
        if not (isinstance(value, Real) and least <= float(value) <= LONGEST_MEAN):
            raise InputError(
                f"--{name}-{flag} must be from {least} to {LONGEST_MEAN} days, not {value!r}."
            )
    whole = _rounded_gamma(mean, sd, shortest, LONGEST_LAG)
    found = _rounded_gamma(mean, sd, shortest, min(len(_without_tail(whole)), LONGEST_LAG))
    if abs(mean_days(found) - mean) > MISS or sd - sd_days(found) > MISS or whole[-1] > ROUNDING:
        raise InputError(f"--{name}-sd {sd:g} is too large for a mean of {mean:g} days.")
    return np.trim_zeros(found, "b")


def _from_day_one(generation: Array) -> Array:
    """Move day 0's weight to day 1, and as much from later days a day earlier, to keep the mean.

    The model has no infection within a day. Dropping that weight would raise the mean, and so
    move R away from 1.
    """
    if not generation[0]:
        return generation
    if generation[0] >= generation[2:].sum():
        raise InputError(
            "Its mean is a day or less, which is too short for daily counts to show. Check that "
            "its lags are in days."
        )
    moved, earlier = generation.copy(), generation[2:] * generation[0] / generation[2:].sum()
    moved[:2] = 0, generation[:2].sum()
    moved[2:] -= earlier
    moved[1:-1] += earlier
    return moved


def _table(source: Any, is_generation: bool) -> Array:
    day, chance = read_lags(source)
    if (chance < 0).any():
        raise InputError("It has a negative probability.")
    if abs(chance.sum() - 1) > ROUNDING:
        raise InputError(f"Its probabilities sum to {chance.sum():.3g}, not to 1.")
    if day is None:
        if is_generation and chance[0]:
            raise InputError(
                f"Bare weights start at day 0, but the first is {chance[0]:g}, not 0. If that is "
                "day 1's, put a 0 before it. If it is day 0's, give the columns day and probability."
            )
        day = np.arange(len(chance))
    if (day % 1).any() or day.max() >= LONGEST_LAG or len(set(day)) < len(day):
        raise InputError(f"It needs whole days under {LONGEST_LAG}, once each.")
    if early := chance[day < 0].sum():
        raise InputError(
            f"It puts {early:.1%} on negative days. "
            + (NO_GENERATION_TIME if is_generation else "No case is reported before its infection.")
        )
    found = np.bincount(day[day >= 0].astype(int), chance[day >= 0]).astype(float)
    return _without_tail(_from_day_one(found) if is_generation else found)


def distribution(name: str, mean: float | None, sd: float | None, table: Any) -> Array:
    """Read a distribution that is given in one of two ways.

    Parameters
    ----------
    name
        "generation", which is at least a day, or "delay", which is none unless it is given.
    mean, sd
        Of a gamma distribution, in days.
    table
        In their place, the columns day and probability or bare weights from day 0: see `read_lags`.

    Returns
    -------
    The probabilities by lag, from 0.
    """
    shortest = int(name == "generation")
    if not shortest and table is None and not mean and not sd:
        return np.ones(1)
    if not (mean is None) == (sd is None) == (table is not None):
        raise InputError(f"Give either --{name}-days and --{name}-sd, or --{name}-table.")
    if table is None:
        return _gamma(name, mean, sd, shortest)
    try:
        return _table(table, is_generation=bool(shortest))
    except InputError as error:
        file = f" {table}" if isinstance(table, str | PathLike) else ""
        raise InputError(f"The {name} table{file} cannot be used. {error}") from error
