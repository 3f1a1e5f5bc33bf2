"""From one region's dated cells to a cumulative series."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from sihc.data.reading import words as vocabulary
from sihc.data.reading.cell_text import are_suppressed
from sihc.data.reading.context import Reading
from sihc.data.reading.counts import dropouts, gaps
from sihc.data.reading.counts.codes import blank_codes
from sihc.data.reading.counts.kinds import kind_of
from sihc.data.reading.counts.numbers import parse_counts
from sihc.data.reading.counts.revisions import read_history, version_table
from sihc.data.reading.counts.suppressed import doubt_suppressed, fill_suppressed
from sihc.data.reading.dates.date_columns import tell_undated
from sihc.data.reading.rows.line_lists import doubt_quiet_end
from sihc.data.reading.rows.overlaps import without_overlaps
from sihc.data.reading.rows.strata import by_unit, duplicate_error
from sihc.data.reading.subject.measures import measure_of
from sihc.data.series import CaseSeries
from sihc.errors import InputError


@dataclass(frozen=True)
class Counted:
    """One region's counts, whatever the shape of the file that they came from."""

    cells: pd.DataFrame  # With row, date, unit, text and perhaps published.
    labels: pd.DataFrame  # Of each unit.
    region: str
    heading: str  # All that the file says of what is counted.
    date_heading: str = ""
    are_snapshots: bool = False
    last_date: pd.Timestamp | None = None  # Of a line list, in any region.


@dataclass(frozen=True)
class Tally:
    """A series, and how it was read, so that deaths and tests can be read alike."""

    series: CaseSeries
    counted: Counted
    kind: str
    by_row: pd.Series  # The counts in each row of the sub-regions that were used.

    @property
    def heading(self) -> str:
        return self.counted.heading


def parsed(counted: Counted, reading: Reading) -> pd.DataFrame:
    rows = counted.cells.reset_index(drop=True)
    suppressed = are_suppressed(rows["text"])
    shown = rows["text"].mask(suppressed, "").set_axis(rows["row"])
    counts = parse_counts(shown, reading.options.thousands, reading.delimiter)
    rows = rows.assign(count=counts.to_numpy(), suppressed=suppressed)
    if (undated := rows["date"].isna()).any():
        lost, kept = rows["count"][undated].sum(), rows["count"][~undated].sum()
        tell_undated(lost, kept, int(undated.sum()), reading)
        rows = rows[~undated]
    if rows.empty:
        raise InputError("None of the region's rows has a date.")
    if not rows["date"].duplicated().any():
        rows = rows.assign(unit="")  # A code that changed over time is not a second region.
    in_triangle = "published" in rows and not counted.are_snapshots
    return fill_suppressed(blank_codes(rows, reading, in_triangle), reading)


def _from_totals(grid: pd.DataFrame, counted: Counted, reading: Reading) -> pd.Series:
    # A sub-region that is absent before its first report has had no cases yet.
    grid = grid.mask(grid.ffill().isna(), 0.0)
    if (ended := grid.iloc[-1].isna()).any():
        reading.note(
            "parts_ended", f"{ended.sum()} sub-regions stop reporting. Their last totals are kept."
        )
    dropouts.doubt_stopped_parts(
        grid.ffill().diff().fillna(0), grid.isna(), counted.labels, reading
    )
    if reading.options.absent == "zero":
        return grid.reindex(gaps.every_date(grid.index)).ffill().sum(axis=1)
    totals = grid.fillna(grid.ffill().where(grid.bfill().isna())).dropna().sum(axis=1)
    gaps.note_gaps_in_totals(totals.index, reading)
    return totals


def _from_new_counts(
    grid: pd.DataFrame, rows: pd.DataFrame, counted: Counted, reading: Reading
) -> tuple[pd.Series, pd.Index]:
    """The running total, and the dates that are unsure."""
    new, options = grid.sum(axis=1), reading.options
    if options.absent == "zero" or (options.counts == "rows" and not options.absent):
        new = new.reindex(gaps.every_date(new.index, counted.last_date), fill_value=0.0)
        if options.counts == "rows":
            doubt_quiet_end(new, reading)
        return new.cumsum(), new.index[:0]
    has_row = rows.groupby(["date", "unit"]).size().unstack().reindex_like(grid).notna()
    missing = grid.isna() & grid.ffill().notna()
    unsure = grid.index[(missing & has_row).any(axis=1)]
    if missing.any(axis=None):
        unsure = unsure.union(dropouts.lacking_a_large_part(grid, counted.labels, reading))
    dropouts.doubt_stopped_parts(grid.fillna(0), missing & False, counted.labels, reading)
    if omitted := (missing & ~has_row).drop(unsure).sum(axis=None) if missing.any(axis=None) else 0:
        reading.note(
            "absent_rows", f"Took {omitted:,} absent rows of sub-regions or groups as zeros."
        )
        if not options.absent and not (grid == 0).any(axis=None):
            new = gaps.with_quiet_days(new)
            if added := len(new) - len(grid):
                reading.note(
                    "quiet_days",
                    f"So too {added} days without a row. --absent overrides this.",
                    "absent",
                )
    return new.cumsum(), unsure.union(gaps.unsure_after_gaps(new, reading))


def _check_repeats(rows: pd.DataFrame, kind: str, reading: Reading) -> None:
    given = rows.dropna(subset="count")
    twice = given["date"][given.duplicated(["date", "unit"])]
    if len(twice) and not reading.options.duplicates and reading.options.counts != "rows":
        if kind == "daily":
            raise duplicate_error(twice.iloc[0])
        reading.note(
            "duplicates",
            f"Ignored {len(twice)} duplicate rows that repeat the same total.",
            "duplicates",
        )


def running_totals(
    grid: pd.DataFrame, rows: pd.DataFrame, kind: str, counted: Counted, reading: Reading
) -> tuple[pd.Series, pd.Index]:
    """The running total of [date, unit], and the dates that are unsure."""
    _check_repeats(rows, kind, reading)
    if kind == "cumulative":
        totals, unsure = _from_totals(grid, counted, reading), grid.index[:0]
    else:
        totals, unsure = _from_new_counts(grid, rows, counted, reading)
    totals = np.floor(totals + 0.5)  # Suppressed counts add halves.
    if (totals < 0).any():
        raise InputError(f"The cumulative count is negative on {totals.idxmin():%Y-%m-%d}.")
    return totals, unsure


def cumulative_series(counted: Counted, reading: Reading) -> CaseSeries:
    return tally(counted, reading).series


def tally(counted: Counted, reading: Reading) -> Tally:
    rows, history, options = parsed(counted, reading), None, reading.options
    given = rows
    if "published" in rows:
        history = read_history(rows, counted.heading, counted.are_snapshots, reading)
        rows = history.latest() if history else rows
    grid = without_overlaps(by_unit(rows, reading), counted.labels, reading).dropna(how="all")
    if (blank := rows["date"].nunique() - len(grid)) and len(grid) and options.absent != "zero":
        reading.note("empty_dates", f"Left out {blank} dates whose count is empty.", "absent")
    if grid.empty:
        raise InputError("The region has no counts: every cell is empty.")
    if (grid.fillna(0) == 0).all(axis=None):
        raise InputError("The counts are all zero, so there is no epidemic to fit.")
    kind = (history and history.kind) or kind_of(grid.ffill().sum(axis=1), counted.heading, reading)
    totals, unsure = running_totals(grid, rows, kind, counted, reading)
    doubt_suppressed(rows[rows["unit"].isin(grid.columns)], totals, kind, reading)
    absent = options.absent or ("zero" if options.counts == "rows" else None)
    series = CaseSeries(
        totals.index.rename("date"),
        totals.to_numpy(),
        counted.region,
        unsure,
        measure=measure_of(counted.heading, counted.date_heading, reading),
        # The next total includes the absent days, whatever the user says of them.
        absent=absent if kind == "daily" or absent == "zero" else None,
        dated_by_event=vocabulary.dates_by_event(counted.date_heading, counted.heading),
        from_new_counts=kind == "daily",
        versions=version_table(history, grid.columns, totals, kind) if history else None,
    )
    used = given[given["unit"].isin(grid.columns)]
    return Tally(series, counted, kind, used.groupby("row")["count"].sum())
