"""A table with a row for each day, for each day and place, or for each case."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd

from sihc.data.reading import words as vocabulary
from sihc.data.reading.cell_text import is_missing
from sihc.data.reading.context import Reading
from sihc.data.reading.counts.companion_sources import Source, in_columns, in_rows, like_the_cases
from sihc.data.reading.counts.companions import refuse_companions, with_companions
from sihc.data.reading.counts.running_totals import Counted, Tally, cumulative_series, tally
from sihc.data.reading.dates import versions as publication
from sihc.data.reading.dates.date_columns import row_dates
from sihc.data.reading.files.merged_cells import fill_outline
from sihc.data.reading.names import listing, named_column
from sihc.data.reading.options import COMPANIONS, settle
from sihc.data.reading.rows import line_lists, regions, strata
from sihc.data.reading.subject import count_columns as columns
from sihc.data.reading.subject import measures
from sihc.data.reading.subject.visits import read_visits
from sihc.data.reading.wide import stacked
from sihc.data.series import CaseSeries
from sihc.errors import InputError


def _read_line_list(
    table: pd.DataFrame, rows: pd.DataFrame, blank: Counted, reading: Reading
) -> CaseSeries:
    refuse_companions("a line list", reading)
    line_lists.check_rows_are_cases(table, rows["date"], reading)
    last = rows["date"].max()
    table, region, _ = regions.select_region(table, reading)
    cells = rows.loc[table.index].assign(unit="", text="1")
    reading.note(
        "layout",
        f"Counted {len(cells):,} rows as one case each, by their dates in {blank.date_heading!r}.",
        "counts",
    )
    return cumulative_series(replace(blank, cells=cells, region=region, last_date=last), reading)


def _from_best_column(
    names: list[str], series_from: Callable[[str, Reading], tuple[str, Tally]], reading: Reading
) -> tuple[str, Tally]:
    daily = [name for name in names if vocabulary.words(name) & vocabulary.DAILY]
    if len(names) == 2 and len(daily) == 1:
        # A daily and a cumulative column are no ambiguity if they tell the same story.
        total = next(name for name in names if name not in daily)
        if reading.options.counts:
            return series_from(daily[0] if reading.options.counts == "daily" else total, reading)
        both = [series_from(x, reading.trial())[1].series for x in names]
        steps = [one.to_frame().set_index("date").diff() for one in both]
        differences = (steps[0] - steps[1]).dropna()
        if len(differences) and (differences == 0).to_numpy().mean() > 0.8:
            told = replace(reading, options=replace(reading.options, counts="cumulative"))
            reading.note(
                "daily_or_cumulative",
                f"Took {total!r} as cumulative, since it adds up {daily[0]!r}.",
                "counts",
            )
            return series_from(total, told)
    if len(names) > 1:
        raise InputError(f"The cases could be in any of {listing(names)}. {settle('cases_column')}")
    return series_from(names[0], reading)


def _read_triangle(
    table: pd.DataFrame,
    published: pd.DataFrame,
    rows: pd.DataFrame,
    blank: Counted,
    reading: Reading,
) -> CaseSeries:
    """`published` has the date of publication of each cell of the triangle's columns."""
    refuse_companions("a table with a column for each delay or version", reading)
    names = list(published)
    about, measure = measures.select_measure(table.drop(columns=names), reading)
    about, region, _ = regions.select_region(about, reading)
    units, labels = strata.units_of(about, reading.options)
    cells = stacked(table.loc[about.index], names, units).assign(
        date=np.repeat(rows["date"][about.index].to_numpy(), len(names)),
        published=published.loc[about.index].to_numpy().ravel(),
    )
    cells = cells[~is_missing(cells["text"]) & ~(cells["published"] < cells["date"])]
    cells = cells[publication.known_by_then(cells["published"], reading)]
    reading.note(
        "layout",
        f"The dates are in {blank.date_heading!r}, and the counts in the columns from "
        f"{names[0]!r} to {names[-1]!r}, by when they were published.",
    )
    heading = f"{measure} {names[0]}"
    counted = replace(blank, cells=cells, labels=labels, region=region, heading=heading)
    return cumulative_series(counted, reading)


def _read_counts(
    whole: pd.DataFrame, rows: pd.DataFrame, blank: Counted, reading: Reading
) -> CaseSeries:
    options = reading.options
    table = columns.without_row_numbers(whole, options)
    table = all_measures = fill_outline(table, rows["date"], reading)
    table, measure = measures.select_measure(table, reading)
    chosen, filtered = options.cases_column, len(table) < len(all_measures)
    if chosen and vocabulary.plain(chosen) == vocabulary.plain(measure):
        chosen = None  # It named the rows.
    if not chosen and not options.region:
        columns.case_columns(table)  # A line list is to hear of --counts rows, not of --region.
    table, region, own_columns = regions.select_region(table, reading)
    region_rows = len(table)
    table = measures.only_cases(table, reading)
    filtered |= len(table) < region_rows
    units, labels = strata.units_of(table, options)

    def series_from(name: str, its_reading: Reading) -> tuple[str, Tally]:
        if "published" not in rows:
            line_lists.check_not_line_list(
                table[name], whole[name], rows["date"], units, its_reading
            )
        its_reading.note(
            "layout",
            f"The dates are in {blank.date_heading!r}, and the counts in {name!r}.",
            "cases_column",
        )
        cells = rows.loc[table.index].assign(unit=units, text=table[name])
        heading = f"{own_columns.get(name, name)} {vocabulary.without_totals(measure)}".strip()
        counted = replace(blank, cells=cells, labels=labels, region=region, heading=heading)
        with columns.suggesting_others(table, name):
            return name, tally(counted, its_reading)

    if chosen:
        name, cases = series_from(named_column(table, chosen), reading)
    else:
        taken = {vocabulary.plain(x) for x in map(options.companion, COMPANIONS) if x}
        free = table[[x for x in table if vocabulary.plain(x) not in taken]]
        names = columns.own_case_columns(free, own_columns) or columns.case_columns(free)
        name, cases = _from_best_column(names, series_from, reading)

    def column(other: str) -> Counted:
        cells = cases.counted.cells.assign(text=table[other])
        return like_the_cases(replace(cases.counted, cells=cells, heading=other), units, cases)

    def cells_of(part: pd.DataFrame, its_units: pd.Series) -> pd.DataFrame:
        return rows.loc[part.index].assign(unit=its_units, text=part[name])

    @cache
    def sources() -> list[Source]:
        beside = in_columns(table, name, own_columns, column)
        if not filtered:
            return beside
        # On the rows of one measure, a column of deaths may hold only a part of them.
        beside = [replace(one, automatic=False) for one in beside]
        return in_rows(all_measures, name, cells_of, cases, reading) + beside

    series = with_companions(cases, sources, reading)
    if filtered and series.measure != "cases":
        return replace(series, visits=read_visits(all_measures, name, rows, table, reading))
    return series


def read_long(
    table: pd.DataFrame, cells: pd.Series, date_columns: list[str], reading: Reading
) -> CaseSeries:
    """`cells` has the text of each row's date, which came from `date_columns`."""
    dates, is_list = row_dates(table, cells, reading), reading.options.counts == "rows"
    table = table.loc[dates.index].drop(columns=date_columns)
    if table.empty and not is_list:
        raise InputError(f"The table has only dates. {line_lists.IF_A_LINE_LIST}")
    rows = pd.DataFrame({"row": dates.index, "date": dates})
    blank = Counted(rows, pd.DataFrame(), "", "", str(cells.name))
    if not is_list and (published := publication.triangle(table, dates, reading)) is not None:
        return _read_triangle(table, published, rows, blank, reading)
    if found := publication.publication_column(table, dates, reading):
        # A case cannot be reported before it happens.
        late = found.dates.where(found.dates >= dates, dates.fillna(found.dates))
        rows = rows.assign(published=late if is_list else found.dates)
        rows = rows[publication.known_by_then(rows["published"], reading)]
        table = table.loc[rows.index].drop(columns=found.columns)
        blank = replace(blank, are_snapshots=found.are_snapshots)
    else:
        publication.refuse_as_of(reading)
    return (_read_line_list if is_list else _read_counts)(table, rows, blank, reading)
