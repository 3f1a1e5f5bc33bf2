"""Counts without dates: numbered days, or just a row for each day. --start is the first day."""

import re

import numpy as np
import pandas as pd

from sihc.counts import DAY, as_date
from sihc.errors import InputError
from sihc_ext.reading import words as vocabulary
from sihc_ext.reading.cell_text import is_numeric, looks_like_number, mostly
from sihc_ext.reading.context import Reading
from sihc_ext.reading.dates.date_columns import DateColumn
from sihc_ext.reading.names import named_column
from sihc_ext.reading.options import Options, settle

DAY_NUMBER = re.compile(r"(?i)(?:[dt]|day)?[ _]?(-?\d{1,4})(?:[.,]0+)?")
SHORTEST_MONTH = 28


def _column_of_days(table: pd.DataFrame, options: Options) -> str | None:
    """The column that is named or headed as the days, or a first one that goes up by one."""
    if options.date_column:
        return named_column(table, options.date_column)
    numbered = [x for x in table if mostly(table[x], DAY_NUMBER.fullmatch)]
    if headed := [x for x in numbered if vocabulary.names_day_numbers(x)]:
        return headed[0]
    first = table.columns[0]
    if first not in numbered or table.shape[1] == 1 or first == options.cases_column:
        return None
    steps = _numbers(table[first]).diff().dropna()
    if vocabulary.names_counts(first) or not ((steps > 0).all() or (steps < 0).all()):
        return None
    if (steps.abs() > 1).any():
        raise InputError(
            f"The file has no dates. If {first!r} numbers the days: {settle('date_column')} "
            f"If it holds the counts: {settle('cases_column')}"
        )
    return first


def _numbers(cells: pd.Series) -> pd.Series:
    return cells.str.extract(f"{DAY_NUMBER.pattern}$", expand=False).astype(float)


def _check_rows(table: pd.DataFrame, reading: Reading) -> None:
    """Where each row is a day, one too many or too few would move all the later counts."""
    heading, skips = table.columns[0], np.diff(table.index, prepend=reading.header_row) > 1
    if skips.any() or table.iloc[0, 0] == "-":
        raise InputError(
            f"Is row {table.index[skips.argmax()] - skips.any()} a day? It has no count. Delete it, "
            "or write 0 or NA there, or add a column of day numbers."
        )
    above = [x for x in reading.captions if looks_like_number(x) or vocabulary.names_counts(x)]
    if above and not vocabulary.names_counts(heading):
        raise InputError(f"{heading!r} stands under {above[-1]!r}. Is it a mistyped count?")


def _check_numbers(days: pd.Series, texts: pd.Series, others: pd.DataFrame) -> None:
    """They must not be the days of a month, and each count needs one."""
    steps = days.drop_duplicates().diff().dropna()
    if (steps == 1).sum() == len(steps) - 1 > 1 and steps.min() <= 1 - SHORTEST_MONTH:
        raise InputError(f"{texts.name!r} starts again in row {steps.idxmin()}. Write whole dates.")
    for row in days.index[days.isna()]:
        has_count = others.loc[row].map(looks_like_number).any()
        if has_count and not vocabulary.names_a_total(texts[row]):
            raise InputError(f"Row {row} has a count, but no day number in {texts.name!r}.")


def dates_from_start(table: pd.DataFrame, reading: Reading) -> DateColumn | None:
    """Each row's date, or None if the table is not one of counts on numbered days."""
    options = reading.options
    name = _column_of_days(table, options)
    others = [x for x in table if x != name and table[x].nunique() > 1]
    # Dates in a spelling that is not understood must not be replaced by others.
    if not options.date_column and any(map(vocabulary.names_only_a_period, others)):
        return None
    if name is None and (options.counts == "rows" or not all(is_numeric(table[x]) for x in others)):
        return None
    if name and not mostly(table[name], DAY_NUMBER.fullmatch):
        return None
    texts = table[name] if name else table.index.to_series().astype(str).rename("row")
    days = _numbers(texts.where(texts.str.fullmatch(DAY_NUMBER.pattern)))
    if name is None:
        _check_rows(table, reading)
    elif options.counts != "rows":
        _check_numbers(days, texts, table[others])
    how = f"{name!r} numbers the days" if name else "each row is a day"
    if options.start is None:
        raise InputError(
            f"No column holds dates or weeks. If {how}, give the date of the first with "
            "--start YYYY-MM-DD (in Python, start=)."
        )
    first = as_date(options.start, "start date")
    reading.note("day_numbers", f"The file has no dates, so {how}, from {first:%Y-%m-%d}.", "start")
    reading.assume(start=None)  # It has been used, and leaves out no date.
    dates = (first + (days - days.min()) * DAY).dt.strftime("%Y-%m-%d")
    return DateColumn(dates.fillna(texts).rename(texts.name), [name] if name else [])
