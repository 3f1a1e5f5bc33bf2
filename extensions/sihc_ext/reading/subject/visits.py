"""Emergency visits, where a file has them as one more measure beside its admissions."""

import pandas as pd

from sihc_ext.reading.context import Reading
from sihc_ext.reading.rows.labels import stratifiers
from sihc_ext.reading.words import MEASURE_HEADINGS, words


def read_visits(
    table: pd.DataFrame, column: str, rows: pd.DataFrame, own: pd.DataFrame, reading: Reading
) -> pd.Series | None:
    """By date, as last published. `table` has every measure, and `own` the region's counts."""
    for name in table:
        if words(name) & MEASURE_HEADINGS:
            kinds = [kind for kind in table[name].unique() if "visits" in words(kind)]
            if len(kinds) != 1 or (table.loc[own.index, name] == kinds[0]).any():
                continue
            found = table[table[name] == kinds[0]]
            for label in stratifiers(own, reading.options):
                if own[label].nunique() > 1:
                    return None  # Shares of sub-regions cannot be added up.
                found = found[found[label] == own[label].iloc[0]]
            cells = rows.loc[found.index].assign(
                value=pd.to_numeric(found[column], errors="coerce")
            )
            cells = cells.sort_values("published") if "published" in cells else cells
            if len(visits := cells[cells["value"] >= 0].groupby("date")["value"].last()):
                reading.note("visits", f"Also read {kinds[0]!r}, which shows the seasons.")
                return visits
    return None
