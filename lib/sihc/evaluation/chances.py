"""Score the probabilities of being under the threshold against what followed."""

from collections.abc import Iterable, Mapping
from pathlib import Path

import numpy as np
import pandas as pd

from sihc.data.series import DAY, CaseSeries
from sihc.evaluation.backtest import Region
from sihc.evaluation.defaults import default_fit
from sihc.models.base import PER
from sihc.models.dynamics import DAYS_TO_CONFIRM
from sihc.posterior.decisions import SAFE_LEVEL
from sihc.support.jobs import Result, run_every_job

SCORED_DATES = pd.date_range("2020-04-26", "2022-04-24", freq="35D")  # Sundays.
BINS = (0, 0.02, 0.1, 0.3, 0.5, 0.7, 0.9, 0.98, 1)


def level_seen(series: CaseSeries, population: int) -> pd.Series:
    """I per 100,000 on the paper's scale, in hindsight: D_C times the centred 7-day mean of cases."""
    totals = pd.Series(series.cumulative, series.dates).asfreq("D").ffill()
    return DAYS_TO_CONFIRM * totals.diff().rolling(7, center=True).mean() * PER / population


def chances(series: CaseSeries, population: int) -> Result:
    fit = default_fit(series, population)
    return fit.chances(series.end + 57 * DAY).astype({"date": str}).to_dict("list")


def score_chances(
    regions: Mapping[str, Region],
    dates: Iterable[pd.Timestamp] = SCORED_DATES,
    folder: Path | None = None,
) -> pd.DataFrame:
    """One row for each region, date of the data, scenario and Monday from one to eight weeks on."""
    keys = [(name, date) for date in dates for name in regions]
    jobs = {f"{x} {day:%Y%m%d}": (regions[x][0].between(end=day), regions[x][1]) for x, day in keys}
    levels, tables = {name: level_seen(*region[:2]) for name, region in regions.items()}, []
    for (name, date), result in zip(
        keys, run_every_job(chances, jobs, folder).values(), strict=True
    ):
        table = pd.DataFrame(result).astype({"date": "datetime64[s]"})
        weeks, under = (table["date"] - date).dt.days // 7, levels[name] < SAFE_LEVEL
        outcome = {"under": under[table["date"]].to_numpy(), "under_before": under[date - 3 * DAY]}
        tables.append(table.assign(region=name, made=date, weeks=weeks, **outcome)[weeks > 0])
    return pd.concat(tables, ignore_index=True)


def reliability(scores: pd.DataFrame) -> pd.DataFrame:
    """How often the level was under the threshold, for each scenario and band of probability."""
    bands = pd.cut(scores["probability"], BINS, include_lowest=True)
    table = scores.groupby(["scenario", bands], observed=True).agg(
        stated=("probability", "mean"), happened=("under", "mean"), forecasts=("under", "size")
    )
    return table.droplevel(1).reset_index()


def brier_scores(scores: pd.DataFrame) -> pd.DataFrame:
    """Mean squared errors, beside that of saying that nothing will change."""
    scores = scores.assign(
        start=np.where(scores["under_before"], "under the threshold", "over the threshold"),
        brier=(scores["probability"] - scores["under"]) ** 2,
        brier_of_no_change=scores["under_before"] != scores["under"],
    )
    groups = scores.groupby(["start", "scenario"])
    return (
        groups[["brier", "brier_of_no_change"]].mean().assign(forecasts=groups.size()).reset_index()
    )
