"""A sampler can converge perfectly on a model that is wrong. Check it against the recent counts."""

import numpy as np
import pandas as pd

from sihc.data.series import DAY
from sihc.models.base import Paths

# Over this many recent days, fitted and reported cases may differ by at most this factor.
TOLERANCES = {14: 1.5, 7: 2.0}
POISSON_SDS = 3.0  # In a small place, a gap must also be too large for chance.


def recent_misfit(paths: Paths, table: pd.DataFrame) -> str | None:
    """A sentence when the fitted cases are far from the reports in `table`."""
    daily = np.cumsum(np.nan_to_num(np.median(paths.expected_cases, axis=0)))
    ends = paths.dates.get_indexer(table["date"])
    table = table.assign(fitted=daily[ends] - daily[ends - table["days"].to_numpy()])
    for days, factor in TOLERANCES.items():
        recent = table[table["date"] > paths.dates[-1] - days * DAY]
        low, high = sorted((recent["fitted"].sum(), recent["cases"].sum()))
        if high > factor * low and high - low > POISSON_SDS * np.sqrt(high):
            return (
                f"The model does not fit the recent counts: it gives {recent['fitted'].sum():,.0f} "
                f"cases in the last {days} days, where {recent['cases'].sum():,.0f} were reported. "
                "Do not use its estimate of the infectious, or its forecasts."
            )
    return None
