"""The columns whose cells name things, such as places and age bands, and how names are matched."""

import pandas as pd

from sihc_ext.reading import words as vocabulary
from sihc_ext.reading.cell_text import is_numeric
from sihc_ext.reading.names import named_column
from sihc_ext.reading.options import Options
from sihc_ext.reading.words import names_a_place, plain, words


def _is_label(name: str, cells: pd.Series) -> bool:
    is_coded_subject = vocabulary.subject_in(name) and vocabulary.names_a_code(name)
    return bool(names_a_place(name) or is_coded_subject or not is_numeric(cells))


def label_columns(table: pd.DataFrame, options: Options) -> list[str]:
    """The columns that name things, as opposed to counting them."""
    chosen = options.region_column and named_column(table, options.region_column)
    counted = [x for x in table if options.cases_column and plain(x) == plain(options.cases_column)]
    names = [x for x in table if not (x in counted and is_numeric(table[x]))]
    return [x for x in names if x == chosen or (_is_label(x, table[x]) and (table[x] != "").any())]


def stratifiers(table: pd.DataFrame, options: Options) -> list[str]:
    """The columns of places, age bands and the like, and those where --where keeps several values."""
    places = [name for name in label_columns(table, options) if names_a_place(name)]
    groups = [x for x in table if vocabulary.names_a_group(x) and not words(x) & vocabulary.CASES]
    groups += [name for name in table if len(options.wanted_in(name)) > 1 and name not in groups]
    return places + [name for name in groups if name not in (*places, options.cases_column)]


def key(text: str) -> str:
    """Spreadsheets turn the code 06037 into 6037 or 6037.0, and all three must match."""
    digits = text.removesuffix(".0")
    return digits.lstrip("0") or "0" if digits.isdigit() else plain(text)
