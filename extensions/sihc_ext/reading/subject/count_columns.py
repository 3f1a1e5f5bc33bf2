"""Which column holds the counts?"""

import pandas as pd

from sihc.errors import InputError
from sihc_ext.reading import words as vocabulary
from sihc_ext.reading.cell_text import is_numeric
from sihc_ext.reading.names import listing, named_column
from sihc_ext.reading.options import COMPANIONS, Options, settle
from sihc_ext.reading.refusals import MayBeLineListError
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
    present = [name for name in numeric if vocabulary.names_occupancy(name)]
    if rates := [name for name in numeric if vocabulary.names_a_rate(name)]:
        whole = [x for x in rates if vocabulary.may_name_counts(x) and _is_whole(table[x])]
        told = f"{rates[0]!r} is headed as rates or averages, and the models need counts of cases."
    elif present:
        told += f" The sum of {listing(present)} is bed-days or days of illness."
    else:
        told += f" The columns are {listing(list(table))}."
    advice = f"If {listing(whole)} does count cases: {settle('cases_column')}" if whole else ""
    return (InputError if rates or present else MayBeLineListError)(told, advice)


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


def candidates(
    table: pd.DataFrame, measure: str, own: dict[str, str], options: Options
) -> list[str]:
    """The column that the user named, or else those with the best claim. See `Selection`."""
    if (name := options.cases_column) and vocabulary.plain(name) != vocabulary.plain(measure):
        return [named_column(table, name)]
    taken = {vocabulary.plain(x) for x in map(options.companion, COMPANIONS) if x}
    free = table[[x for x in table if vocabulary.plain(x) not in taken]]
    return _own_case_columns(free, own) or case_columns(free, options.disease)


def instead_of(name: str, table: pd.DataFrame) -> str:
    """The advice for a column that turns out to hold rates or occupancy, if there are others."""
    others = [x for x in _whole_columns(table) if x != name]
    if vocabulary.names_occupancy(name):
        others = [x for x in others if vocabulary.quantity_in(x) == vocabulary.quantity_in(name)]
    return f"If {listing(others)} has them: {settle('cases_column')}" if others else ""
