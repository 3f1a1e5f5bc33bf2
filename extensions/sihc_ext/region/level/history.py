"""A region's whole history, as smooth daily arrays."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.ndimage import gaussian_filter1d

from sihc.compiling import Array
from sihc.counts import DAY
from sihc_ext.region.trusted import trusted_days
from sihc_ext.series.case_series import CaseSeries
from sihc_ext.series.reports import tabulate_reports

SMOOTHING_DAYS = 5.0
POSITIVITY_RANGE = (0.003, 0.6)


def _smooth(daily: Array, known: np.ndarray) -> Array:
    weights = gaussian_filter1d(known.astype(float), SMOOTHING_DAYS, mode="constant")
    sums = gaussian_filter1d(np.where(known, daily, 0.0), SMOOTHING_DAYS, mode="constant")
    return np.divide(sums, weights, out=np.full(len(daily), np.nan), where=weights > 0.1)


def _daily(totals: pd.Series, dates: pd.DatetimeIndex) -> Array:
    """Each rise is spread over the days since the last. NaN where the totals say nothing."""
    totals = totals[: dates[-1]].dropna()
    totals = totals[totals.diff() != 0]
    if len(totals) < 2:
        return np.full(len(dates), np.nan)
    days = np.arange(-1, len(dates))
    known = np.interp(days, (totals.index - dates[0]).days, totals, left=np.nan, right=np.nan)
    return np.maximum(np.diff(known), 0)


def _trusted_tests(totals: pd.Series | None, dates: pd.DatetimeIndex) -> Array:
    """Tests by day. They have backlogs too, and those days are NaN."""
    if totals is None or len(totals := totals[: dates[-1]].dropna()) < 2:
        return np.full(len(dates), np.nan)
    reports = tabulate_reports(totals.index, totals.to_numpy(), dates[:0], absent=None)
    return np.where(trusted_days(reports, dates), _daily(totals, dates), np.nan)


@dataclass(frozen=True, eq=False)
class History:
    dates: pd.DatetimeIndex
    cases: Array  # New on each day. The first day has the opening total.
    rate: Array  # The same, smoothed over the trusted reports.
    deaths: pd.Series | None  # Running totals, as far as they are complete.
    log_positivity: Array  # NaN on the days that tests do not cover.
    log_tests: Array

    @classmethod
    def of(cls, series: CaseSeries, incomplete_days: int = 0) -> "History":
        dates = pd.date_range(series.start, series.end)
        daily = _daily(pd.Series(series.cumulative, series.dates, dtype=float), dates)
        complete = np.arange(len(dates), 0, -1) > incomplete_days
        counted = complete & (dates > series.start) & trusted_days(series.reports, dates)
        cases = np.nan_to_num(daily)
        rate = pd.Series(_smooth(cases, counted)).ffill().bfill().fillna(0).to_numpy()

        tests = _trusted_tests(series.tests, dates)
        both = counted & (tests > 0)
        tested = _smooth(tests, both)
        positivity = np.clip((_smooth(cases, both) + 0.1) / tested, *POSITIVITY_RANGE)
        logs = (np.where(both, np.log(x), np.nan) for x in (positivity, tested))

        # Where cases come in late, deaths come in later still.
        late = 14 if incomplete_days or series.dated_by_event else 0
        deaths = None if series.deaths is None else series.deaths[: series.end - late * DAY]
        cases[0] = series.cumulative[0]
        return cls(dates, cases, rate, deaths, *logs)

    @property
    def has_tests(self) -> bool:
        return np.isfinite(self.log_positivity).sum() >= 14
