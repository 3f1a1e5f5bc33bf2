"""Which column holds the counts?"""

from collections.abc import Iterator
from contextlib import contextmanager

import pandas as pd

from sihc.data.reading import words as vocabulary
from sihc.data.reading.cell_text import is_numeric
from sihc.data.reading.names import listing
from sihc.data.reading.options import Options, settle
from sihc.data.reading.refusals import NotCountsError
from sihc.data.reading.rows.line_lists import IF_A_LINE_LIST
from sihc.data.reading.words import CASES, POSITIVES, UNDERSTOOD, words
from sihc.errors import InputError

FEWEST_NUMBERED_ROWS = 20


def _numbers_rows(cells: pd.Series) -> bool:
    """Whether a column is only the row index that pandas or R saved."""
    return bool((pd.to_numeric(cells, errors="coerce").diff().dropna() == 1).all())


def without_row_numbers(table: pd.DataFrame, options: Options) -> pd.DataFrame:
    """An id that differs on every row is not the code of a place."""
    ids = [
        name
        for name in table
        if "id" in words(name) and name not in (options.cases_column, options.region_column)
    ]
    many = len(table) > FEWEST_NUMBERED_ROWS
    return table.drop(columns=[name for name in ids if many and table[name].is_unique])


def count_columns(table: pd.DataFrame) -> list[str]:
    """The columns that could count something."""
    numeric = [x for x in table if is_numeric(table[x]) and not vocabulary.names_a_place(x)]
    counts = [x for x in numeric if not (vocabulary.names_a_rate(x) or vocabulary.names_a_code(x))]
    counts = [x for x in counts if words(x) & CASES or not vocabulary.names_a_group(x)]
    counts = [x for x in counts if not vocabulary.names_only_a_period(x)]
    return [x for x in counts if not (x.startswith("column ") and _numbers_rows(table[x]))]


def _whole_columns(table: pd.DataFrame) -> list[str]:
    """The columns worth suggesting: one with fractions would only be refused in its turn."""
    fraction = r"-?\d*[.,](?:\d\d?|\d{4,})"
    cells = {name: table[name].drop_duplicates() for name in count_columns(table)}
    return [
        name
        for name, values in cells.items()
        if not (values.str.fullmatch(fraction) & ~values.str.fullmatch(r".*[.,]0+")).any()
    ]


def _no_cases_error(table: pd.DataFrame) -> InputError:
    if measured := [name for name in count_columns(table) if vocabulary.measure_in(name)]:
        return InputError(
            f"No column holds case counts. Admissions or deaths, as in {listing(measured)}, give a "
            f"trend but no level. To read one, name it with --cases-column (in Python, cases_column=)."
        )
    if rates := [x for x in table if is_numeric(table[x]) and vocabulary.names_a_rate(x)]:
        return InputError(
            f"The column {rates[0]!r} holds rates or averages, and the models need counts of cases."
        )
    others = _whole_columns(table)
    return InputError(
        f"No column holds case counts. The columns are {listing(list(table))}. {IF_A_LINE_LIST}"
        + (f" If {listing(others)} does count cases: {settle('cases_column')}" if others else "")
    )


def case_columns(table: pd.DataFrame) -> list[str]:
    """The columns with the best claim to be the cases."""
    counts = [x for x in count_columns(table) if not vocabulary.names_another_measure(x)]
    exact = [x for x in counts if words(x) <= UNDERSTOOD]
    # "Positives" come second: in Italy's file, the total of positives means active cases.
    found = (
        [x for x in exact if words(x) & CASES]
        or [x for x in exact if words(x) & POSITIVES]
        or [x for x in counts if words(x) & (CASES | POSITIVES)]
        or counts
    )
    if not found:
        raise _no_cases_error(table)
    return found


def own_case_columns(table: pd.DataFrame, own: dict[str, str]) -> list[str]:
    """The same, among a region's own columns. `own` has their headings without its name."""
    if len(own) < 2:
        return list(own)
    counts = [x for x in count_columns(table) if x in own]
    cases = [x for x in counts if not vocabulary.names_another_measure(own[x])]
    return [x for x in cases if words(own[x]) <= UNDERSTOOD] or cases or list(own)


@contextmanager
def suggesting_others(table: pd.DataFrame, name: str) -> Iterator[None]:
    """If a column turns out to hold rates, name the others, provided that there are any."""
    try:
        yield
    except NotCountsError as error:
        others = [other for other in _whole_columns(table) if other != name]
        remedy = f" If {listing(others)} has them: {settle('cases_column')}" if others else ""
        raise InputError(f"{error}{remedy}") from None
