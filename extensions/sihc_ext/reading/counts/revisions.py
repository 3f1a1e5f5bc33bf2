"""From counts that were published several times to the latest ones, and their history."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from sihc.errors import InputError
from sihc_ext.reading import words as vocabulary
from sihc_ext.reading.context import Reading
from sihc_ext.reading.counts.kinds import kind_by_shape
from sihc_ext.reading.options import settle
from sihc_ext.reading.rows.strata import duplicate_error

MOST_VERSIONS = 200  # More would only make a saved fit larger.
# By how much of its peak a date's count falls as the delay grows: increments by far more than
# revised totals, and by a little more than those even where counts are small.
DEEP_FALL, SLIGHT_FALL, SMALL_PEAK = 0.3, 0.1, 10
DUE_LATE = 50  # With this many late counts in a week, a corner of zeros cannot be true.
CELL = ["date", "unit"]


@dataclass(frozen=True)
class History:
    """`rows` has each date and unit's count as known on each publication date, oldest first."""

    rows: pd.DataFrame
    from_increments: bool
    kind: str | None  # Of the counts over dates, where the triangle settles that.

    def latest(self) -> pd.DataFrame:
        return self.rows.drop_duplicates(CELL, keep="last")


def _holds_increments(rows: pd.DataFrame, heading: str, reading: Reading) -> bool:
    """A running total stays at its peak as the delay grows. Increments fall away."""
    counts = rows[rows.duplicated(CELL, keep=False)].groupby(CELL)["count"]
    steps, peaks = counts.diff(), counts.max()
    depth = -steps[steps < 0].sum() / max(peaks.sum(), 1)
    if depth > (SLIGHT_FALL if peaks.mean() < SMALL_PEAK else DEEP_FALL) or peaks.max() <= 1:
        return True
    if depth < SLIGHT_FALL and peaks.mean() >= 2 and counts.size().max() > 2:
        return False
    if reading.options.counts:
        return reading.options.counts == "daily"
    if vocabulary.words(heading) & {"cum", "cumulative", "new"}:
        return "new" in vocabulary.words(heading)
    raise InputError(
        "A date's later counts could be additions to its earlier ones (daily), or replace them "
        "(cumulative).",
        'Head them "new" or "cumulative".'
        if reading.are_estimates  # Then --counts is taken.
        else settle("counts", "daily", "cumulative"),
    )


def _without_padding(rows: pd.DataFrame, reading: Reading) -> pd.DataFrame:
    """Zeros in a triangle's corner would make its last days look complete."""
    last = rows["date"].max()
    corner = rows["published"] > last
    late = rows["published"].between(last - pd.Timedelta(weeks=1), last, inclusive="right")
    expected = rows["count"][late & (rows["published"] > rows["date"])].sum()
    if corner.any() and (rows["count"][corner] == 0).all() and expected >= DUE_LATE:
        reading.note("padding", f"Took the zeros published after {last:%Y-%m-%d} as not yet known.")
        return rows[~corner]
    return rows


def read_history(
    rows: pd.DataFrame, heading: str, are_snapshots: bool, reading: Reading
) -> History | None:
    """None if no count was published twice."""
    options, keys = reading.options, [*CELL, "published"]
    rows, is_list = rows.dropna(subset="count"), options.counts == "rows"
    if rows.empty or not (is_list or rows.drop_duplicates(keys).duplicated(CELL).any()):
        return None
    if rows["published"].hasnans:
        row = rows["row"][rows["published"].isna()].iloc[0]
        raise InputError(f"The file has several versions, and row {row} does not say its own.")
    groups = rows.groupby(keys)
    if not (is_list or options.duplicates) and (groups["count"].nunique() > 1).any():
        raise duplicate_error((groups["count"].nunique() > 1).idxmax()[0])
    how = "sum" if is_list or options.duplicates == "sum" else "last"
    merged = groups.agg({"count": how, "leeway": how, "text": "last"}).reset_index()
    increments = not are_snapshots and (is_list or _holds_increments(merged, heading, reading))
    kind = None
    if increments:
        if len(merged) < len(rows) and not (is_list or options.duplicates):
            raise duplicate_error(rows["date"][rows.duplicated(keys)].iloc[0])
        merged, kind = merged if is_list else _without_padding(merged, reading), "daily"
        added = merged.groupby(CELL)[["count", "leeway"]].cumsum()
        merged = merged.assign(count=added["count"], leeway=added["leeway"])
    elif not are_snapshots:
        # In a triangle, "cumulative" speaks of the delays, unless the dates' counts agree.
        by_date = merged.drop_duplicates(CELL, keep="last").groupby("date")["count"].sum()
        kind = "daily" if kind_by_shape(by_date) == "daily" else None
    rule = "add to" if increments else "replace"
    reading.note(
        "version",
        f"Took the version of {merged['published'].max():%Y-%m-%d}, in which a date's later "
        f"counts {rule} its earlier ones. --as-of picks an earlier version.",
        "as_of",
    )
    return History(merged.sort_values("published", kind="stable"), increments, kind)


def version_table(
    history: History, units: pd.Index, totals: pd.Series, kind: str
) -> pd.DataFrame | None:
    """New counts as [date, date of publication], for the dates and the sub-regions in use."""
    rows, dates = history.rows[history.rows["unit"].isin(units)], totals.index
    published = pd.DatetimeIndex(history.rows["published"].unique())[-MOST_VERSIONS:]
    if len(published) < 2:
        return None
    rows = rows.assign(version=published.searchsorted(rows["published"]))
    every_date = dates.union(pd.DatetimeIndex(rows["date"].unique()))
    summed = np.zeros((len(every_date), len(published)))
    for _, part in rows.drop_duplicates([*CELL, "version"], keep="last").groupby("unit"):
        known = np.full(summed.shape, np.nan)
        known[every_date.get_indexer(part["date"]), part["version"]] = part["count"]
        carried = pd.DataFrame(known).ffill(axis=1)
        summed += (carried.ffill() if kind == "cumulative" else carried).fillna(0).to_numpy()
    table = pd.DataFrame(summed, every_date, published).loc[dates]
    if kind == "cumulative":
        table = table - table.shift(fill_value=0.0)
    first = rows.groupby("date")["published"].min().reindex(dates)
    if history.from_increments:
        # With no row yet, a date stood at zero from the day that it could first be reported.
        soonest = max((rows["published"] - rows["date"]).min(), pd.Timedelta(0))
        first = pd.concat([first, (dates + soonest).to_series(dates)], axis=1).min(axis=1)
    first = first.bfill().fillna(published[-1])
    table = table.where(first.to_numpy()[:, None] <= published.to_numpy())
    table[published[-1]] = np.diff(totals, prepend=0.0)
    return table.set_axis(dates.as_unit("s").rename(None)).set_axis(published.as_unit("s"), axis=1)
