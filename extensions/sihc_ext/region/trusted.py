"""A series without its odd reports, for whatever looks at more than the fitted likelihood does.

A backlog or a correction changes the total, but says nothing of the cases on its own day.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from sihc_ext.series.case_series import CaseSeries


def trusted_totals(series: CaseSeries) -> pd.Series:
    """Running totals by date, in which an irregular report has the rate of its regular neighbours."""
    reports = series.reports
    rates = (reports["cases"] / reports["days"]).where(reports["kind"] == "regular")
    usual = (rates.interpolate(limit_direction="both").fillna(0) * reports["days"]).round()
    changes = (usual - reports["cases"]).set_axis(reports["date"])
    return series.cumulative + changes.reindex(series.dates, fill_value=0.0).cumsum()


def totals_by_day(series: CaseSeries, log_shares: Sequence[float] = ()) -> pd.Series:
    """`trusted_totals` on every day up to the last report, each report spread over its days.

    `log_shares` is how much is in of each of the newest regular reports. The rest is added.
    """
    totals = trusted_totals(series)[[series.start, *series.reports["date"]]]
    newest = series.regular_reports.tail(len(log_shares)).set_index("date")["cases"]
    missing = newest * np.expm1(-np.asarray(log_shares, dtype=float))
    totals += missing.reindex(totals.index, fill_value=0.0).cumsum()
    return totals.asfreq("D").interpolate()


def trusted_days(reports: pd.DataFrame, dates: pd.DatetimeIndex) -> np.ndarray:
    """Whether each of `dates` belongs to a regular one of `reports`: the first on or after it."""
    regular = np.append(reports["kind"] == "regular", False)
    return regular[pd.DatetimeIndex(reports["date"]).searchsorted(dates)]
