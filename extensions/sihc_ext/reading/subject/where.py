"""Keep the rows that --where and --disease ask for."""

import pandas as pd

from sihc.errors import InputError
from sihc_ext.reading.context import Reading
from sihc_ext.reading.labels import key, label_columns
from sihc_ext.reading.names import MANY, listing, named_column
from sihc_ext.reading.subject import diseases, unlike


def _having(table: pd.DataFrame, column: str, wanted: tuple[str, ...]) -> pd.DataFrame:
    values, kept = list(table[column].unique()), []
    for value in wanted:
        # Only the exact spelling tells "A+" from "A-", or "<65" from "65+".
        found = [value] if value in values else [x for x in values if key(x) == key(value)]
        if not found:
            raise InputError(
                f"No row has {value!r} in {column!r}. --where can pick {listing(values, MANY)}."
            )
        kept += found
    return table[table[column].isin(kept)]


def keep_wanted(table: pd.DataFrame, reading: Reading) -> pd.DataFrame:
    """The rows that meet every condition, and are of the --disease where a column names several."""
    for name, values in reading.options.where.items():
        table = _having(table, named_column(table, name), values)
    disease = reading.options.disease
    for name in label_columns(table, reading.options) if disease else ():
        if reading.options.wanted_in(name):
            continue
        kept = [text for text in table[name].unique() if diseases.is_of(text, disease)]
        if kept and unlike.holds_diseases(table[name]):
            reading.note("disease", f"Kept the rows where {name!r} is {listing(kept)}.", "disease")
            table = table[table[name].isin(kept)]
    return table
