"""Score nowcasts on the Robert Koch Institute's reporting triangle of COVID-19 admissions."""

from collections.abc import Iterable
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

from sihc_ext.common.jobs import Result, run_every_job
from sihc_ext.common.scoring import QUANTILES, score
from sihc_ext.evaluation.defaults import default_fit
from sihc_ext.evaluation.r_files import r_table
from sihc_ext.region.late_reports.nowcast import final_counts
from sihc_ext.series.case_series import CaseSeries

SCORED_DAYS = pd.date_range("2021-11-22", "2022-04-29")
GERMANY = 83_000_000
LAGS = np.arange(29)  # A 7-day sum ends this many days before the day of the nowcast.


@cache
def german_versions() -> pd.DataFrame:
    """All ages, as [date, date of publication]. Counts are followed for 40 days."""
    table = r_table("germany_reporting_triangle.rda")
    table = table[table["age_group"] == "00+"]
    dates = pd.to_datetime(table["reference_date"], unit="D")
    published = dates + pd.to_timedelta(table["delay"].astype(int), unit="D")
    increments = table["count"].astype(float).groupby([dates, published]).sum().unstack()
    return increments.cumsum(axis=1).ffill(axis=1)


def as_published(versions: pd.DataFrame, day: pd.Timestamp) -> CaseSeries:
    known = versions.loc[:day, :day]
    totals = known[day].cumsum().to_numpy()
    return CaseSeries(known.index, totals, measure="admissions", absent="zero", versions=known)


def weekly_sums(daily: np.ndarray) -> np.ndarray:
    """Over the last axis, for each of LAGS."""
    totals = np.cumsum(daily, axis=-1)
    return totals[..., -1 - LAGS] - totals[..., -8 - LAGS]


def nowcast_sums(series: CaseSeries) -> Result:
    _, finals = final_counts(default_fit(series, GERMANY))
    daily = np.tile(np.diff(series.cumulative)[-70:].astype(float), (len(finals), 1))
    daily[:, daily.shape[1] - finals.shape[1] :] = finals
    return {"quantiles": np.quantile(weekly_sums(daily), QUANTILES, axis=0).T.tolist()}


def score_nowcasts(
    days: Iterable[pd.Timestamp] = SCORED_DAYS, folder: Path | None = None
) -> pd.DataFrame:
    """One row for each day and lag, with the WIS, the coverage and the uncorrected error."""
    versions, rows = german_versions(), []
    jobs = {f"{day:%Y-%m-%d}": (as_published(versions, day),) for day in days}
    for day, result in run_every_job(nowcast_sums, jobs, folder).items():
        truth, known = (
            weekly_sums(x[:day].to_numpy()) for x in (versions.iloc[:, -1], versions[day])
        )
        columns = {"date": day, "lag": LAGS, "uncorrected_error": np.abs(truth - known)}
        rows.append(pd.DataFrame(columns | score(np.array(result["quantiles"]), truth)))
    return pd.concat(rows, ignore_index=True)


def summarise_nowcasts(scores: pd.DataFrame) -> pd.DataFrame:
    means = scores.drop(columns=["date", "lag"]).mean().to_frame().T
    return means.assign(
        relative_wis=means["wis"] / means["uncorrected_error"], nowcasts=len(scores)
    )
