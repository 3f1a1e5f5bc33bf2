"""The generation time and the delay to a report, as probabilities by lag in days, from 0."""

from os import PathLike
from typing import Any

import numpy as np

from sihc.compiling import Array
from sihc.errors import InputError
from sihc_ext.common.lags import LONGEST_LAG, ROUNDING, gamma_lags, without_tail
from sihc_ext.rt.lag_tables import read_lags

NO_GENERATION_TIME = (
    "A serial interval can be negative, as symptoms can come in either order, but it is then no "
    "generation time: nobody is infected before their infector. Cutting those days off would raise "
    "the mean, and push R away from 1. In place of the table, give a published generation time with "
    "--generation-days and --generation-sd. It has about the serial interval's mean, and a smaller sd."
)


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
    return without_tail(_from_day_one(found) if is_generation else found)


def distribution(name: str, mean: float | None, sd: float | None, table: Any) -> Array:
    """The probabilities by lag from 0: of a gamma with this `mean` and `sd` in days, or from `table`.

    `name` is "generation", which is at least a day, or "delay", which is none unless it is given.
    `read_lags` describes a table.
    """
    shortest = int(name == "generation")
    if not shortest and table is None and not mean and not sd:
        return np.ones(1)
    if not (mean is None) == (sd is None) == (table is not None):
        raise InputError(f"Give either --{name}-days and --{name}-sd, or --{name}-table.")
    if table is None:
        return gamma_lags(name, mean, sd, shortest)
    try:
        return _table(table, is_generation=bool(shortest))
    except InputError as error:
        file = f" {table}" if isinstance(table, str | PathLike) else ""
        raise InputError(f"The {name} table{file} cannot be used. {error}") from error
