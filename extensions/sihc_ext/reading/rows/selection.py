"""The record of which rows are read."""

from dataclasses import dataclass, field

import pandas as pd


@dataclass(frozen=True, kw_only=True)
class Selection:
    """One region's rows of one measure. A "unit" is a sub-region, an age band or another part."""

    table: pd.DataFrame
    region: str
    units: pd.Series  # The unit of each row.
    labels: pd.DataFrame  # What the file calls each unit, in each column that tells them apart.
    measure: str = ""  # As the file spells it, if a column names each row's measure.
    # Where each region has columns of its own: their headings, with and without its name.
    own_columns: dict[str, str] = field(default_factory=dict)
    # The table before any rows were chosen, if those of other measures were left out.
    all_measures: pd.DataFrame | None = None
