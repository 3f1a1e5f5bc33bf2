"""A sampler can converge perfectly on a model that is wrong. Check it against the recent counts."""

import numpy as np
import pandas as pd

from sihc.data.series import DAY
from sihc.models.base import Paths
from sihc.support.compiling import Array

# Over this many recent days, fitted and reported cases may differ by at most this factor.
TOLERANCES = {14: 1.5, 7: 2.0}
POISSON_SDS = 3.0  # In a small place, a gap must also be too large for chance.


def recent_misfit(paths: Paths, table: pd.DataFrame, shares: Array | None = None) -> str | None:
    """A sentence when the reports that the model expects are far from those in `table`.

    `shares`, [draw, report], is how much of each of the newest reports is thought to be in.
    """
    totals = np.cumsum(np.nan_to_num(paths.expected_cases), axis=1)
    ends = paths.dates.get_indexer(table["date"])
    expected = totals[:, ends] - totals[:, ends - table["days"].to_numpy()]
    if shares is not None:
        expected[:, -shares.shape[1] :] *= shares
    table = table.assign(fitted=np.median(expected, axis=0))
    for days, factor in TOLERANCES.items():
        recent = table[table["date"] > paths.dates[-1] - days * DAY]
        fitted, reported = recent["fitted"].sum(), recent["cases"].sum()
        low, high = sorted((fitted, reported))
        if high > factor * low and high - low > POISSON_SDS * np.sqrt(high):
            covered = recent["days"].sum()
            when = (
                f"the last {days} days" if covered == days else f"its {covered} newest fitted days"
            )
            return (
                f"The model does not fit the recent counts: it gives {fitted:,.0f} cases in {when}, "
                f"where {reported:,.0f} were reported. Do not use its estimate of the infectious, "
                "or its forecasts."
            )
    return None
