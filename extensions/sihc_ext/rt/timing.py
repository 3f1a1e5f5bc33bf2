"""The generation time and the delay to a report, as probabilities by lag in days, from 0."""

from numbers import Real
from os import PathLike
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import brentq
from scipy.special import gammainc, logsumexp

from sihc.errors import InputError
from sihc.support.compiling import Array
from sihc_ext.reading.context import Reading
from sihc_ext.reading.files.opening import opened
from sihc_ext.reading.options import Options

LONGEST_MEAN, LONGEST_LAG = 60, 365
NEGLIGIBLE = 1e-4  # The probability in the tail that is cut off.
ROUNDING = 0.02  # By how much a printed table may miss a sum of one.


def mean_days(probabilities: Array) -> float:
    """The mean lag."""
    return float(probabilities @ np.arange(len(probabilities)))


def growth_rate(rt: float, generation: Array) -> float:
    """Per day, by the Euler-Lotka equation: R * sum over s of generation(s) * exp(-rate * s) = 1."""
    lags = np.arange(len(generation))
    return brentq(lambda rate: np.log(rt) + logsumexp(-rate * lags, b=generation), -50, 50)


def _gamma(name: str, mean: Any, sd: Any, shortest: int) -> Array:
    """A gamma distribution, rounded to whole days and scaled so that it keeps its mean."""
    for flag, value, least in (("days", mean, shortest + 0.1), ("sd", sd, 0.1)):
        if not (isinstance(value, Real) and least <= float(value) <= LONGEST_MEAN):
            raise InputError(
                f"--{name}-{flag} must be from {least} to {LONGEST_MEAN} days, not {value!r}."
            )
    shape, edges = (mean / sd) ** 2, np.arange(shortest, LONGEST_LAG) + 0.5

    def rounded(unrounded_mean: float) -> Array:
        below = gammainc(shape, edges * shape / unrounded_mean)
        return np.diff(np.concatenate([np.zeros(shortest + 1), below, [1]]))

    if mean_days(rounded(LONGEST_LAG)) < mean:
        raise InputError(f"--{name}-sd {sd:g} is too large for a mean of {mean:g} days.")
    return rounded(brentq(lambda x: mean_days(rounded(x)) - mean, 1e-9, LONGEST_LAG))


def _table(name: str, source: Any, shortest: int) -> Array:
    if not isinstance(source, str | PathLike | pd.DataFrame):
        raise InputError(f"The {name} table must be a file or a DataFrame.")
    with opened(source, Reading(Options())) as found:
        table = found.rename(columns=lambda heading: str(heading).strip().lower())
    if not {"day", "probability"} <= set(table):
        raise InputError(f"The {name} table needs the columns day and probability.")
    day, chance = (
        pd.to_numeric(table[x].astype(str).str.replace(",", "."), errors="coerce")
        for x in ("day", "probability")
    )
    if not (day.isin(range(LONGEST_LAG)).all() and day.is_unique):
        raise InputError(
            f"The {name} table needs whole days under {LONGEST_LAG}, from 0, once each."
        )
    if not (chance >= 0).all():
        raise InputError(f"The {name} table has a probability that is negative, or not a number.")
    if abs(chance.sum() - 1) > ROUNDING:
        raise InputError(f"The {name} table's probabilities sum to {chance.sum():.3g}, not to 1.")
    if chance[day < shortest].any():
        raise InputError("The generation table starts too soon: day 0 must have probability 0.")
    return np.bincount(day.astype(int), chance).astype(float)


def distribution(name: str, mean: float | None, sd: float | None, table: Any) -> Array:
    """Read a distribution that is given in one of two ways.

    Parameters
    ----------
    name
        "generation", which is at least a day, or "delay", which is none unless it is given.
    mean, sd
        Of a gamma distribution, in days.
    table
        In their place, a file or a DataFrame with the columns day and probability.

    Returns
    -------
    The probabilities by lag, from 0.
    """
    shortest = int(name == "generation")
    if not shortest and table is None and not mean and not sd:
        return np.ones(1)
    if not (mean is None) == (sd is None) == (table is not None):
        raise InputError(f"Give either --{name}-days and --{name}-sd, or --{name}-table.")
    found = _gamma(name, mean, sd, shortest) if table is None else _table(name, table, shortest)
    kept = found[: np.searchsorted(found.cumsum() / found.sum(), 1 - NEGLIGIBLE) + 1]
    return kept / kept.sum()
