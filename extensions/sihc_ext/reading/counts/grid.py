"""From the text of one region's cells to a grid of numbers, by date and unit."""

from dataclasses import dataclass, replace

import pandas as pd

from sihc.errors import InputError
from sihc_ext.reading.cell_text import are_suppressed
from sihc_ext.reading.context import Reading
from sihc_ext.reading.counts.codes import blank_codes
from sihc_ext.reading.counts.numbers import parse_counts
from sihc_ext.reading.counts.revisions import History, read_history
from sihc_ext.reading.counts.suppressed import fill_suppressed
from sihc_ext.reading.rows.strata import by_unit
from sihc_ext.reading.words import names_a_rate

ALL_ZERO = "The counts are all zero, so there is no epidemic to fit."
UNDATED_SHARE = 0.1  # Losing more of the cases than this would visibly lower the level.


@dataclass(frozen=True)
class Counted:
    """One region's counts as text, whatever the shape of the file that they came from."""

    cells: pd.DataFrame  # See `Shape.cells`.
    labels: pd.DataFrame  # Of each unit.
    heading: str  # All that the file says of what is counted.
    are_snapshots: bool = False
    last_date: pd.Timestamp | None = None  # To which zeros run, if beyond the last count.


@dataclass(frozen=True)
class Grid:
    """The same counts as numbers, before they are added up over time."""

    counted: Counted
    counts: pd.DataFrame  # [date, unit], in the latest version.
    rows: pd.DataFrame  # The cells behind them, with their `count` and its `leeway`.
    history: History | None
    kind: str | None  # "daily" or "cumulative", if that is already certain.

    @property
    def empty_dates(self) -> int:
        return self.rows["date"].nunique() - len(self.counts)

    def keeping(self, units: pd.Index) -> "Grid":
        return replace(self, counts=self.counts[units].dropna(how="all"))


def _with_numbers(counted: Counted, reading: Reading) -> pd.DataFrame:
    rows = counted.cells.reset_index(drop=True)
    suppressed = are_suppressed(rows["text"])
    shown = rows["text"].mask(suppressed, "").set_axis(rows["row"])
    counts = parse_counts(shown, counted.heading, reading)
    return rows.assign(count=counts.to_numpy(), suppressed=suppressed)


def _without_undated(rows: pd.DataFrame, reading: Reading) -> pd.DataFrame:
    undated = rows["date"].isna()
    if undated.all():
        raise InputError("None of the region's rows has a date.")
    if not (number := int(undated.sum())):
        return rows
    lost, kept = rows["count"][undated].sum(), rows["count"][~undated].sum()
    told = f"Left out {number:,} undated row{'s' * (number > 1)}, with {lost:,.0f} cases."
    if lost > UNDATED_SHARE * kept and not reading.options.date_column:
        reading.doubt(
            "undated",
            f"{told} That is enough to make the level too low. Name a fuller column of dates with "
            "--date-column, or this one to accept the loss.",
            "date_column",
        )
    else:
        reading.note("undated", told, "date_column")
    return rows[~undated]


def tabulate(counted: Counted, reading: Reading) -> Grid:
    """Read the numbers, settle the coded and the hidden ones, and take the latest version."""
    if reading.are_estimates and names_a_rate(counted.heading):
        reading.doubt(
            "may_be_rates",
            f"{counted.heading!r} is headed as a rate or an average, and was taken as a count. "
            "Read a column of counts instead.",
            "cases_column",
        )
    rows = _without_undated(_with_numbers(counted, reading), reading)
    if not rows["date"].duplicated().any():
        rows = rows.assign(unit="")  # A code that changed over time is not a second region.
    has_versions = "published" in rows
    rows = blank_codes(rows, reading, are_increments=has_versions and not counted.are_snapshots)
    rows = fill_suppressed(rows, reading)
    history = None
    if has_versions:
        history = read_history(rows, counted.heading, counted.are_snapshots, reading)
    latest, kind = (history.latest(), history.kind) if history else (rows, None)
    return Grid(counted, by_unit(latest, reading), latest, history, kind)


def check_has_counts(grid: Grid, reading: Reading) -> None:
    if grid.counts.empty:
        raise InputError("The region has no counts: every cell is empty.")
    if not (reading.is_one_of_several or grid.counts.fillna(0).any(axis=None)):
        raise InputError(ALL_ZERO)
    if grid.empty_dates and reading.options.absent != "zero":
        told = f"Left out {grid.empty_dates} dates whose count is empty."
        reading.note("empty_dates", told, "absent")
