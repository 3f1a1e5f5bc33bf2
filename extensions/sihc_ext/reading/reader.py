"""`read_cases`: a file or a DataFrame in, one region's cumulative series out.

`series_of` runs the stages in order, and the functions below it follow that order.
The rules themselves are in the folders. Each records what it decides in the `Reading`, as a
note or a doubt, or raises an `InputError` that names the option to use.
"""

from dataclasses import replace
from typing import Any

import pandas as pd

from sihc.errors import InputError
from sihc_ext.common.options import showing
from sihc_ext.reading import words
from sihc_ext.reading.context import Reading
from sihc_ext.reading.counts import coverage, kinds, rolling
from sihc_ext.reading.counts.columns_of_places import settle_columns
from sihc_ext.reading.counts.companion_sources import Cases
from sihc_ext.reading.counts.companions import with_companions
from sihc_ext.reading.counts.grid import ALL_ZERO, Counted, Grid, check_has_counts, tabulate
from sihc_ext.reading.counts.revisions import version_table
from sihc_ext.reading.counts.running_totals import running_totals
from sihc_ext.reading.counts.several_columns import added_up
from sihc_ext.reading.counts.suppressed import doubt_suppressed
from sihc_ext.reading.counts.visits import read_visits
from sihc_ext.reading.dates import periods, shapes
from sihc_ext.reading.dates.date_columns import DateColumn
from sihc_ext.reading.dates.shapes import LineList, Long, Shape, Triangle, Wide
from sihc_ext.reading.files.opening import Source, opened
from sihc_ext.reading.irregular import irregularities
from sihc_ext.reading.names import listing
from sihc_ext.reading.options import COMPANIONS, Options, settle
from sihc_ext.reading.refusals import NotCountsError
from sihc_ext.reading.rows import line_lists, outlines, overlaps
from sihc_ext.reading.rows.selection import Selection, select_rows
from sihc_ext.reading.subject import count_columns, diseases, measures, unlike
from sihc_ext.series.case_series import CaseSeries

__all__ = ["Source", "opened", "read_cases", "series_of"]


@showing(Options)
def read_cases(source: Source, region: str | None = None, **settings: Any) -> CaseSeries:
    """Read one region's confirmed cases from a CSV, TSV, xlsx or Parquet file, or a DataFrame.

    Most options are needed only for an ambiguous file, whose `InputError` names the one to use.

    Parameters
    ----------
    source
        The file's path, or the table itself.
    region
        The region's name or code, where the file has several. Its sub-regions are summed.

    Returns
    -------
    CaseSeries
        Its `notes` say how the file was understood, and its `doubts` what could be wrong.

    Examples
    --------
    >>> import sihc
    >>> from sihc_ext.region.example import FILE
    >>> sihc.read_cases(FILE).measure
    'cases'
    """
    reading = Reading(Options(None if region is None else str(region).strip() or None, **settings))
    with opened(source, reading) as table:
        return series_of(table, reading)


def series_of(table: pd.DataFrame, reading: Reading) -> CaseSeries:
    """Run every stage after `files/`, which made the table."""
    if isinstance(reading.options.cases_column, tuple):
        return _finish(_sum_of_columns(table, reading), reading)
    with line_lists.suggesting_rows(table, reading):
        series = _through_the_stages(table, reading)
    return _finish(series, reading)


def _sum_of_columns(table: pd.DataFrame, reading: Reading) -> CaseSeries:
    """Read each of several --cases-column as if the others were not there, and add them up."""
    names, parts = reading.options.cases_column, {}
    # Only the user can say which deaths or tests belong to the sum.
    beside = {f"{x}_column": reading.options.companion(x) or "none" for x in COMPANIONS}
    for name in names:
        others = {words.plain(x) for x in names if x != name}
        own = replace(reading.trial(), is_one_of_several=True)
        own.assume(cases_column=name, **beside)
        kept = [x for x in table if words.plain(x) not in others]
        parts[name] = _through_the_stages(table[kept], own)
        reading.concerns += [x for x in own.concerns if x not in reading.concerns]
    reading.assume(start=own.options.start, end=own.options.end)
    reading.note("summed", f"Added up {listing(list(names))}.", "cases_column")
    series = added_up(parts, reading.options.absent)
    if not series.cumulative.any():
        raise InputError(ALL_ZERO)
    return series


def _through_the_stages(table: pd.DataFrame, reading: Reading) -> CaseSeries:
    options = reading.options
    if options.counts == "estimated":
        reading.are_estimates = True
        reading.assume(counts=None)  # It leaves open whether they are new or running totals.
    if options.signal == "admissions" and not options.cases_column:
        reading.assume(cases_column=count_columns.admissions_column(table, options.disease))
    shape = outlines.filled(settle_columns(_find_dates(table, reading), reading), reading)
    selection = select_rows(shape, reading)
    name = _choose_counts(shape, selection, reading)
    grid = _read_numbers(shape, selection, name, reading)
    series = _add_up(shape, selection, grid, reading)
    if series.measure != "cases" and isinstance(shape, Long):
        series = replace(series, visits=read_visits(shape, selection, name, reading))
    return with_companions(Cases(series, shape, selection, name, grid), reading)


def _find_dates(table: pd.DataFrame, reading: Reading) -> Shape:
    """Where are the dates, and which version of the file is wanted?"""
    found = shapes.locate_dates(table, reading)
    if isinstance(found, DateColumn):
        return shapes.dated_by_column(table, found, reading)
    label = measures.choose_label(found, reading)
    return shapes.dated_by_headings(table, found, label, reading)


def _choose_counts(shape: Shape, selection: Selection, reading: Reading) -> str:
    """What is the name of the counts? Only a long table has columns to choose among."""
    where = f"The dates are in {shape.date_heading!r}, and the counts in"
    if isinstance(shape, Wide):
        return shape.label
    if isinstance(shape, Triangle):
        first, last = shape.counts.columns[[0, -1]]
        told = f"{where} the columns from {first!r} to {last!r}, by when they were published."
        reading.note("layout", told)
        return first
    if isinstance(shape, LineList):
        told = f"Counted {len(selection.table):,} rows as one case each, by their dates in"
        reading.note("layout", f"{told} {shape.date_heading!r}.", "counts")
        return ""

    names = count_columns.candidates(
        selection.table, selection.measure, selection.own_columns, reading.options
    )
    daily = [name for name in names if words.words(name) & words.DAILY]
    if len(names) == 2 and len(daily) == 1:
        other = [name for name in names if name not in daily]
        if not reading.options.counts:
            # There is nothing to ask if one column is the running total of the other.
            new, total = (
                _read_numbers(shape, selection, x, reading.trial()) for x in daily + other
            )
            if kinds.adds_up(total.counts, new.counts):
                told = f"Took {other[0]!r} as cumulative, since it adds up {daily[0]!r}."
                reading.note("daily_or_cumulative", told, "counts")
                reading.assume(counts="cumulative")
        if reading.options.counts:
            names = daily if reading.options.counts == "daily" else other
    if len(names) > 1:
        raise InputError(f"The cases could be in any of {listing(names)}. {settle('cases_column')}")
    name = names[0]
    reading.note("layout", f"{where} {name!r}.", "cases_column")
    return name


def _read_numbers(shape: Shape, selection: Selection, name: str, reading: Reading) -> Grid:
    """What is each part's count on each date? Parts that others already include are dropped."""
    if isinstance(shape, Long) and "published" not in shape.dates:
        line_lists.check_not_line_list(
            shape.table[name], shape.dates["date"], selection.units, reading
        )
    heading = f"{selection.own_columns.get(name, name)} {words.without_totals(selection.measure)}"
    cells = shape.cells(selection.units, name, reading)
    last_date = cells["date"].max() if reading.is_one_of_several else None
    if isinstance(shape, LineList):
        last_date = shape.dates["date"].max()
    else:
        unlike.check_other_labels(cells, selection.table, reading)
    counted = Counted(cells, selection.labels, heading.strip(), shape.are_snapshots, last_date)
    try:
        rolling.check_not_occupancy(counted.heading, reading)
        grid = tabulate(counted, reading)
    except NotCountsError as error:
        advice = count_columns.instead_of(name, selection.table) if isinstance(shape, Long) else ""
        raise InputError(str(error), advice) from None
    grid = grid.keeping(overlaps.distinct_units(grid.counts, selection.labels, reading))
    check_has_counts(grid, reading)
    return grid


def _add_up(shape: Shape, selection: Selection, grid: Grid, reading: Reading) -> CaseSeries:
    """Are the counts daily or cumulative, what is their running total, and what do they count?"""
    options, heading, units = reading.options, grid.counted.heading, grid.counts.columns
    values = kinds.summed(grid.counts)
    days_summed = rolling.span_of(values, heading, reading)
    kind = (
        "daily" if days_summed > 1 else grid.kind or kinds.kind_of_cases(values, heading, reading)
    )
    totals, unsure = running_totals(grid, kind, reading, days_summed)
    if days_summed == 1 and options.counts not in ("cumulative", "rows"):
        rolling.doubt_overlapping(values, heading, reading)
    if kind == "daily":
        periods.ask_if_weeks_start(grid.counts.index, shape.date_heading, reading)
    if isinstance(shape, Long):
        coverage.doubt_falling_coverage(selection.table, shape.dates, heading, reading)
        coverage.doubt_early_end(selection.table, shape.dates, totals.index[-1], heading, reading)
    doubt_suppressed(grid.rows[grid.rows["unit"].isin(units)], totals, kind, reading)
    absent = options.absent or ("zero" if isinstance(shape, LineList) else None)
    measure = measures.measure_of(heading, shape.date_heading, reading)
    return CaseSeries(
        totals.index.rename("date"),
        totals.to_numpy(),
        selection.region,
        unsure,
        measure=measure,
        disease=diseases.disease_of(heading, selection.table, options.signal or measure, reading),
        # The next running total includes the absent days, whatever the user says of them.
        absent=absent if kind == "daily" or absent == "zero" else None,
        dated_by_event=words.dates_by_event(shape.date_heading, heading),
        from_new_counts=kind == "daily",
        versions=version_table(grid.history, units, totals, kind) if grid.history else None,
    )


def _finish(series: CaseSeries, reading: Reading) -> CaseSeries:
    """Apply --signal, --start and --end, and attach everything that was found on the way."""
    options = reading.options
    if options.signal:
        series = replace(series, measure=options.signal)
    series = series.between(options.start, options.end)
    if series.versions is not None:
        series = replace(series, versions=series.versions.reindex(series.dates))
    return series.noting(*reading.concerns, *irregularities(series))
