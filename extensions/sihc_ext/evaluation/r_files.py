"""A data frame that R saved."""

import warnings

import pandas as pd

from sihc_paper.sources import fetch


def r_table(name: str) -> pd.DataFrame:
    """The one table in a pinned .rda file. Its dates stay as days since 1970."""
    import rdata  # Slow to import.

    with warnings.catch_warnings(action="ignore"):  # About R classes that we do not need.
        (table,) = rdata.read_rda(fetch(name)).values()
    return table
