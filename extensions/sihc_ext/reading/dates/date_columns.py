"""Which column holds the dates, and which rows have one?"""

import math
import re
from typing import NamedTuple

import pandas as pd

from sihc.errors import InputError
from sihc_ext.reading import words as vocabulary
from sihc_ext.reading.cell_text import FORMULA, is_missing, looks_like_number, mostly
from sihc_ext.reading.context import Reading
from sihc_ext.reading.dates.days import is_serial, looks_like_date
from sihc_ext.reading.dates.periods import ends_a_period, holds_weeks, read_dates, starts_a_period
from sihc_ext.reading.dates.weeks import split_week
from sihc_ext.reading.dates.yearless import lacks_year
from sihc_ext.reading.names import listing, named_column
from sihc_ext.reading.options import Options, settle
from sihc_ext.reading.words import DATES, plain, words

MOST_BLANK_DATES = 0.1  # Of the rows. More blanks than this more likely repeat the date above.
FEWEST_YEARLESS = 7  # Distinct values. A few such as "May 1" could be labels.
TRIANGLE_SHARE = 0.3  # In a reporting triangle, at least this share of rows repeat an event's date.


class DateColumn(NamedTuple):
    texts: pd.Series  # Of each row's date. The series is named after the column.
    names: list[str]  # The columns that it came from, which can be a year, a month and a day.


def holds_dates(name: str, cells: pd.Series) -> bool:
    dated = words(name) & DATES or vocabulary.names_a_version(name)
    return bool(dated and mostly(cells, is_serial)) or mostly(cells, looks_like_date)


def _holds_part_of_dates(name: str, cells: pd.Series) -> bool:
    if vocabulary.names_a_period(name):
        return holds_weeks(cells, name) or mostly(cells, lacks_year)
    if vocabulary.names_a_group(name) or vocabulary.names_a_place(name):
        return False
    if mostly(cells, lambda x: (week := split_week(x)) and week.mark and week.year):
        return True
    yearless = mostly(cells, lambda x: lacks_year(x) and not looks_like_number(x))
    return yearless and cells.nunique() >= FEWEST_YEARLESS


def _with_year(table: pd.DataFrame, name: str) -> pd.Series:
    """A column of week numbers, joined to the column of years if there is one."""
    cells = table[name]
    years = [x for x in table if vocabulary.names_a_year(x) and x != name]
    years = [x for x in years if mostly(table[x], re.compile(r"(19|20)\d\d(\.0)?").fullmatch)]
    bare = mostly(cells, lambda text: (week := split_week(text)) and not week.year)
    if not (years and bare and holds_weeks(cells, name)):
        return cells
    # A week's own year differs from the calendar's around January 1.
    year = max(years, key=lambda x: bool(re.search("iso|mmwr|epi|week", plain(x))))
    joined = table[year].str.removesuffix(".0") + "-" + cells.str.removesuffix(".0")
    return joined.mask(is_missing(cells), cells).rename(f"{year} and {name}")


def _without_publication(table: pd.DataFrame, found: list[str], options: Options) -> list[str]:
    """The candidates that date the cases, and not the file or its versions."""
    found = [name for name in found if table[name].nunique() > 1] or found
    found = [name for name in found if not vocabulary.names_a_version(name)] or found
    events = [name for name in found if not vocabulary.names_a_report(name)]
    if len(events) == 1 and len(found) == 2 and options.counts != "rows":
        pairs = table[found].drop_duplicates()
        if pairs[events[0]].duplicated().mean() > TRIANGLE_SHARE:
            return events
    return found


def date_column(table: pd.DataFrame, options: Options) -> DateColumn | None:
    """The column that dates the counts, or None if no column holds dates."""
    if options.date_column:
        name = named_column(table, options.date_column)
        return DateColumn(_with_year(table, name), [name])
    # Counts under a heading such as "Current week" can pass for week numbers.
    table = table[[name for name in table if plain(name) != plain(options.cases_column or "")]]
    found = [name for name in table if holds_dates(name, table[name])]
    if all(vocabulary.names_a_version(x) or table[x].nunique() == 1 for x in found):
        if {"year", "month", "day"} <= set(map(plain, table)):
            parts = [named_column(table, x) for x in ("year", "month", "day")]
            year, month, day = (table[name] for name in parts)
            texts = year + "-" + month + "-" + day
            return DateColumn(texts.rename("year, month and day"), parts)
        found = [name for name in table if _holds_part_of_dates(name, table[name])] or found
    # A count of twenty million can pass for a date, so a fitting heading comes first.
    exact = [name for name in found if plain(name) in DATES]
    if not exact:
        found = _without_publication(table, found, options)
        found = [name for name in found if words(name) & DATES] or found
    found = exact or found
    ends = [name for name in found if ends_a_period(name)]
    if len(found) == 2 and len(ends) == 1 and any(map(starts_a_period, found)):
        found = ends
    if not found:
        return None
    if not all(table[name].equals(table[found[0]]) for name in found):
        raise InputError(f"The dates could be in {listing(found)}. {settle('date_column')}")
    return DateColumn(_with_year(table, found[0]), found[:1])


def no_dates_error(table: pd.DataFrame) -> InputError:
    possible = [x for x in table if mostly(table[x], is_serial) or holds_weeks(table[x], x)]
    remedy = f" If {listing(possible)} does: {settle('date_column')}" if possible else ""
    return InputError(
        f"No column holds dates or weeks. The columns are {listing(list(table))}.{remedy}"
    )


def row_dates(table: pd.DataFrame, cells: pd.Series, reading: Reading) -> pd.Series:
    """Each row's date, or NaT if it is unknown. Units, footnotes and totals are left out."""
    dates = read_dates(cells, str(cells.name), reading, reading.options.dated_by)
    first, last = dates.first_valid_index() or 0, dates.last_valid_index() or math.inf
    undated = cells[dates.isna()]
    # Words alone, such as "no symptoms", are no mistyped date.
    unknown = is_missing(undated) | ~(undated.str.contains(r"\d") | (undated == FORMULA))
    many_blanks = (undated == "").sum() > max(MOST_BLANK_DATES * len(cells), 1)
    if many_blanks and reading.options.counts != "rows":
        unknown &= undated != ""
    skipped = []
    for row, values in zip(undated.index, table.loc[undated.index].to_numpy(), strict=True):
        filled = [cell for cell in values if cell]
        is_total = any(map(vocabulary.mentions_a_total, filled))
        is_remark = len(filled) == 1 and not cells[row][:1].isdigit()
        is_outside = not first < row < last and not any(map(looks_like_number, filled))
        if reading.options.counts == "rows" and unknown[row] and len(filled) > 1:
            continue
        if is_total or is_remark or is_outside:
            skipped.append(row)
        elif not unknown[row]:
            raise InputError(
                f"Row {row} has {cells[row]!r} in {cells.name!r}, which is not a date. Correct it, "
                "or write NA if the date is unknown."
            )
    if dates.isna().all():
        raise InputError(f"There are no dates in {cells.name!r}.")
    if skipped:
        reading.note("skipped_rows", f"Skipped {len(skipped)} undated rows of notes or totals.")
    return dates.drop(skipped)
