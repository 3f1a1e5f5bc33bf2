"""Small counts that a publisher hides, such as <5 or *."""

import re

import numpy as np
import pandas as pd

from sihc_ext.reading.context import Reading
from sihc_ext.reading.names import FEW, listing

USUAL_LIMIT, HIGHEST_LIMIT = 4, 19  # Publishers hide counts under 5, and a few those under 20.
LARGE_FACTOR = 8  # Between counts this many times the limit, a small one is not credible.
RECENT = pd.Timedelta(days=14)
DOUBTFUL_SHARE = 0.2  # Of the recent cases. An error this large would move the safe date.


def _stated_range(text: str) -> tuple[int, int] | None:
    """The least and the most that a mark can hide. A zero is seldom hidden."""
    if not (numbers := [int(x) for x in re.findall(r"\d+", text)]):
        return None
    most = numbers[-1] - (len(numbers) == 1 and not re.search("[≤=]", text))
    return min(numbers[0] if len(numbers) == 2 else 1, most), most


def fill_suppressed(rows: pd.DataFrame, reading: Reading) -> pd.DataFrame:
    """Take each hidden count as the middle of its range. `leeway` is how far off that can be."""
    rows = rows.assign(leeway=0.0)
    if not (hidden := rows["suppressed"]).any():
        return rows
    smallest = rows["count"][rows["count"] > 0].min()
    limit = int(smallest) - 1 if USUAL_LIMIT < smallest <= HIGHEST_LIMIT + 1 else USUAL_LIMIT
    ordered = rows.sort_values("date", kind="stable").groupby("unit")["count"]
    beside = np.fmin(ordered.ffill(), ordered.bfill()).reindex(rows.index)
    rules = []
    for mark in rows["text"][hidden].unique():
        marked = rows["text"] == mark
        # Between large counts, a bare * stands for an unknown count and not a small one.
        stated, large = _stated_range(mark), marked & (beside > LARGE_FACTOR * limit)
        if not stated and large.any():
            reading.note(
                "suppressed", f"Took {mark!r} as missing in {large.sum()} cells amid large counts."
            )
            marked &= ~large
        least, most = stated or (1, limit)
        rows.loc[marked, ["count", "leeway"]] = (least + most) / 2, (most - least) / 2
        if marked.any():
            rules.append(f"{mark!r} as {(least + most) / 2:g}, the middle of {least} to {most}")
    if rules:
        filled = (hidden & rows["count"].notna()).sum()
        reading.note(
            "suppressed", f"{filled:,} counts are suppressed. Took {'; '.join(rules[:FEW])}."
        )
    return rows


def leeway_of_total(rows: pd.DataFrame, kind: str, last: pd.Timestamp) -> float:
    """New counts add up their errors. A running total is off only by what its last value hides."""
    return (rows if kind == "daily" else rows[rows["date"] == last])["leeway"].sum()


def doubt_suppressed(rows: pd.DataFrame, totals: pd.Series, kind: str, reading: Reading) -> None:
    """Doubt a series whose recent cases are largely hidden."""
    last = reading.until_end(totals.index)[-1]
    recent = rows[rows["date"].between(last - RECENT, last, inclusive="right")]
    cases = totals[last] - np.nan_to_num(totals.asof(last - RECENT))
    leeway = leeway_of_total(recent, kind, last)
    if leeway > DOUBTFUL_SHARE * max(cases, 0):
        marks = listing(list(recent["text"][recent["leeway"] > 0].unique()))
        reading.doubt(
            "much_suppressed",
            f"Suppressed counts ({marks}) are so much of the last 14 days that their {cases:,.0f} "
            f"cases could be off by {leeway:,.0f}. Settle it with fuller counts: a larger "
            "--region, or another --cases-column, if the file has one.",
            "region",
        )
