"""Which column holds the dates, and which the cases?"""

import math

import pandas as pd

from sihc.data.reading import words as vocabulary
from sihc.data.reading.dates import is_serial, looks_like_date, parse_dates
from sihc.data.reading.names import listing, named_column
from sihc.data.reading.numbers import is_missing, is_numeric, looks_like_number
from sihc.data.reading.options import Options, settle
from sihc.data.reading.words import CASES, CUMULATIVE, DAILY, DATES, POSITIVES, plain, words
from sihc.errors import InputError


def _holds_dates(name: str, cells: pd.Series) -> bool:
    sample = cells[~is_missing(cells)].head(50)
    if words(name) & DATES and sample.map(is_serial).astype(float).mean() > 0.6:
        return True
    return sample.map(looks_like_date).astype(float).mean() >= 0.5


def date_cells(table: pd.DataFrame, options: Options) -> pd.Series:
    """The text of each row's date. The Series is named after its column."""
    if options.date_column:
        return table[named_column(table, options.date_column)]
    found = [name for name in table if _holds_dates(name, table[name])]
    # A count of twenty million can pass for a date, so a fitting heading comes first.
    found = (
        [name for name in found if plain(name) in DATES]
        or [name for name in found if words(name) & DATES]
        or found
    )
    if found and all(table[name].equals(table[found[0]]) for name in found):
        return table[found[0]]
    if found:
        raise InputError(f"The dates could be in {listing(found)}. {settle('date_column')}")
    if {"year", "month", "day"} <= set(map(plain, table)):
        year, month, day = (table[named_column(table, x)] for x in ("year", "month", "day"))
        return (year + "-" + month + "-" + day).rename("year, month and day")
    raise InputError(
        f"No column holds dates with a day, a month and a year (week numbers are not read). "
        "The columns are "
        f"{listing(list(table))}. {settle('date_column')}"
    )


def row_dates(
    table: pd.DataFrame, cells: pd.Series, options: Options, notes: list[str]
) -> pd.Series:
    """The date of each row that has one. Units, footnotes and totals are left out."""
    dates = pd.Series(parse_dates(cells, options.date_order), table.index)
    first, last = dates.first_valid_index() or 0, dates.last_valid_index() or math.inf
    for row in dates.index[dates.isna()]:
        filled = [cell for cell in table.loc[row] if cell]
        is_total = any(words(cell) & (vocabulary.TOTALS | {"totals", "sum"}) for cell in filled)
        is_remark = len(filled) == 1 and not cells[row][:1].isdigit()
        is_outside = not first < row < last and not any(map(looks_like_number, filled))
        if not (is_total or is_remark or is_outside):
            raise InputError(
                f"Row {row} has {cells[row]!r} in {cells.name!r}, which is not a date."
            )
    if skipped := dates.isna().sum():
        notes.append(f"Skipped {skipped} undated rows of notes or totals.")
    return dates.dropna()


def case_columns(table: pd.DataFrame) -> list[str]:
    """The columns with the best claim to be the cases."""
    numeric = [x for x in table if is_numeric(table[x]) and not vocabulary.names_a_place(x)]
    counts = [x for x in numeric if not (vocabulary.names_a_rate(x) or vocabulary.names_a_code(x))]
    counts = [x for x in counts if words(x) & CASES or not vocabulary.names_a_group(x)]
    counts = [x for x in counts if not words(x) & vocabulary.OTHER_MEASURES]
    counts = [x for x in counts if not (x.startswith("column ") and _numbers_rows(table[x]))]
    understood = CASES | POSITIVES | CUMULATIVE | DAILY | vocabulary.FILLER | {"again"}
    exact = [x for x in counts if words(x) <= understood]
    rates = [x for x in numeric if vocabulary.names_a_rate(x)]
    # "Positives" come second: in Italy's file, the total of positives means active cases.
    found = (
        [x for x in exact if words(x) & CASES]
        or [x for x in exact if words(x) & POSITIVES]
        or [x for x in counts if words(x) & (CASES | POSITIVES)]
        or [x for x in counts if plain(x) not in DATES]
    )
    if not found and rates:
        raise InputError(
            f"The column {rates[0]!r} holds rates or averages, and the models need counts of cases."
        )
    if not found:
        raise InputError(
            f"No column holds case counts. The columns are {listing(list(table))}. A list with a row "
            "for each case must be counted by date first. " + settle("cases_column")
        )
    return found


def _numbers_rows(cells: pd.Series) -> bool:
    """Whether a column is only the row index that pandas or R saved."""
    return bool((pd.to_numeric(cells, errors="coerce").diff().dropna() == 1).all())
