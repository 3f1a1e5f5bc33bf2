"""Split a table into its cases and its imports, which have a column or rows of their own."""

import shlex
from typing import NamedTuple

import pandas as pd

from sihc.errors import InputError
from sihc_ext.reading.cell_text import is_missing, is_numeric
from sihc_ext.reading.context import Reading
from sihc_ext.reading.dates.date_columns import DateColumn, row_dates
from sihc_ext.reading.dates.shapes import locate_dates
from sihc_ext.reading.labels import key
from sihc_ext.reading.names import listing
from sihc_ext.reading.options import settle
from sihc_ext.reading.reader import series_of
from sihc_ext.reading.rows.regions import select_region
from sihc_ext.reading.words import names_a_total, plain
from sihc_ext.rt.imports import inclusion, marks, totals
from sihc_ext.rt.imports.inclusion import Inclusion
from sihc_ext.rt.options import RtOptions
from sihc_ext.series.case_series import CaseSeries
from sihc_ext.series.concerns import Concern, Cost

FRACTION = r".*%|\d*[.,](\d?[1-9]|[1-9]0|\d{4,})"  # Three digits may be grouped thousands.


class Counts(NamedTuple):
    """A series, each day's imported cases, and whether the series includes those."""

    series: CaseSeries
    imported: pd.Series = pd.Series(0.0, pd.DatetimeIndex([]))
    includes_imports: bool = False


def split(table: pd.DataFrame, reading: Reading, given: RtOptions) -> Counts:
    """Read the cases, and the imports that --imported-column names."""
    if not given.imported_column:
        return Counts(_with_a_hint(table, reading))
    column, label = marks.find_column(table, given.imported_column)
    labels = given.imported_label or label
    if labels or marks.holds_labels(table, column, reading.options):
        imported = marks.imported_labels(table[column], labels)
        return _by_label(table, column, imported, reading, given)
    return _by_column(table, column, reading, given)


def _with_a_hint(table: pd.DataFrame, reading: Reading) -> CaseSeries:
    """The cases alone, with a word on any column that seems to hold imports."""
    if not (column := marks.likely_column(table)):
        return series_of(table, reading)
    hint = f"If {column!r} shows imported cases, give --imported-column {shlex.quote(column)}"
    try:
        series = series_of(table, reading)
    except InputError as error:
        raise InputError(f"{error} {hint}.") from error
    text = f"{hint}. Without it, all cases count as infected here, and imports make R too high."
    return series.noting(Concern("unused_imports", text, "imported_column", Cost.CAUTION))


def _imports_error(cells: pd.Series, error: InputError) -> InputError:
    """The reader's messages speak of the cases, and for fractions offer other columns of those."""
    if len(shares := cells[cells.str.fullmatch(FRACTION)]):
        return InputError(
            f"Row {shares.index[0]} has {shares.iloc[0]!r} in {cells.name!r}, but imports must be "
            "whole numbers of cases, and not shares or averages."
        )
    return InputError(f"The imports in {cells.name!r} cannot be read. {error}")


def _uncut(table: pd.DataFrame, reading: Reading, **options: object) -> Reading:
    """For the imports: those before --start still infect, unless it dates a file without dates."""
    own = reading.trial()
    own.assume(**options)
    if own.options.start is not None:
        dated = own.trial()
        locate_dates(table, dated)
        own.assume(start=None if dated.options.start else own.options.start)
    return own


def _named_cases(reading: Reading) -> tuple[str, ...]:
    named = reading.options.cases_column or ()
    return (named,) if isinstance(named, str) else named


def _by_column(table: pd.DataFrame, column: str, reading: Reading, given: RtOptions) -> Counts:
    """The imports are counted in a column of their own."""
    named = _named_cases(reading)
    local = [name for name in named if plain(name) != plain(column)]
    if named and not local:
        raise InputError(f"--cases-column and --imported-column both name {column!r}.")
    reading.assume(cases_column=local)
    cases, blank = table.drop(columns=column), is_missing(table[column])
    if blank.all():
        return Counts(series_of(cases, reading))

    imports = table[[x for x in table if plain(x) not in map(plain, local)]]
    try:
        own = _uncut(imports, reading, cases_column=column)
        values = totals.as_written(imports, own)
    except InputError as error:
        series_of(cases, reading)  # A fault of the whole file is told as that.
        raise _imports_error(table[column], error) from error
    if not values.any():
        return Counts(series_of(cases, reading))
    # Days without a count say nothing of the kind: a running total does not fall to zero there.
    filled = totals.as_written(imports.assign(**{column: (~blank).astype(int).astype(str)}), own)
    shown = values[filled.reindex(values.index) > 0]
    kind = given.imported_counts or totals.kind_of_imports(shown, column)
    total = totals.running_total(imports, own, values, kind)

    others = inclusion.other_totals(cases, reading)
    if not named:
        reading.assume(cases_column=inclusion.local_column(others, total))
    series = series_of(cases, reading)
    found = inclusion.by_a_sum(series, total, others)
    if len(local) < len(named):  # The user added the imports up with the local cases.
        return _counts(series, column, total, kind, Inclusion("separate", "they were left out"))
    # A total that is only filled in now and then can jump by more than that day's cases.
    is_by_report = kind == "daily" or not blank.any()
    return _counts(series, column, total, kind, _stated(given) or found, is_by_report)


def _local_labels(
    table: pd.DataFrame, column: str, imported: list[str], reading: Reading
) -> list[str]:
    """The other labels that --where allows, without a total of them or any from a row of notes."""
    cells = table[column]
    if isinstance(dated := locate_dates(table, reading.trial()), DateColumn):
        cells = cells.loc[row_dates(table, dated.texts, reading.trial()).index]
    wanted = {key(x) for x in reading.options.wanted_in(column)}
    others = [x for x in cells.unique() if x not in imported and (not wanted or key(x) in wanted)]
    if not others:
        raise InputError(f"Every row is marked as imported in {column!r}, so there is no local R.")
    return [x for x in others if not names_a_total(x)] or others


def _by_label(
    table: pd.DataFrame, column: str, imported: list[str], reading: Reading, given: RtOptions
) -> Counts:
    """The imports are the rows with some labels, in a line list or a long table."""
    options, is_list = reading.options, reading.options.counts == "rows"
    if is_numeric(table[column]) and not is_list:  # The reader must not take a flag for counts.
        table = table.assign(**{column: "flag " + table[column]})
        imported = [f"flag {x}" for x in imported]
    local = _local_labels(table, column, imported, reading)
    are_origins = is_list or marks.are_origins(column, local)
    where = {x: kept for x, kept in options.where.items() if plain(x) != plain(column)}
    # A label that --cases-column names is not among the imports' rows.
    heading = [x for x in _named_cases(reading) if plain(x) in map(plain, table)]
    own = _uncut(table, reading, where=where | {column: imported}, cases_column=heading, end=None)
    if are_origins:
        # A line list keeps its imports, so that it starts at the first case, which is often one.
        reading.assume(where=where | {column: local + imported * is_list})
        series = series_of(table, reading)
    else:
        series = series_of(table[~table[column].isin(imported)], reading)

    of_region = select_region(table, own.trial())[0] if options.region else table
    if not of_region[column].isin(imported).any():
        return Counts(series)
    try:
        values = totals.as_written(table, own)
    except InputError as error:
        raise _imports_error(table[column], error) from error
    if not values.any():
        return Counts(series)
    found = _stated(given)
    if is_list:
        reason = f"every row is a case, and those with {listing(local)} are local"
        kind, found = "daily", Inclusion("included", reason)
    elif are_origins:  # They share one column with the cases, and so its kind.
        _check_local_rows(series, values, reading)
        kind = given.imported_counts or ("daily" if series.from_new_counts else "cumulative")
        found = found or Inclusion("separate", f"they are the rows with {listing(local)}")
    else:
        shown = values[values.index.isin(series.dates)]
        kind = given.imported_counts or totals.kind_of_imports(shown, imported[0])
    return _counts(series, column, totals.running_total(table, own, values, kind), kind, found)


def _check_local_rows(series: CaseSeries, imports: pd.Series, reading: Reading) -> None:
    """A table that leaves out its zero rows has days with imports alone."""
    alone = imports[series.start : series.end].loc[lambda x: x > 0].index.difference(series.dates)
    if len(alone) and series.from_new_counts and not reading.options.absent:
        raise InputError(
            f"On {alone[0]:%Y-%m-%d} there are imports, and no count of local cases. Were there "
            f"none, or is the count unknown? {settle('absent', 'zero', 'unknown')}"
        )


def _stated(given: RtOptions) -> Inclusion | None:
    return Inclusion(given.imports, "--imports says so") if given.imports else None


def _counts(
    series: CaseSeries,
    name: str,
    total: pd.Series,
    kind: str,
    found: Inclusion | None,
    is_by_report: bool = True,
) -> Counts:
    """Settle whether the cases include the imports, unless that is `found`, and say what was read."""
    imported = totals.by_day(total, kind, series.dates)
    if not imported.any():
        return Counts(series)
    if not (found := found or (inclusion.by_an_excess(series, imported) if is_by_report else None)):
        raise inclusion.question(name)
    included = found.answer == "included"
    text = (
        f"Read {imported.sum():,.0f} imported cases from {name!r}, as {kind} counts. The cases "
        f"{'include' if included else 'do not include'} them, since {found.reason}."
    )
    return Counts(series.noting(Concern("imports", text, "imports")), imported, included)
