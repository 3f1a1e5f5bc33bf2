"""Forecast the cases of 2020 from the very files that the Forecast Hub's teams had."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np
import pandas as pd

from sihc.counts import DAY
from sihc_ext.common.jobs import run_every_job
from sihc_ext.common.scoring import score
from sihc_ext.evaluation.backtest import adaptive_forecast
from sihc_ext.evaluation.hub_scores import REAL_TIME_2020
from sihc_ext.evaluation.r_files import r_table
from sihc_ext.evaluation.surveys import us_places, us_population
from sihc_ext.series.case_series import CaseSeries
from sihc_paper.sources import fetch

SUNDAYS = pd.date_range("2020-07-26", "2020-11-15", freq="7D")


def known_on(sunday: pd.Timestamp) -> dict[str, CaseSeries]:
    """Johns Hopkins' file of that day, summed by state, up to the Saturday before."""
    table = pd.read_csv(fetch(f"jhu_confirmed_US_as_of_{sunday:%Y-%m-%d}.csv"))
    totals = table.filter(regex=r"^\d+/\d+/\d+$").groupby(table["Province_State"]).sum()
    dates = pd.to_datetime(totals.columns, format="%m/%d/%y")
    return {
        x: CaseSeries(dates, totals.loc[x].to_numpy()).between(end=sunday - DAY)
        for x in us_places().index
    }


def score_sundays(
    sundays: Iterable[pd.Timestamp] = SUNDAYS, folder: Path | None = None
) -> pd.DataFrame:
    """Our mean WIS and coverage, over the Hub's own."""
    table = r_table("hub_case_truth_2021-02-01.rda")
    days = pd.to_datetime(table["target_end_date"], unit="D")
    truth = table["value"].astype(float).groupby([table["location_name"], days]).last()
    jobs = {}
    seen = []
    for sunday in sundays:
        for state, series in known_on(sunday).items():
            jobs[f"{state} {sunday:%Y%m%d}"] = (series, us_population(state))
            seen.append(truth[state][pd.date_range(sunday + 6 * DAY, periods=4, freq="7D")])
    quantiles = np.array(
        [x["quantiles"] for x in run_every_job(adaptive_forecast, jobs, folder).values()]
    )
    ours = score(quantiles, np.array(seen))
    rows = REAL_TIME_2020 | {"The adaptive model": (ours["wis"].mean(), ours["coverage_95"].mean())}
    summary = pd.DataFrame(
        [(x, *row) for x, row in rows.items()], columns=["model", "wis", "coverage_95"]
    )
    return summary.assign(
        relative_wis=summary["wis"] / summary["wis"][0], forecasts=ours["wis"].size
    )
