"""Score the estimated level against surveys that the fit was not given."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from sihc.data.series import DAY, CaseSeries
from sihc.data.sources import fetch
from sihc.models.base import Paths
from sihc.posterior.summaries import interval
from sihc_ext.common.jobs import Result, run_every_job
from sihc_ext.evaluation import surveys
from sihc_ext.evaluation.countries import countries
from sihc_ext.evaluation.defaults import default_fit
from sihc_ext.evaluation.serosurveys import national_serosurveys
from sihc_ext.region.level.evidence import DAYS_TO_ANTIBODIES
from sihc_ext.region.level.surveys import Z_95, Survey

ALL_COUNTS = "cases, deaths and tests"
WITHHELD: dict[str, dict[str, None]] = {
    "cases": {"deaths": None, "tests": None},
    "cases and deaths": {"tests": None},
    ALL_COUNTS: {},
}
ENGLISH_DATES = pd.date_range("2020-05-03", "2020-12-31", freq="14D")
ROUNDS_APART = 3


def _paths(series: CaseSeries, population: int, given: Iterable[Survey] = ()) -> Paths:
    return default_fit(series, population, serosurvey=[survey[1:] for survey in given]).paths()


def infected_percent(series: CaseSeries, population: int, *given: Survey) -> Result:
    """Those who should have antibodies on the series' last day."""
    draws = _paths(series, population, given).on(
        series.end - DAYS_TO_ANTIBODIES * DAY, "infected_percent"
    )
    return {name: float(value) for name, value in interval(draws).items()}


def positive_percent(series: CaseSeries, population: int) -> Result:
    """Those who should be PCR-positive on the series' last day."""
    detected = pd.read_csv(fetch("pcr_detectable_by_day.csv"))["mean"].to_numpy()
    newest_first = _paths(series, population).new_infections[:, :0:-1][:, : len(detected)]
    draws = 100 * newest_first @ detected[: newest_first.shape[1]] / population
    return {name: float(value) for name, value in interval(draws).items()}


def _compared(table: pd.DataFrame, results: dict[str, Result]) -> pd.DataFrame:
    """Add the log miss, and the interval's reach once the survey's own error is added."""
    ours = pd.DataFrame(results.values(), table.index).add_prefix("our_")
    survey_sd = np.array([surveys.as_survey(row).log_sd for _, row in table.iterrows()])
    below, above = (
        np.hypot(np.log(ours[bound] / ours["our_median"]), Z_95 * survey_sd)
        for bound in ("our_lower", "our_upper")
    )
    miss = np.log(ours["our_median"] / table["estimate"])
    return table.join(ours).assign(
        miss=miss, covered=(miss <= below) & (-miss <= above), span=np.exp(below + above)
    )


def against_antibodies(table: pd.DataFrame, folder: Path | None = None) -> pd.DataFrame:
    """Each US survey, from each kind of count up to its middle day, beside Gu's estimate."""
    days = pd.MultiIndex.from_arrays([table["region"], table["date"] - DAYS_TO_ANTIBODIES * DAY])
    table = table.assign(
        gu=100 * surveys.gu_estimates()["perc_total_infected_mean"].reindex(days).to_numpy()
    )
    table = pd.concat([table.assign(counts=kind) for kind in WITHHELD], ignore_index=True)
    jobs = {
        f"{row.region} {row.date:%Y%m%d} {row.counts}": (
            replace(surveys.us_series(row.region).between(end=row.date), **WITHHELD[row.counts]),  # type: ignore[arg-type]
            surveys.us_population(row.region),
        )
        for row in table.itertuples()
    }
    return _compared(table, run_every_job(infected_percent, jobs, folder))


def from_an_earlier_round(rounds: pd.DataFrame, folder: Path | None = None) -> pd.DataFrame:
    """Each round, with the state's survey of three rounds before given to the fit."""
    by_key, jobs, rows = rounds.set_index(["region", "round"], drop=False), {}, []
    for (state, number), row in by_key.iterrows():
        if (earlier := (state, number - ROUNDS_APART)) in by_key.index:
            series = surveys.us_series(state).between(end=row["date"])
            jobs[f"{state} round {number}"] = (
                series,
                surveys.us_population(state),
                surveys.as_survey(by_key.loc[earlier]),
            )
            rows.append(row)
    table = pd.DataFrame(rows).reset_index(drop=True).assign(counts=ALL_COUNTS)
    return _compared(table, run_every_job(infected_percent, jobs, folder))


def against_pcr(
    dates: Iterable[pd.Timestamp] = ENGLISH_DATES, folder: Path | None = None
) -> pd.DataFrame:
    """The ONS's positivity in nine English regions, from the cases and deaths up to each date."""
    regions, table = surveys.english_regions(), surveys.ons_positivity()
    table = table[table["date"].isin(list(dates))].assign(counts="cases and deaths")
    jobs = {
        f"{code} {date:%Y%m%d}": (regions[code][0].between(end=date), regions[code][1])
        for code, date in zip(table["region"], table["date"], strict=True)
    }
    return _compared(table, run_every_job(positive_percent, jobs, folder))


def against_nations(folder: Path | None = None) -> pd.DataFrame:
    """The national surveys of 2020, from cases and deaths. One that found nobody has no ratio."""
    table = national_serosurveys().query("estimate > 0").assign(counts="cases and deaths")
    table = table[table["region"].isin(list(countries()))].reset_index(drop=True)
    jobs = {}
    for k, (name, date) in enumerate(zip(table["region"], table["date"], strict=True)):
        series, population, _ = countries()[name]
        jobs[f"{name} survey {k}"] = (series.between(end=date), population)
    return _compared(table, run_every_job(infected_percent, jobs, folder))


def summarise(studies: dict[str, pd.DataFrame]) -> pd.DataFrame:
    """`off_by` is exp(median |log(estimate / survey)|), and `bias` the median ratio."""
    table = pd.concat(studies, names=["study", None]).reset_index("study")
    table = table.assign(
        off=table["miss"].abs(), gu_off=np.log(table["gu"] / table["estimate"]).abs()
    )
    groups = table.groupby(["study", "counts"], sort=False)
    columns = {
        "surveys": groups.size(),
        "off_by": np.exp(groups["off"].median()),
        "bias": np.exp(groups["miss"].median()),
        "coverage_95": groups["covered"].mean(),
        "span": groups["span"].median(),
        "gu_off_by": np.exp(groups["gu_off"].median()),
    }
    return pd.DataFrame(columns).reset_index()
