"""Score the probabilities of being under the threshold against what followed."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from sihc.counts import DAY
from sihc.dynamics import DAYS_TO_CONFIRM
from sihc.projection import PER
from sihc.summaries import PAPER_SCALE, SAFE_LEVEL, mondays, trajectories
from sihc_ext.common.jobs import Result
from sihc_ext.evaluation.backtest import states
from sihc_ext.evaluation.countries import countries
from sihc_ext.evaluation.defaults import default_fit
from sihc_ext.evaluation.moments import FEWEST_CASES, Moment, at_each
from sihc_ext.evaluation.resampling import with_intervals
from sihc_ext.evaluation.surveys import us_places
from sihc_ext.region.fitted import RegionFit
from sihc_ext.series.case_series import CaseSeries

SCORED_DATES = pd.date_range("2020-04-26", "2022-04-24", freq="35D")  # Sundays.
LOWEST_LEVEL = 1.0  # Under this, a country is too far from the threshold to test anything.
BINS = (0, 0.02, 0.1, 0.3, 0.5, 0.7, 0.9, 0.98, 1)  # Of the chance. Each holds its upper edge.
IN_STATES, ABROAD = "US states, 2020 to 2022", "Countries, 2020 to 2022"
LAST_WEEK, LIKELY = 8, (0.5, 0.98)


def level_seen(series: CaseSeries, population: int) -> pd.Series:
    """I per 100,000 on the paper's scale, in hindsight: D_C times the centred 7-day mean of cases."""
    totals = pd.Series(series.cumulative, series.dates).asfreq("D").ffill()
    return DAYS_TO_CONFIRM * totals.diff().rolling(7, center=True).mean() * PER / population


def in_states(tuning: bool = False) -> list[Moment]:
    """On each of SCORED_DATES, the states that are scored, or those kept for `tuning`."""
    places = us_places()
    return [
        Moment(replace(series, region=name), population, date)
        for name, (series, population, _) in states().items()
        if places.loc[name, "tuning"] == tuning
        for date in SCORED_DATES
    ]


def abroad(tuning: bool = False) -> list[Moment]:
    """On each of SCORED_DATES, the countries that had an epidemic."""
    moments = (
        Moment(country.series, country.population, date)
        for country in countries().values()
        if country.tuning == tuning
        for date in SCORED_DATES
    )
    return [
        x
        for x in moments
        if x.cases(-7, 0) >= FEWEST_CASES
        and DAYS_TO_CONFIRM * x.cases(-7, 0) / 7 * PER / x.population > LOWEST_LEVEL
    ]


def chances_of(fit: RegionFit) -> Result:
    """Each Monday's chance, be it stated or withheld, with the forecast level's interval."""
    end = fit.model.series.end
    days = mondays(end, end + (7 * LAST_WEEK + 1) * DAY)
    levels = trajectories(fit.paths(days[-1]), [PAPER_SCALE])[["date", "lower", "upper"]]
    table = levels[levels["date"].isin(days)].astype({"date": str})
    probability = fit.chances_under(days, PAPER_SCALE, SAFE_LEVEL)
    return table.assign(probability=probability).to_dict("list")


def chances(series: CaseSeries, population: int) -> Result:
    return chances_of(default_fit(series, population))


def beside_outcomes(moments: Sequence[Moment], results: Sequence[Result]) -> pd.DataFrame:
    """One row for each moment and Monday from one to eight weeks on."""
    places = {x.series.region: x for x in moments}
    levels, tables = {name: level_seen(x.series, x.population) for name, x in places.items()}, []
    for (series, _, date), result in zip(moments, results, strict=True):
        table, seen = pd.DataFrame(result).astype({"date": "datetime64[s]"}), levels[series.region]
        weeks, level = (table["date"] - date).dt.days // 7, seen[table["date"]].to_numpy()
        outcome = {"level": level, "under": level < SAFE_LEVEL}
        outcome["under_before"] = seen[date - 3 * DAY] < SAFE_LEVEL
        tables.append(
            table.assign(region=series.region, made=date, weeks=weeks, **outcome)[weeks > 0]
        )
    return pd.concat(tables, ignore_index=True)


def score_moments(moments: Sequence[Moment], folder: Path | None = None) -> pd.DataFrame:
    return beside_outcomes(moments, at_each(chances, moments, folder))


def measures(scores: pd.DataFrame) -> dict[str, float]:
    """A likely chance is one of 50 to 98%."""
    likely = scores[scores["probability"].between(*LIKELY, inclusive="right")]
    last = scores[scores["weeks"] == LAST_WEEK]
    return {
        "brier": ((scores["probability"] - scores["under"]) ** 2).mean(),
        "brier of no change": (scores["under_before"] != scores["under"]).mean(),
        "likely: stated": likely["probability"].mean(),
        "likely: came true": likely["under"].mean(),
        "likely: gap": (likely["probability"] - likely["under"]).mean(),
        "level's coverage at 8 weeks": last["level"].between(last["lower"], last["upper"]).mean(),
    }


def summarise_chances(studies: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """The measures of each study, with intervals that resample places and dates."""
    tables = {
        places: with_intervals(rows, measures, rows["made"]).assign(forecasts=len(rows))
        for places, rows in studies.items()
    }
    return pd.concat(tables, names=["places", None]).reset_index("places").reset_index(drop=True)


def reliability(scores: pd.DataFrame) -> pd.DataFrame:
    """How often the level was under the threshold, for each band of probability."""
    bands = pd.cut(scores["probability"], BINS, include_lowest=True)
    table = scores.groupby(bands, observed=True).agg(
        stated=("probability", "mean"), happened=("under", "mean"), forecasts=("under", "size")
    )
    return table.reset_index(drop=True)


def brier_scores(scores: pd.DataFrame) -> pd.DataFrame:
    """Mean squared errors, beside that of saying that nothing will change."""
    scores = scores.assign(
        start=np.where(scores["under_before"], "under the threshold", "over the threshold"),
        brier=(scores["probability"] - scores["under"]) ** 2,
        brier_of_no_change=scores["under_before"] != scores["under"],
    )
    groups = scores.groupby("start")
    return (
        groups[["brier", "brier_of_no_change"]].mean().assign(forecasts=groups.size()).reset_index()
    )
