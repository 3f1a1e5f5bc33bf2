"""Which column holds the counts?"""

from collections.abc import Iterator
from contextlib import contextmanager

import pandas as pd

from sihc.errors import InputError
from sihc_ext.reading import words as vocabulary
from sihc_ext.reading.cell_text import is_numeric
from sihc_ext.reading.names import listing, named_column
from sihc_ext.reading.options import COMPANIONS, Options, settle
from sihc_ext.reading.refusals import (
    MayBeLineListError,
    NotCountsError,
    OccupancyError,
    RefusalError,
)
from sihc_ext.reading.rows.selection import Selection
from sihc_ext.reading.subject import diseases
from sihc_ext.reading.words import CASES, POSITIVES, UNDERSTOOD, words


def _numbers_rows(cells: pd.Series) -> bool:
    """Whether a column is only the row index that pandas or R saved."""
    return bool((pd.to_numeric(cells, errors="coerce").diff().dropna() == 1).all())


def count_columns(table: pd.DataFrame) -> list[str]:
    """The columns that could count something."""
    numeric = [x for x in table if is_numeric(table[x]) and not vocabulary.names_a_place(x)]
    counts = [x for x in numeric if not (vocabulary.names_a_rate(x) or vocabulary.names_a_code(x))]
    counts = [x for x in counts if words(x) & CASES or not vocabulary.names_a_group(x)]
    counts = [x for x in counts if not vocabulary.names_only_a_period(x)]
    counts = [x for x in counts if not vocabulary.names_coverage(x)]
    return [x for x in counts if not (x.startswith("column ") and _numbers_rows(table[x]))]


def _is_whole(cells: pd.Series) -> bool:
    fractions = cells[cells.str.fullmatch(r"-?\d*[.,](?:\d\d?|\d{4,})")]
    return bool(fractions.str.fullmatch(r".*[.,]0+").all())


def _whole_columns(table: pd.DataFrame) -> list[str]:
    """The columns worth suggesting: fractions or occupancy would only be refused in their turn."""
    names = [name for name in count_columns(table) if not vocabulary.names_occupancy(name)]
    return [name for name in names if _is_whole(table[name])]


def _no_cases_error(table: pd.DataFrame) -> InputError:
    told, whole = "No column holds case counts.", _whole_columns(table)
    if measured := [name for name in whole if vocabulary.measure_in(name)]:
        return InputError(
            f"{told} Admissions or deaths, as in {listing(measured)}, give a trend but no level. "
            f"To read one: {settle('cases_column')}"
        )
    numeric = [name for name in table if is_numeric(table[name])]
    if rates := [name for name in numeric if vocabulary.names_a_rate(name)]:
        whole = [x for x in rates if vocabulary.may_name_counts(x) and _is_whole(table[x])]
        told = f"{rates[0]!r} is headed as rates or averages, and the models need counts of cases."
    elif present := [name for name in numeric if vocabulary.names_occupancy(name)]:
        told += (
            f" {listing(present)} counts who is ill or in hospital on each date, not who is new."
        )
    else:
        told += f" The columns are {listing(list(table))}."
    advice = f"If {listing(whole)} does count cases: {settle('cases_column')}" if whole else ""
    return (RefusalError if rates else MayBeLineListError)(told, advice)


def case_columns(table: pd.DataFrame, disease: str | None = None) -> list[str]:
    """The columns with the best claim to be the cases."""
    counts = [x for x in count_columns(table) if not vocabulary.names_another_measure(x)]
    counts = [x for x in counts if not diseases.is_of_another(x, disease)] or counts
    exact = [x for x in counts if all(diseases.is_of(y, disease) for y in words(x) - UNDERSTOOD)]
    # "Positives" come second: in Italy's file, the total of positives means active cases.
    found = (
        [x for x in exact if words(x) & CASES]
        or [x for x in exact if words(x) & POSITIVES]
        or [x for x in counts if words(x) & (CASES | POSITIVES)]
        or counts
    )
    if not found:
        raise _no_cases_error(table)
    return diseases.only_of(found, disease)


def _own_case_columns(table: pd.DataFrame, own: dict[str, str]) -> list[str]:
    """The same, among a region's own columns. `own` has their headings without its name."""
    if len(own) < 2:
        return list(own)
    counts = [x for x in count_columns(table) if x in own]
    cases = [x for x in counts if not vocabulary.names_another_measure(own[x])]
    return [x for x in cases if words(own[x]) <= UNDERSTOOD] or cases or list(own)


def admissions_column(table: pd.DataFrame, disease: str | None) -> str | None:
    """With --signal admissions, the one column of admissions need not be named."""
    found = [x for x in table if vocabulary.measure_in(x) == "admissions"]
    found = [x for x in found if not vocabulary.names_a_rate(x) and is_numeric(table[x])]
    found = [x for x in found if not vocabulary.names_coverage(x)]
    found = vocabulary.without_occupancy(diseases.only_of(found, disease))
    if len(found) > 1 and not vocabulary.names_occupancy(found[0]):
        raise InputError(f"The admissions could be in {listing(found)}. {settle('cases_column')}")
    return next(iter(found), None)


def asked_for(measure: str, options: Options) -> str | None:
    """The column that --cases-column names, unless it names the rows of `measure` instead."""
    name = options.cases_column
    return name if name and vocabulary.plain(name) != vocabulary.plain(measure) else None


def candidates(selection: Selection, options: Options) -> list[str]:
    """The column that the user named, or else those with the best claim to be the cases."""
    table = selection.table
    if name := asked_for(selection.measure, options):
        return [named_column(table, name)]
    taken = {vocabulary.plain(x) for x in map(options.companion, COMPANIONS) if x}
    free = table[[x for x in table if vocabulary.plain(x) not in taken]]
    return _own_case_columns(free, selection.own_columns) or case_columns(free, options.disease)


def daily_and_other(names: list[str]) -> tuple[str, str] | None:
    """Two candidates, if only one is headed as new counts. The other may be its running total."""
    daily = [name for name in names if words(name) & vocabulary.DAILY]
    if len(names) != 2 or len(daily) != 1:
        return None
    return daily[0], next(name for name in names if name not in daily)


def only_one(names: list[str]) -> str:
    if len(names) > 1:
        raise InputError(f"The cases could be in any of {listing(names)}. {settle('cases_column')}")
    return names[0]


@contextmanager
def suggesting_others(table: pd.DataFrame | None, name: str, heading: str) -> Iterator[None]:
    """If a column turns out to hold rates or occupancy, name the others, provided that there are any."""
    try:
        yield
    except (NotCountsError, OccupancyError) as error:
        columns = [] if table is None else _whole_columns(table)
        others = [other for other in columns if other != name]
        if isinstance(error, OccupancyError):
            others = [
                x for x in others if vocabulary.quantity_in(x) == vocabulary.quantity_in(name)
            ]
        remedy = f" If {listing(others)} has them: {settle('cases_column')}" if others else ""
        if isinstance(error, NotCountsError) and not vocabulary.names_a_rate(heading):
            remedy += f" If they are estimates of counts: {settle('counts', 'estimated')}"
        raise InputError(f"{error}{remedy}") from None
