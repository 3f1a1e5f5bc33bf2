"""`read_cases`: a file or a DataFrame in, one region's cumulative series out."""

import inspect
from collections.abc import Callable
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from sihc.data.irregular import irregularities
from sihc.data.reading import columns, header, regions, words
from sihc.data.reading.cells import read_cells
from sihc.data.reading.dates import parse_dates
from sihc.data.reading.names import listing, named_column
from sihc.data.reading.numbers import parse_counts
from sihc.data.reading.options import SETTINGS, Options, settle
from sihc.data.reading.totals import cumulative_series
from sihc.data.series import DAY, CaseSeries
from sihc.errors import InputError

Function = TypeVar("Function", bound=Callable[..., Any])


def _showing_options(function: Function) -> Function:
    """List each option in the signature and the docstring, for help() and for completion."""
    shown = inspect.signature(function)
    source, region, _ = shown.parameters.values()
    keywords = list(inspect.signature(Options).parameters.values())[1:]
    keywords = [one.replace(kind=one.KEYWORD_ONLY) for one in keywords]
    vars(function)["__signature__"] = shown.replace(parameters=[source, region, *keywords])
    lines = [
        f"{name}\n    {about['help']} {about.get('choices', '')}"
        for name, about in SETTINGS.items()
    ]
    function.__doc__ = "\n".join(
        [inspect.getdoc(function) or "", "", "Parameters", "-" * 10, *lines]
    )
    return function


@_showing_options
def read_cases(
    source: str | PathLike[str] | pd.DataFrame, region: str | None = None, **settings: Any
) -> CaseSeries:
    """Read one region's confirmed cases from a CSV, TSV or xlsx file, or from a DataFrame.

    The options after `end` are needed only for an ambiguous file, whose `InputError` names the
    one to use. The result's `notes` say how the file was understood.
    """
    options = Options(None if region is None else str(region).strip() or None, **settings)
    notes: list[str] = []
    if isinstance(source, pd.DataFrame):
        table, delimiter = header.from_frame(source), ","
    else:
        grid, delimiter = read_cells(Path(source).expanduser(), options, notes)
        table = header.find_table(grid, notes)
    read = _read_wide if header.date_headings(table) and not options.date_column else _read_long
    series = read(table, delimiter, options, notes).between(options.start, options.end)
    return replace(series, notes=(*notes, *irregularities(series)))


def _read_wide(
    table: pd.DataFrame, delimiter: str, options: Options, notes: list[str]
) -> CaseSeries:
    """One column for each day."""
    days = header.date_headings(table)
    dates = parse_dates([day.removesuffix(" (again)") for day in days], options.date_order)
    if dates.hasnans:
        raise InputError(f"The heading {days[dates.isna().argmax()]!r} is not a date.")
    notes.append(f"The dates are the headings of {len(days)} columns.")
    labels = table.loc[(table[days] != "").any(axis=1)].drop(columns=days)
    labels, region, _ = regions.select_region(labels, options, notes)
    labels = regions.only_cases(labels, options, notes)
    cells = table.loc[labels.index, days].stack().droplevel(1)
    rows = pd.DataFrame(
        {
            "date": np.tile(dates, len(labels)),
            "unit": np.repeat(regions.sub_regions(labels, options).to_numpy(), len(days)),
            "count": parse_counts(cells, options.thousands, delimiter).to_numpy(),
        }
    )
    return cumulative_series(rows, "", region, options, notes)


def _read_long(
    table: pd.DataFrame, delimiter: str, options: Options, notes: list[str]
) -> CaseSeries:
    """One row for each day, or for each day and place."""
    cells = columns.date_cells(table, options)
    dates = columns.row_dates(table, cells, options, notes)
    heading = words.words(str(cells.name))
    if "week" in heading and heading & {"start", "starting", "beginning", "commencing"}:
        notes.append("The dates start their weeks, so each count was moved to its week's last day.")
        dates += 6 * DAY
    table = table.loc[dates.index].drop(columns=cells.name, errors="ignore")
    if table.empty:
        raise InputError("The table needs a column of dates and a column of cases.")
    table, region, own_column = regions.select_region(table, options, notes)
    table = regions.only_cases(table, options, notes)
    rows = pd.DataFrame({"date": dates[table.index], "unit": regions.sub_regions(table, options)})

    def series_from(name: str, its_notes: list[str]) -> CaseSeries:
        its_notes.append(f"The dates are in {cells.name!r}, and the cases in {name!r}.")
        counted = rows.assign(count=parse_counts(table[name], options.thousands, delimiter))
        return cumulative_series(counted, "" if own_column else name, region, options, its_notes)

    if options.cases_column:
        return series_from(named_column(table, options.cases_column), notes)
    names = [own_column] if own_column else columns.case_columns(table)
    daily = [name for name in names if words.words(name) & words.DAILY]
    if len(names) == 2 and len(daily) == 1:
        # A daily and a cumulative column are no ambiguity if they tell the same story.
        total = next(name for name in names if name not in daily)
        if options.counts:
            return series_from(daily[0] if options.counts == "daily" else total, notes)
        steps = [series_from(name, []).to_frame().set_index("date").diff() for name in names]
        if ((steps[0] - steps[1]).dropna() == 0).to_numpy().mean() > 0.8:
            names = [total]
    if len(names) > 1:
        raise InputError(f"The cases could be in any of {listing(names)}. {settle('cases_column')}")
    return series_from(names[0], notes)
