"""Two invented regions, for the examples in docstrings."""

from functools import cache

import pandas as pd

from sihc_ext.region.adaptive.two_waves import POPULATION, two_waves
from sihc_ext.region.batch.many import Batch, fit_many

REGIONS = ("North", "South")


def example_tables() -> tuple[pd.DataFrame, pd.DataFrame]:
    """The regions' cumulative cases by date, and their populations."""
    cases = [
        two_waves(k, days=43).series.to_frame().assign(region=x) for k, x in enumerate(REGIONS)
    ]
    return pd.concat(cases), pd.DataFrame({"region": REGIONS, "population": POPULATION})


@cache
def example_batch() -> Batch:
    """The fits of both regions."""
    return fit_many(*example_tables(), progress=False)
