"""Two invented regions, for the examples in docstrings."""

import pandas as pd

from sihc_ext.region.adaptive.two_waves import POPULATION, two_waves

REGIONS = ("North", "South")


def example_tables() -> tuple[pd.DataFrame, pd.DataFrame]:
    """The regions' cumulative cases by date, and their populations."""
    cases = [
        two_waves(k, days=43).series.to_frame().assign(region=x) for k, x in enumerate(REGIONS)
    ]
    return pd.concat(cases), pd.DataFrame({"region": REGIONS, "population": POPULATION})
