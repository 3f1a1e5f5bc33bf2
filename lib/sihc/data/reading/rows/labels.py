"""The columns whose cells name things, such as places and age bands, and how names are matched."""

import pandas as pd

from sihc.data.reading import words as vocabulary
from sihc.data.reading.cell_text import is_numeric
from sihc.data.reading.names import named_column
from sihc.data.reading.options import Options
from sihc.data.reading.words import names_a_place, plain, words


def label_columns(table: pd.DataFrame, options: Options) -> list[str]:
    """The columns that name things, as opposed to counting them."""
    chosen = options.region_column and named_column(table, options.region_column)
    return [
        name
        for name in table
        if name == chosen
        or ((names_a_place(name) or not is_numeric(table[name])) and (table[name] != "").any())
    ]


def stratifiers(table: pd.DataFrame, options: Options) -> list[str]:
    """The columns of places, age bands and the like."""
    places = [name for name in label_columns(table, options) if names_a_place(name)]
    groups = [x for x in table if vocabulary.names_a_group(x) and not words(x) & vocabulary.CASES]
    return places + [name for name in groups if name not in (*places, options.cases_column)]


def key(text: str) -> str:
    """Spreadsheets turn the code 06037 into 6037 or 6037.0, and all three must match."""
    digits = text.removesuffix(".0")
    return digits.lstrip("0") or "0" if digits.isdigit() else plain(text)
