"""Are the counts new ones ("daily", which covers weekly too), or running totals ("cumulative")?

The heading and the shape of the counts are read in one way for cases, deaths and tests. They
differ only where neither settles it. Cases are then doubted or refused, since --counts can say.
Deaths and tests have no such option, and are judged by what the cases are.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from sihc.errors import InputError
from sihc_ext.reading.context import Reading
from sihc_ext.reading.options import settle
from sihc_ext.reading.words import CUMULATIVE, DAILY, TOTAL_OF_ANY_KIND, heading_words
from sihc_ext.series.reports import WEEKLY_DAYS

# A running total falls only when it is corrected: in few of its moves, and by little of its rise.
TOTAL_FALL_SHARE, TOTAL_FALL_DEPTH = 0.12, 0.35
# New counts fall several times, in a good share of their moves, and undo some of their rise.
FEWEST_DAILY_FALLS, DAILY_FALL_SHARE, DAILY_FALL_DEPTH = 3, 0.25, 0.15
# New counts rise steadily too while an epidemic takes off, by this factor in seven reports, or
# from the first half of a series to the second.
FAST_GROWTH = 1.5
DIP = 0.02  # During such growth, a fall of this share is too large to pass for a correction.
LONGEST_RISE_WEEKS, LONGEST_RISE_DAYS = 26, 28  # New counts seldom rise for longer without a fall.
LARGE_COUNT = 100  # New counts above this seldom repeat exactly, but a stalled total does.

# Two series of new counts agree if most are equal, or if they differ by little in all.
AGREEING_SHARE, DIFFERING_SHARE = 0.8, 0.05
# Sparse daily deaths, such as 0,0,0,1,1,2, can rise this often without a fall.
CHANCE_RISES = 4
RISES_PER_FALL = 8  # More than chance gives, so the column is a running total.
LONG_RUN = 14  # Daily counts do not stay above zero for this many reports and never fall.

SETTLE = settle("counts", "daily", "cumulative")


class Moves(NamedTuple):
    """How a series moves from one report to the next."""

    steps: np.ndarray
    rises: int
    falls: int
    depth: float  # The sum of the falls, as a share of the sum of the rises.


def _moves(values: pd.Series) -> Moves:
    steps = np.diff(values.dropna())
    rises, falls = steps[steps > 0], -steps[steps < 0]
    return Moves(steps, len(rises), len(falls), falls.sum() / (rises.sum() or 1))


def kind_by_heading(heading: str) -> str | None:
    """Either kind, or "total", which can mean all ages as well as all days, or None."""
    said = heading_words(heading)
    if said & (CUMULATIVE - TOTAL_OF_ANY_KIND):
        return "cumulative"
    if said & DAILY:
        return "daily"
    return "total" if said & TOTAL_OF_ANY_KIND else None


def kind_by_shape(values: pd.Series) -> str | None:
    """A cumulative count seldom falls. A daily one falls about as often as it rises."""
    steps, rises, falls, depth = _moves(values)
    if (values < 0).any():
        return "daily"
    if not rises:
        return "daily" if falls >= FEWEST_DAILY_FALLS else None
    share = falls / (falls + rises)
    if (share <= TOTAL_FALL_SHARE or falls == 1) and depth < TOTAL_FALL_DEPTH:
        known = values.dropna().to_numpy()
        soaring = len(known) > 7 and known[-1] > FAST_GROWTH * known[-1 - 7]
        return None if soaring and (steps < -DIP * known[:-1]).any() else "cumulative"
    often = share >= DAILY_FALL_SHARE and falls >= FEWEST_DAILY_FALLS
    return "daily" if often and depth >= DAILY_FALL_DEPTH else None


def agree(one: pd.Series, other: pd.Series) -> bool:
    """Whether two series of new counts are about the same. Shared zeros are no evidence."""
    both = pd.concat([one, other], axis=1, join="inner").dropna().to_numpy()
    both = both[both.any(axis=1)]
    if not len(both):
        return False
    close = np.abs(both[:, 0] - both[:, 1]).sum() <= DIFFERING_SHARE * both[:, 0].sum()
    return bool(close or (both[:, 0] == both[:, 1]).mean() > AGREEING_SHARE)


def adds_up(total: pd.DataFrame, daily: pd.DataFrame) -> bool:
    """Whether one grid of [date, unit] is the running total of another, and so cumulative."""
    totals, new = summed(total), daily.sum(axis=1)
    return agree(totals.diff(), new) and not agree(totals, summed(daily))


def summed(counts: pd.DataFrame) -> pd.Series:
    """The sum over units on each date. A unit with no count is taken at its last one."""
    return counts.ffill().sum(axis=1)


def _days_apart(dates: pd.Index) -> float:
    return dates.to_series().diff().dt.days.median()


def _evident_kind(values: pd.Series, heading: str) -> tuple[str, str] | None:
    """The kind and the reason, where the heading names it or the counts often fall."""
    said, shape = kind_by_heading(heading), kind_by_shape(values)
    if said == "cumulative" and shape == "daily":
        raise InputError("The heading says cumulative, but the counts often fall.", SETTLE)
    if said in ("daily", "cumulative"):
        return said, "the heading says so"
    if said is None and shape == "daily":
        return shape, "they often fall"
    return None


def _could_be_growth(values: pd.Series) -> bool:
    """Whether the new counts of a growing epidemic could rise as steadily as these do."""
    steps = np.diff(values)
    if len(steps) < 2 or ((steps == 0) & (values.to_numpy()[1:] > LARGE_COUNT)).sum() > 1:
        return False
    if _days_apart(values.index) >= WEEKLY_DAYS:
        return len(values) <= LONGEST_RISE_WEEKS or steps[-1] < 0
    half = len(steps) // 2
    quickens = steps[-half:].sum() > FAST_GROWTH * steps[:half].sum()
    return 7 <= len(values) <= LONGEST_RISE_DAYS and bool(quickens)


def kind_of_cases(values: pd.Series, heading: str, reading: Reading) -> str:
    """The kind of the main series, whether it counts cases or something else."""
    shape = kind_by_shape(values)
    # One --counts cannot describe columns of both kinds, so it spares those that are in no doubt.
    if reading.is_one_of_several and shape and shape == kind_by_heading(heading):
        reading.assume(counts=None)
    if reading.options.counts:
        return "cumulative" if reading.options.counts == "cumulative" else "daily"
    if not values.any():
        return "daily"
    counts = f"counts in {heading!r}" if reading.is_one_of_several else "counts"
    if reading.are_estimates and kind_by_heading(heading) == "cumulative" and shape == "daily":
        raise InputError(f"{heading!r} often falls, so it is not cumulative. Correct the heading.")
    if evident := _evident_kind(values, heading):
        kind, reason = evident
    elif kind_by_heading(heading) == "total" and shape != "daily":
        kind, reason = "cumulative", "the heading says so"
    elif reading.are_estimates and (shape != "cumulative" or _could_be_growth(values)):
        # --counts is taken, so it cannot be asked for.
        kind, reason = "daily", "they are estimates"
    elif shape != "cumulative":
        raise InputError(f"The {counts} could be daily or cumulative. {SETTLE}")
    elif _could_be_growth(values):
        reading.doubt(
            "may_be_daily",
            f"The {counts} were taken as cumulative, since they seldom or never fall, but they could "
            f"be the new cases of a growing epidemic, whose level would be far higher. {SETTLE}",
            "counts",
        )
        return shape
    else:
        kind, reason = shape, "they seldom or never fall"
    told = f"Took the {counts} as {kind}, since {reason}."
    told += "" if reading.are_estimates else " --counts overrides this."
    reading.note("daily_or_cumulative", told, "counts")
    return kind


def kind_of_companion(
    values: pd.Series, heading: str, cases_heading: str, new_cases: np.ndarray | None
) -> str:
    """The kind of deaths or tests. `new_cases` is None if the cases are cumulative."""
    if evident := _evident_kind(values, heading):
        return evident[0]
    said, shape = kind_by_heading(heading), kind_by_shape(values)
    _, rises, falls, depth = _moves(values)
    if shape == "daily":
        return shape  # So "total" in its heading means all ages.
    # "Total" would hardly mean all ages here, and be left out of the heading of the cases.
    if new_cases is None or (said and not heading_words(cases_heading) & TOTAL_OF_ANY_KIND):
        if depth < TOTAL_FALL_DEPTH:
            return "cumulative"
    elif depth >= TOTAL_FALL_DEPTH or (rises <= CHANCE_RISES and (values > 0).sum() < LONG_RUN):
        return "daily"
    # If the new cases themselves rise steadily, a column beside them may too.
    elif rises >= RISES_PER_FALL * (falls + 1) and kind_by_shape(pd.Series(new_cases)) == "daily":
        return "cumulative"
    raise InputError("it could be daily or cumulative, and its heading does not settle which")
