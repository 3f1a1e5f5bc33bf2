"""Dates that are valid but wrong, as after a typing error or a spreadsheet's rewriting.

Rows may come in any order, so neither a jump nor a gap is a fault by itself.
"""

import numpy as np
import pandas as pd

from sihc.counts import DAY, as_date
from sihc.errors import InputError
from sihc_ext.reading.context import Reading

STEPS = (1, -1, 7, -7)  # Days from one date of a run to the next.
LONGEST_DETOUR = 12  # A spreadsheet can take the first twelve days of a month for months.
YEARS_AWAY = 730 * DAY


def _first_detour(days: np.ndarray) -> int | None:
    """Where dates leave a steady run, which then goes on just as if they had been in it.

    If the file has the date that was due somewhere else, its rows were only moved.
    """
    steps = np.diff(days)
    for left in range(2, len(days) - 3):  # The last date of the run, which has two steps before it.
        step = steps[left - 1]
        if step not in STEPS or steps[left - 2] != step or steps[left] == step:
            continue
        for back in range(left + 2, min(left + LONGEST_DETOUR + 2, len(steps))):
            if days[back] - days[left] == (back - left) * step and steps[back] == step:
                low, high = sorted(days[[left, back]])
                for k in range(left + 1, back):
                    if not low < days[k] < high and days[left] + (k - left) * step not in days:
                        return k
    return None


def _far_from_the_rest(dates: pd.Series) -> tuple[pd.Series, pd.Series] | None:
    """A few scattered dates beyond a gap of years, and the rest. Reports that resume are regular."""
    ordered = dates.sort_values()
    if not (gaps := ordered.diff()).max() > YEARS_AWAY:
        return None
    later = dates >= ordered.iloc[gaps.argmax()]
    few, rest = sorted((dates[~later], dates[later]), key=len)
    few_step, usual_step = (x.sort_values().diff().median() for x in (few, rest))
    # The longest usual step is a week, so reports that go from daily to weekly are regular too.
    return None if few_step <= max(usual_step, max(STEPS) * DAY) else (few, rest)


def _name(place: object, date: pd.Timestamp) -> str:
    if isinstance(place, str):
        return f"The heading {place!r}"
    return f"The date of row {place}, {date:%Y-%m-%d},"


def refuse_strays(dates: pd.Series, reading: Reading) -> None:
    """`dates` are in the file's order, and indexed by their row's number or by their heading."""
    dates, options = dates.dropna().drop_duplicates(), reading.options
    if (at := _first_detour(dates.to_numpy("datetime64[D]").astype(int))) is not None:
        raise InputError(
            f"{_name(dates.index[at], dates.iloc[at])} is out of order: it follows "
            f"{dates.iloc[at - 1]:%Y-%m-%d}. It was mistyped, or a spreadsheet rewrote it. Correct "
            "the dates, or get the file again."
        )
    if len(dates) < 3 or not (found := _far_from_the_rest(dates)):
        return
    few, rest = found
    if few.max() < rest.min():
        option, edge = "start", rest.min()
        left_out = options.start is not None and as_date(options.start, "start date") > few.max()
    else:
        option, edge = "end", rest.max()
        left_out = options.end is not None and as_date(options.end, "end date") < few.min()
    if not left_out:
        raise InputError(
            f"{_name(few.index[0], few.iloc[0])} is years away from the rest, which run from "
            f"{rest.min():%Y-%m-%d} to {rest.max():%Y-%m-%d}. Correct it. If it is right, leave it "
            f"out with --{option} {edge:%Y-%m-%d}."
        )
