"""What earlier years say of growth at this time of year."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.ndimage import gaussian_filter1d

from sihc.data.series import DAY, CaseSeries
from sihc.region.adaptive.pull import fading, weekly_counts
from sihc.support.compiling import Array

YEAR, MOST_YEARS = 52, 3  # Weeks, and years looked back.
LEAST_WEEKS = YEAR + 4
FLOOR = 0.005  # Of the mean. It keeps an empty week off the bottom of the log scale.
# docs/forecasts.md says how these were chosen.
SMOOTHING_WEEKS = 0.8
WEIGHT = 0.9
PULL = 0.06  # A week, of the log gap between the level and its usual value.


class Season(NamedTuple):
    """In logs a week."""

    growth: Array  # Into each week, from a year before the last report to a year after it.
    pull: float  # Toward the usual level.

    def by_day(self, days: np.ndarray) -> Array:
        """Growth per day, for days counted from the last report. Weeks are centred 3 days back."""
        weekly = np.interp((days + 7) / 7, np.arange(-YEAR, YEAR + 1), self.growth, right=0.0)
        return (weekly + self.pull * fading(days)) / 7


def weekly_history(series: CaseSeries) -> pd.Series | None:
    """The counts by week, or the emergency visits if they go further back. None if under a year."""
    weeks = pd.date_range(end=series.end, periods=(MOST_YEARS + 1) * YEAR, freq="7D")
    history = weekly_counts(series, len(weeks) - 1)
    if series.visits is not None and len(visits := series.visits[: series.end].dropna()):
        daily = visits.asfreq("D").bfill().rolling(7, min_periods=1).mean()
        longer = daily.reindex(weeks, method="ffill", tolerance=14 * DAY).dropna()
        if len(longer) > len(history) and longer.index[-1] == series.end and longer.any():
            history = longer + FLOOR * longer.mean()
    return history if len(history) >= LEAST_WEEKS else None


def season_of(history: pd.Series, lasting: float) -> Season:
    """`lasting` is the share of the change from earlier years that is not expected to reverse."""
    values = history.to_numpy()
    logs, last = np.log(values), len(values) - 1
    years = [YEAR * k for k in range(1, MOST_YEARS + 1) if last > YEAR * k]
    steps, smooth = (
        gaussian_filter1d(x, SMOOTHING_WEEKS, mode="nearest") for x in (np.diff(logs), logs)
    )
    weeks = last - 1 + np.arange(-YEAR, YEAR + 1)
    growth = np.mean([steps[np.maximum(weeks - back, 0)] for back in years], axis=0)
    gap = logs[-1] - np.mean([smooth[last - back] for back in years])
    for back in (compared := [x for x in years if len(values) - x >= 20]):
        earlier = values[:-back][-YEAR:]
        gap -= lasting * np.log(values[-len(earlier) :].sum() / earlier.sum()) / len(compared)
    return Season(WEIGHT * growth, float(-PULL * gap))
