"""Which column, or which label in a column, marks the imported cases?"""

import re

import pandas as pd

from sihc.errors import InputError
from sihc_ext.reading import words as vocabulary
from sihc_ext.reading.cell_text import is_missing, is_numeric
from sihc_ext.reading.labels import key
from sihc_ext.reading.names import MANY, listing, named_column
from sihc_ext.reading.options import Options
from sihc_ext.reading.words import plain, spaced, words

_IMPORTED = r"import(s|ed|ad[oa]s?|ee?s?|at[oi]|ierte?|ations?)?"
# These words only prompt a note or a question.
_HINT = re.compile(rf"\b({_IMPORTED}|travel\w*|abroad|overseas|foreign)\b|輸入|输入|境外")
_PLAINLY = re.compile(rf"(is |cas\w* )?{_IMPORTED}( cas\w*)?")
_DENIED = re.compile(rf"(not|non|no) {_IMPORTED}( cas\w*)?")
YES, NO = {"yes", "y", "true", "t", "1"}, {"no", "n", "false", "f", "0"}
MOST_LABELS = 30  # A column with more holds names or remarks.


def _spellings(cells: pd.Series, name: str) -> list[str]:
    return [text for text in cells.unique() if key(text) == key(name)]


def _holds_classes(cells: pd.Series) -> bool:
    return cells.nunique() <= MOST_LABELS and not is_numeric(cells)


def find_column(table: pd.DataFrame, name: str) -> tuple[str, tuple[str, ...]]:
    """The column that --imported-column means, and the label in it, if that is what it names."""
    if not any(plain(x) == plain(name) for x in table):
        found = [x for x in table if _holds_classes(table[x]) and _spellings(table[x], name)]
        if len(found) == 1:
            return found[0], (name,)
    return named_column(table, name), ()


def holds_labels(table: pd.DataFrame, column: str, options: Options) -> bool:
    """Whether the column marks rows as imported, and does not count them."""
    cells = table[column]
    if options.counts == "rows":
        return True
    if not is_numeric(cells):
        return not is_missing(cells).all()
    if set(map(key, cells.unique())) != {"0", "1"}:
        return False
    # A flag gives most dates two rows, which differ in nothing else but their counts.
    keys = [x for x in table if not is_numeric(table[x]) or vocabulary.names_a_period(x)]
    rows = table[[*keys, column]]
    return bool(keys) and bool(rows.duplicated(keys).any()) and not rows.duplicated().any()


def imported_labels(cells: pd.Series, given: tuple[str, ...]) -> list[str]:
    """The labels that mean imported: those given, or else the one that plainly says so."""
    column, labels = str(cells.name), list(cells[~is_missing(cells)].unique())
    for name in given:
        if not _spellings(cells, name):
            raise InputError(
                f"No row has {name!r} in {column!r}. --imported-label can pick "
                f"{listing(labels, MANY)}."
            )
    if given:
        return list(dict.fromkeys(text for name in given for text in _spellings(cells, name)))
    if _PLAINLY.fullmatch(spaced(column)) and {key(x) for x in labels} <= YES | NO | {"unknown"}:
        return [x for x in labels if key(x) in YES]
    hinted = [x for x in labels if _HINT.search(spaced(x)) and not _DENIED.fullmatch(spaced(x))]
    if hinted and all(_PLAINLY.fullmatch(spaced(x)) for x in hinted):
        return hinted
    raise InputError(
        f"Which label in {column!r} means imported? It has {listing(labels, MANY)}. Name it with "
        "--imported-label LABEL (in Python, imported_label=), and repeat that for several. If "
        "none does, leave out --imported-column."
    )


def are_origins(column: str, others: list[str]) -> bool:
    """Whether the other labels only say where cases arose, so that none can hold the imports.

    A table that was melted from columns has measures for labels instead, such as "cases".
    """
    counted = vocabulary.UNDERSTOOD | vocabulary.COUNT_WORDS | vocabulary.TOTALS
    return not (
        words(column) & (vocabulary.MEASURE_HEADINGS - {"type"} | {"name", "key"})
        or any(words(x) & (counted - NO) or vocabulary.names_another_measure(x) for x in others)
    )


def likely_column(table: pd.DataFrame) -> str | None:
    """A column whose heading or labels suggest imported cases, unless it shows that there are none."""
    for name in table:
        cells = table[name]
        if _HINT.search(spaced(name)) and not vocabulary.names_a_period(name):
            if {key(x) for x in cells[~is_missing(cells)].unique()} - NO:
                return name
        elif _holds_classes(cells):
            # Among regions, "Overseas" is just another.
            suggests = _PLAINLY.fullmatch if vocabulary.names_a_place(name) else _HINT.search
            if any(suggests(spaced(x)) for x in cells.unique()):
                return name
    return None
