"""A level that is unusual for its region is pulled back, and the pull adds to the usual growth.

A disease with seasons has a usual level for the time of year, in `season.py`. COVID-19's cases had
none, so theirs comes from the region's own last year. No absolute level enters either.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from sihc.compiling import Array
from sihc_ext.region.trusted import totals_by_day
from sihc_ext.series.case_series import CaseSeries

FADING_DAYS = 56  # The half-life of any pull.
# docs/forecasts.md says how these were chosen.
BUILDING_DAYS = 28  # A rebound takes time: its shortfall from full strength halves in this long.
PEAK_WEEKS, USUAL_WEEKS = 26, 52
UNDER_PEAK, UNDER_USUAL = 0.05, 0.1  # Added to g, for each factor of e that the level is under.
STRONGEST = 0.5  # Few of the tuning series went further.


def weekly_counts(series: CaseSeries, weeks: int, log_shares: Sequence[float] = ()) -> pd.Series:
    """Up to `weeks` whole weeks, counted back along `totals_by_day`. One is added, for their logs."""
    totals = totals_by_day(series, log_shares)
    ends = pd.date_range(end=totals.index[-1], periods=weeks + 1, freq="7D")
    return totals.reindex(ends).diff().dropna() + 1


def fading(days: np.ndarray) -> Array:
    """For days counted from the last report."""
    return (days >= 0) * 0.5 ** (np.maximum(days, 0) / FADING_DAYS)


def building(days: np.ndarray) -> Array:
    """The pull's strength, by days since the last report: it builds up, and then fades."""
    return (1 - 0.5 ** (np.maximum(days, 0) / BUILDING_DAYS)) * fading(days)


def rebound(series: CaseSeries, log_shares: Sequence[float] = ()) -> float:
    """The pull on cases that are far under their last peak, or under their usual level."""
    weeks = np.log(weekly_counts(series, USUAL_WEEKS + 2, log_shares))
    steady = weeks.rolling(3).median().dropna()  # So that one odd week is no peak.
    if steady.empty:
        return 0.0
    under_peak = max(steady.tail(PEAK_WEEKS).max() - weeks.iloc[-1], 0)
    under_usual = max(steady.median() - weeks.iloc[-1], 0)
    return float(min(UNDER_PEAK * under_peak + UNDER_USUAL * under_usual, STRONGEST))
