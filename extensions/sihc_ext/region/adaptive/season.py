"""What earlier years say of growth at this time of year."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.ndimage import gaussian_filter1d

from sihc.compiling import Array
from sihc.counts import DAY
from sihc_ext.region.adaptive.pull import fading, weekly_counts
from sihc_ext.series.case_series import CaseSeries

YEAR, MOST_YEARS = 52, 3  # Weeks, and years looked back.
LEAST_WEEKS = YEAR + 4
LONGEST_REPORT_DAYS = 35  # A report that covers more says nothing of its single weeks.
FEWEST_COMPARED = 20  # Weeks, to tell whether a year was higher than an earlier one.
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


def _known_weeks(series: CaseSeries, weeks: int) -> pd.Series:
    """The weeks of a long silence are NaN, or its start would look like the end of a season."""
    counts, reports = weekly_counts(series, weeks), series.reports
    for silence in reports[reports["days"] > LONGEST_REPORT_DAYS].itertuples():
        counts.loc[silence.date - (silence.days - 1) * DAY : silence.date + 6 * DAY] = np.nan
    return counts


def weekly_history(series: CaseSeries) -> pd.Series | None:
    """The counts by week, or the emergency visits if they go further back. None if under a year."""
    weeks = pd.date_range(end=series.end, periods=(MOST_YEARS + 1) * YEAR, freq="7D")
    history = _known_weeks(series, len(weeks) - 1)
    if series.visits is not None and len(visits := series.visits[: series.end].dropna()):
        daily = visits.asfreq("D").bfill().rolling(7, min_periods=1).mean()
        longer = daily.reindex(weeks, method="ffill", tolerance=14 * DAY).dropna()
        if len(longer) > len(history) and longer.index[-1] == series.end and longer.any():
            history = longer + FLOOR * longer.mean()
    return history if len(history) >= LEAST_WEEKS else None


def _over_usual(values: Array, years: list[int], lasting: float) -> float:
    """The log of the last week over its like in the years that are known, less a lasting change."""
    logs = np.log(values)
    earlier = gaussian_filter1d(logs, SMOOTHING_WEEKS, mode="nearest")[[-1 - x for x in years]]
    gaps = logs[-1] - earlier
    if np.isnan(gaps).all():
        return 0.0
    changes = []
    for back in years:
        then, now = values[:-back][-YEAR:], values[back:][-YEAR:]
        known = ~np.isnan(then + now)
        if known.sum() >= FEWEST_COMPARED:
            changes.append(np.log(now[known].sum() / then[known].sum()))
    return float(np.nanmean(gaps) - lasting * np.mean(changes or [0.0]))


def season_of(history: pd.Series, lasting: float) -> Season:
    """`lasting` is the share of the change from earlier years that is not expected to reverse."""
    values, last = history.to_numpy(), len(history) - 1
    years = [YEAR * k for k in range(1, MOST_YEARS + 1) if last > YEAR * k]
    steps = np.nan_to_num(np.diff(np.log(values)))  # An unknown week suggests no growth.
    steps = gaussian_filter1d(steps, SMOOTHING_WEEKS, mode="nearest")
    weeks = last - 1 + np.arange(-YEAR, YEAR + 1)
    growth = np.mean([steps[np.maximum(weeks - back, 0)] for back in years], axis=0)
    return Season(WEIGHT * growth, -PULL * _over_usual(values, years, lasting))
