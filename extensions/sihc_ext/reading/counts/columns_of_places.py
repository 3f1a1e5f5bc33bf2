"""Columns of numbers that are headed like places: are they codes, or counts?"""

from dataclasses import replace

import pandas as pd

from sihc.errors import InputError
from sihc_ext.reading import words as vocabulary
from sihc_ext.reading.cell_text import is_numeric
from sihc_ext.reading.context import Reading
from sihc_ext.reading.counts.kinds import kind_by_shape
from sihc_ext.reading.dates.shapes import Long, Shape, Wide
from sihc_ext.reading.names import listing
from sihc_ext.reading.options import settle
from sihc_ext.reading.subject.count_columns import count_columns
from sihc_ext.reading.subject.diseases import named_in
from sihc_ext.reading.words import CASES, POSITIVES, UNDERSTOOD, plain, words

RECODINGS = 2  # So many times over may a file's places change their codes.


def _not_codes(shape: Long, reading: Reading) -> list[str]:
    """A code stays with its place, so it takes few more values than one date has rows."""
    table, chosen = shape.table, plain(reading.options.region_column or "")
    most = (1 + RECODINGS) * shape.dates["date"].value_counts().max()
    named = [x for x in table if vocabulary.names_a_place(x) and plain(x) != chosen]
    named = [x for x in named if not reading.options.wanted_in(x) and is_numeric(table[x])]
    return [x for x in named if table[x].nunique() > most]


def _turned(shape: Long, names: list[str], reading: Reading) -> Wide:
    """The same counts with a row for each column, so that they are added up as any places are."""
    reading.note("summed", f"Took the columns {listing(names)} as places.", "cases_column")
    days = shape.dates["date"].dropna()
    counts = shape.table.loc[days.index, names].T
    table = pd.DataFrame({"region": names}, index=names, dtype=str)
    return Wide(table=table, dates=table[[]], counts=counts, headings={}, label="", days=days)


def _of_places(table: pd.DataFrame, not_codes: list[str]) -> list[str]:
    """The columns that could each hold the cases of one place. The names of places are unknown words."""
    counts = [x for x in table if x in not_codes or count_columns(table[[x]])]
    counts = [x for x in counts if not vocabulary.names_a_code(x)]
    own = [x for x in counts if not vocabulary.names_another_measure(x)]
    if of_cases := [x for x in own if words(x) & (CASES | POSITIVES)]:
        return of_cases
    return [x for x in counts if x in own or words(x) - UNDERSTOOD - vocabulary.OTHER_MEASURES]


def _of_one_kind(shape: Long, names: list[str]) -> bool:
    """New counts beside running totals are more likely the same cases than different places."""
    in_order = shape.table.loc[shape.dates["date"].dropna().sort_values().index, names]
    digits = in_order.replace(r"[^\d-]", "", regex=True).apply(pd.to_numeric, errors="coerce")
    return not {"daily", "cumulative"} <= {kind_by_shape(digits[name]) for name in names}


def settle_columns(shape: Shape, reading: Reading) -> Shape:
    """Set aside the numbers that are no codes, and add up a column for each place if asked to."""
    if not isinstance(shape, Long):
        return shape
    options, not_codes = reading.options, _not_codes(shape, reading)
    wanted = plain(options.cases_column or options.region or "")
    kept = [x for x in not_codes if wanted and wanted in plain(x)]
    rest = replace(shape, table=shape.table.drop(columns=[x for x in not_codes if x not in kept]))
    if options.cases_column or options.region or options.signal == "admissions":
        return rest
    names = _of_places(shape.table, not_codes)
    bland = [x for x in names if words(x) <= UNDERSTOOD]
    one_row_a_date = not shape.dates["date"].dropna().duplicated().any()
    alike = not any(vocabulary.names_another_measure(x) or named_in(x) for x in names)
    several = len(bland) <= 1 and len(names) - len(bland) > 1
    if several and one_row_a_date and alike and _of_one_kind(shape, names):
        if options.duplicates == "sum":
            return _turned(shape, names, reading)
        advice = " If each is a place, pick one with --region, or add them with --duplicates sum."
    elif set(names) & set(not_codes):
        advice = ""
    else:
        return rest
    raise InputError(
        f"The cases could be in any of {listing(names)}. {settle('cases_column')}{advice}"
    )
