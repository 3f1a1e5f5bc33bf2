"""Never add up unlike things.

Places, ages and sexes are parts of one count. Diseases, measures and statuses never are. Any other
label may be either, so the user is asked.
"""

import re

import pandas as pd

from sihc.errors import InputError
from sihc_ext.reading import words as vocabulary
from sihc_ext.reading.cell_text import is_missing
from sihc_ext.reading.context import Reading
from sihc_ext.reading.labels import label_columns, stratifiers
from sihc_ext.reading.names import MANY, listing
from sihc_ext.reading.options import choose_rows
from sihc_ext.reading.subject import diseases
from sihc_ext.reading.words import plain

_STATUS = re.compile(
    r"\b(confirmed|probable|possible|suspect(ed)?|provisional|preliminary|final|revised|negative"
    r"|positive|confirmado|sospechoso|suspeito)\b"
)
_NOT_A_CASE = re.compile(
    r"\b(not a case|non ?case|discarded|ruled out|descartad[oa]|kein fall|deleted|withdrawn)\b"
)
_CONFIRMED = re.compile(r"^(lab\w* |pcr |caso )?(confirm|positiv|detected)")


def _values(cells: pd.Series) -> list[str]:
    return [text for text in cells.unique() if text]


def holds_measures(cells: pd.Series) -> bool:
    """Whether a column's labels name different measures, as tests and detections are."""
    values = _values(cells)
    if vocabulary.names_a_place(str(cells.name)):
        return False
    if len({vocabulary.quantity_in(text) for text in values} - {None}) > 1:
        return True
    # Beside a total, the other values are its parts, whatever the heading.
    has_total = any(map(vocabulary.names_a_total, values))
    return vocabulary.subject_in(str(cells.name)) == "measures" and not has_total


def holds_diseases(cells: pd.Series) -> bool:
    if vocabulary.subject_in(str(cells.name)) == "diseases":
        return len({plain(text) for text in _values(cells)}) > 1
    return len(diseases.named_by_rows(cells)) > 1 and cells.nunique() > 1


def _kind_of(cells: pd.Series) -> str | None:
    """What a column that tells a date's rows apart holds, if that is never added up."""
    values = _values(cells)
    if len({frozenset(diseases.named_in(text)) for text in values}) > 1:
        return "diseases"
    if holds_measures(cells):
        return "measures"
    statuses = {match[0] for text in values if (match := _STATUS.search(plain(text)))}
    is_status = len(statuses) > 1 or vocabulary.subject_in(str(cells.name)) == "statuses"
    return "statuses" if is_status and not any(map(vocabulary.names_a_total, values)) else None


def _refusal(cells: pd.Series, kind: str) -> InputError:
    values, name = _values(cells), str(cells.name)
    advice = choose_rows(name)
    if kind == "diseases" and len({frozenset(diseases.named_in(x)) for x in values}) == 1:
        advice += " Repeat it to add up types of one disease."
    elif kind == "statuses":
        advice += " Repeat it to add up several."
    return InputError(
        f"The column {name!r} has {listing(values, MANY)}, and different {kind} are never added "
        f"up. {advice}"
    )


def _tells_apart(cells: pd.Series, keys: pd.DataFrame) -> bool:
    """Whether rows with the same keys have different labels."""
    rows = keys.assign(**{" label": cells.to_numpy()})[(cells != "").to_numpy()].drop_duplicates()
    return bool(rows.assign(**{" label": ""}).duplicated().any())


def without_non_cases(table: pd.DataFrame, reading: Reading) -> pd.DataFrame:
    """Leave out the rows that say that they are not cases."""
    for name in label_columns(table, reading.options):
        marks = [x for x in table[name].unique() if _NOT_A_CASE.search(plain(x))]
        marked = table[name].isin(marks)
        if marks and not marked.all() and not reading.options.wanted_in(name):
            told = f"Left out {marked.sum():,} rows where {name!r} is {listing(marks)}."
            reading.note("not_cases", told, "where")
            table = table[~marked]
    return table


def doubt_unconfirmed(table: pd.DataFrame, reading: Reading) -> None:
    """Beside "confirmed", any other label in a line list may mark a person who is no case."""
    for name in label_columns(table, reading.options):
        values = _values(table[name])
        sure = [x for x in values if _CONFIRMED.search(plain(x))]
        doubtful = [x for x in values if x not in sure and "probable" not in plain(x)]
        if doubtful and sure and not reading.options.wanted_in(name):
            reading.doubt(
                "unconfirmed",
                f"Every row was counted as a case, but {name!r} has {listing(doubtful)} as well "
                f"as {listing(sure)}. {choose_rows(name)} Repeat it to keep several values.",
                "where",
            )


def refuse_unlike(table: pd.DataFrame, dates: pd.DataFrame | None, reading: Reading) -> None:
    """Refuse rows of several diseases, or several measures or statuses for one date and place.

    `dates` has what dates each row, and no columns for a wide table. It is None for a line list.
    """
    options = reading.options
    varied = [name for name in label_columns(table, options) if table[name].nunique() > 1]
    for name in varied:
        named = set().union(*map(diseases.named_in, options.wanted_in(name)))
        # The user may add up the types of one disease, by naming each.
        if holds_diseases(table[name]) and not (options.wanted_in(name) and len(named) <= 1):
            raise _refusal(table[name], "diseases")
    if dates is None:
        return
    parts = stratifiers(table, options)
    for name in varied:
        if vocabulary.names_a_place(name) or not (kind := _kind_of(table[name])):
            continue
        if kind == "statuses" and (options.duplicates == "last" or options.wanted_in(name)):
            continue
        keys = table[[x for x in parts if x != name]].join(dates.add_prefix(" "))
        if _tells_apart(table[name], keys):
            raise _refusal(table[name], kind)


def check_other_labels(cells: pd.DataFrame, table: pd.DataFrame, reading: Reading) -> None:
    """Ask about any other label that tells one unit's counts apart. See `Shape.cells`."""
    keys, how = [x for x in ("date", "unit", "published") if x in cells], reading.options.duplicates
    cells = cells[cells.duplicated(keys, keep=False) & cells["date"].notna()]
    if cells.empty or how == "last":
        return
    if how is None:  # Rows that only repeat a count are judged later, as duplicates.
        cells = cells[~is_missing(cells["text"])].drop_duplicates([*keys, "text"])
    names = label_columns(table, reading.options)
    if len(table) > MANY:  # Then a label that differs on every row is an id.
        names = [name for name in names if not table[name].is_unique]
    for name in sorted(names, key=lambda name: table[name].nunique()):
        if not _tells_apart(table[name].loc[cells["row"]], cells[keys]):
            continue
        values = listing(_values(table[name]), MANY)
        if how is None:
            raise InputError(
                f"The column {name!r} has {values}, which may be unlike things. {choose_rows(name)} "
                "Only if they are separate parts of one count, add them with --duplicates sum."
            )
        reading.note("summed", f"Added up the values of {name!r}: {values}.", "where")
