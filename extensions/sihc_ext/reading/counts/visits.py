"""Emergency visits, where a file has them as one more measure beside its admissions."""

import pandas as pd

from sihc.errors import InputError
from sihc_ext.reading.context import Reading
from sihc_ext.reading.dates.shapes import Long
from sihc_ext.reading.rows.selection import Selection, other_measures, select_other
from sihc_ext.reading.words import words


def read_visits(shape: Long, own: Selection, name: str, reading: Reading) -> pd.Series | None:
    """By date, as last published. `own` has the region's counts, which are under `name`."""
    found = {x: column for x, column in other_measures(shape, own).items() if "visits" in words(x)}
    if len(found) != 1 or own.units.nunique() > 1:  # Shares of sub-regions cannot be added up.
        return None
    measure, column = found.popitem()
    try:
        cells = shape.cells(select_other(shape, column, measure, reading).units, name, reading)
    except InputError:  # As when only other regions have them.
        return None
    cells = cells.assign(value=pd.to_numeric(cells["text"], errors="coerce"))
    cells = cells.sort_values("published") if "published" in cells else cells
    visits = cells[cells["value"] >= 0].groupby("date")["value"].last()
    if visits.empty or cells["unit"].nunique() > 1:
        return None
    reading.note("visits", f"Also read {measure!r}, which shows the seasons.")
    return visits
