"""`read_cases`: a file or a DataFrame in, one region's cumulative series out."""

import inspect
from collections.abc import Callable
from dataclasses import replace
from typing import Any, TypeVar

import pandas as pd

from sihc.data.irregular import irregularities
from sihc.data.reading import words
from sihc.data.reading.cell_text import is_numeric
from sihc.data.reading.context import Reading
from sihc.data.reading.dates import date_columns
from sihc.data.reading.dates import versions as publication
from sihc.data.reading.dates.days import parse_dates
from sihc.data.reading.dates.headings import period_headings
from sihc.data.reading.files import header
from sihc.data.reading.files.opening import Source, opened
from sihc.data.reading.long import read_long
from sihc.data.reading.names import listing
from sihc.data.reading.options import SETTINGS, Options, settle
from sihc.data.reading.wide import read_wide
from sihc.data.series import CaseSeries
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
def read_cases(source: Source, region: str | None = None, **settings: Any) -> CaseSeries:
    """Read one region's confirmed cases from a CSV, TSV, xlsx or Parquet file, or a DataFrame.

    Most options are needed only for an ambiguous file, whose `InputError` names the one to use.
    The result's `notes` say how the file was understood, and its `doubts` what could be wrong.
    """
    reading = Reading(Options(None if region is None else str(region).strip() or None, **settings))
    with opened(source, reading) as table:
        return series_of(table, reading)


def _find_signal(table: pd.DataFrame, reading: Reading) -> None:
    """With --signal admissions, the one column of admissions need not be named."""
    options = reading.options
    if options.signal == "admissions" and not options.cases_column:
        found = [
            x
            for x in table
            if words.measure_in(x) == "admissions"
            and not words.names_a_rate(x)
            and is_numeric(table[x])
        ]
        if len(found) > 1:
            raise InputError(
                f"The admissions could be in {listing(found)}. {settle('cases_column')}"
            )
        reading.options = replace(options, cases_column=next(iter(found), None))


def series_of(table: pd.DataFrame, reading: Reading) -> CaseSeries:
    _find_signal(table, reading)
    series, options = _read_table(table, reading), reading.options
    if options.signal:
        series = replace(series, measure=options.signal)
    series = series.between(options.start, options.end)
    concerns = (*reading.concerns, *irregularities(series))
    if series.versions is not None:
        series = replace(series, versions=series.versions.reindex(series.dates))
    return series.noting(*concerns)


def _has_dates_both_ways(table: pd.DataFrame, reading: Reading) -> bool:
    """Whether the dated headings are versions, as when each row has a date too."""
    name = table.columns[0]
    if "first" in words.words(name) or not date_columns.holds_dates(name, table[name]):
        return False
    dates = pd.Series(parse_dates(table[name], reading.options.date_order), table.index)
    return publication.triangle(table, dates, reading) is not None


def _read_table(table: pd.DataFrame, reading: Reading) -> CaseSeries:
    options = reading.options
    days = [] if options.date_column else header.date_headings(table)
    if days and not _has_dates_both_ways(table, reading):
        return read_wide(table, {x: ("", x.removesuffix(" (again)")) for x in days}, reading)
    periods = {} if options.date_column or days else period_headings(list(table), options)
    found = date_columns.date_cells(table.drop(columns=list(periods)), options)
    if periods and (found is None or found[0].nunique() == 1):
        return read_wide(table, periods, reading)
    if found is None:
        raise date_columns.no_dates_error(table)
    return read_long(table, *found, reading)
