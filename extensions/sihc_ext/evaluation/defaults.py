"""Every study fits through the public defaults. Only the number of draws differs."""

import warnings
from typing import Any

import pandas as pd

from sihc.compiling import Array
from sihc.counts import DAY
from sihc.errors import FitWarning
from sihc_ext.common.fit import Fit
from sihc_ext.fitting import fit
from sihc_ext.region.fitted import RegionFit
from sihc_ext.series.case_series import CaseSeries

DRAWS = 300  # For each chain.


def default_fit(series: CaseSeries, population: int, draws: int = DRAWS, **given: Any) -> RegionFit:
    """`given` is what a study varies on purpose, such as a survey."""
    with warnings.catch_warnings(action="ignore", category=FitWarning):  # Every fit is scored.
        return fit(series, population, progress=False, draws=draws, **given)


def weeks_ahead(result: Fit, weeks: int) -> Array:
    """Draws of the reported cases in each week from the day after the data, [draw, week]."""
    daily = result.paths(result.model.series.end + 7 * weeks * DAY).new_cases[:, -7 * weeks :]
    return daily.reshape(-1, weeks, 7).sum(axis=2)


def weekly_totals(series: CaseSeries, end: pd.Timestamp) -> pd.Series:
    """New cases in each whole week that ends on `end`'s weekday."""
    totals = pd.Series(series.cumulative, series.dates).asfreq("D").ffill()
    return totals[totals.index.day_of_week == end.day_of_week].diff().dropna()
