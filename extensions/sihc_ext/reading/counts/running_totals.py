"""From a grid of daily or cumulative counts to the region's running total."""

import numpy as np
import pandas as pd

from sihc.errors import InputError
from sihc_ext.reading.context import Reading
from sihc_ext.reading.counts import dropouts, gaps, rolling
from sihc_ext.reading.counts.grid import Counted, Grid
from sihc_ext.reading.rows.line_lists import doubt_quiet_end
from sihc_ext.reading.rows.strata import duplicate_error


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
        return grid.reindex(gaps.every_date(grid.index, counted.last_date)).ffill().sum(axis=1)
    # A unit that has stopped keeps its last total. A date that lacks any other unit is left out.
    totals = grid.fillna(grid.ffill().where(grid.bfill().isna())).dropna().sum(axis=1)
    if lacking := len(grid) - len(totals):
        reading.note("dates_left_out", f"Left out {lacking} dates that lack a sub-region's total.")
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
    # A unit's empty cell is an unknown count. Its absent row is a zero, unless the unit is too
    # large to have had no cases.
    has_row = rows.groupby(["date", "unit"]).size().unstack().reindex_like(grid).notna()
    missing = grid.isna() & grid.ffill().notna()
    unsure = grid.index[(missing & has_row).any(axis=1)]
    if missing.any(axis=None):
        unsure = unsure.union(dropouts.lacking_a_large_part(grid, counted.labels, reading))
    dropouts.doubt_stopped_parts(grid.fillna(0), None, counted.labels, reading)
    omitted = int((missing & ~has_row).drop(unsure).to_numpy().sum())
    if omitted:
        reading.note(
            "absent_rows", f"Took {omitted:,} absent rows of sub-regions or groups as zeros."
        )
        # A file with no zero at all leaves out every row that would have one.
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
    grid: Grid, kind: str, reading: Reading, days_summed: int = 1
) -> tuple[pd.Series, pd.Index]:
    """The total by date, and the dates on which it may lack some cases."""
    _check_repeats(grid.rows, kind, reading)
    if kind == "cumulative":
        totals, unsure = _from_totals(grid.counts, grid.counted, reading), grid.counts.index[:0]
    elif days_summed > 1:
        totals, unsure = rolling.totals_of_sums(grid.counts, days_summed, reading)
    else:
        totals, unsure = _from_new_counts(grid.counts, grid.rows, grid.counted, reading)
    totals = np.floor(totals + 0.5)  # Estimates and suppressed counts need not be whole.
    if (totals < 0).any():
        raise InputError(f"The cumulative count is negative on {totals.idxmin():%Y-%m-%d}.")
    return totals, unsure
