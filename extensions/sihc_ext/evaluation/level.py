"""Score what is stated of the real level, against surveys that the fit was not given."""

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from sihc.counts import DAY
from sihc.summaries import interval
from sihc_ext.common.fit import Fit
from sihc_ext.common.jobs import Result, run_every_job
from sihc_ext.evaluation import surveys
from sihc_ext.evaluation.countries import countries
from sihc_ext.evaluation.defaults import default_fit
from sihc_ext.evaluation.serosurveys import national_serosurveys
from sihc_ext.region.level.beliefs import Beliefs
from sihc_ext.region.level.evidence import DAYS_TO_ANTIBODIES
from sihc_ext.region.level.surveys import Z_95, Survey
from sihc_ext.series.case_series import CaseSeries
from sihc_paper.sources import fetch

NOTHING, A_SURVEY, A_RATIO = "nothing", "an earlier survey", "a fatality ratio"
ENGLISH_DATES = pd.date_range("2020-05-03", "2020-12-31", freq="14D")
# A survey that is given is at least this old. No national series is long enough for the first.
DAYS_APART, DAYS_APART_ABROAD = 42, 21
US_FATALITY = Beliefs().fatality_percent  # One figure for every state, from no scored survey.


class Trial(NamedTuple):
    """A survey to predict, the counts up to its middle day, and any evidence that the fit gets."""

    truth: Survey
    series: CaseSeries
    population: int
    earlier: Survey | None = None
    fatality: float | None = None

    @classmethod
    def of(cls, truth: Survey, series: CaseSeries, population: int) -> "Trial":
        return cls(truth, series.between(end=truth.date), population)

    @property
    def given(self) -> str:
        return A_SURVEY if self.earlier else A_RATIO if self.fatality else NOTHING


def in_states(table: pd.DataFrame) -> list[Trial]:
    return [
        Trial.of(surveys.as_survey(row), surveys.us_series(name), surveys.us_population(name))
        for name, (_, row) in zip(table["region"], table.iterrows(), strict=True)
    ]


def in_england(dates: Iterable[pd.Timestamp] = ENGLISH_DATES) -> list[Trial]:
    table, regions = surveys.ons_positivity(), surveys.english_regions()
    return [
        Trial.of(surveys.as_survey(row, "prevalence survey"), *regions[row["region"]])
        for _, row in table[table["date"].isin(list(dates))].iterrows()
    ]


def in_countries(tuning: bool) -> list[Trial]:
    """The national surveys of 2020. One that found nobody has no ratio to score."""
    return [
        Trial.of(surveys.as_survey(row), country.series, country.population)
        for _, row in national_serosurveys().query("estimate > 0").iterrows()
        if (country := countries().get(row["region"])) and country.tuning == tuning
    ]


def given_a_survey(trials: Sequence[Trial], days_apart: int = DAYS_APART) -> Iterator[Trial]:
    """Each trial that can be, given its place's newest survey that is old enough."""
    for trial in trials:
        latest = trial.truth.date - days_apart * DAY
        own = (other.truth for other in trials if other.series.region == trial.series.region)
        if older := [survey for survey in own if survey.date <= latest]:
            yield trial._replace(earlier=max(older, key=lambda survey: survey.date))


def given_a_ratio(trials: Iterable[Trial], fatality: float = US_FATALITY) -> Iterator[Trial]:
    return (trial._replace(fatality=fatality) for trial in trials)


def given_its_ratio(trials: Iterable[Trial]) -> Iterator[Trial]:
    """In place of each earlier survey, the deaths recorded a week after it over those infected."""
    for trial in trials:
        assert trial.earlier is not None and trial.series.deaths is not None
        deaths = trial.series.deaths.asof(trial.earlier.date + 7 * DAY)
        infected = trial.earlier.estimate / 100 * trial.population
        yield trial._replace(earlier=None, fatality=float(100 * deaths / infected))


def predicted(
    truth: Survey,
    series: CaseSeries,
    population: int,
    earlier: Survey | None,
    fatality: float | None,
) -> Result:
    """The percent that a trial's survey should find. It is NaN where the level is withheld."""
    option = "serosurvey" if truth.kind == "serosurvey" else "prevalence"
    given: dict[str, Any] = {"fatality": fatality, option: earlier and earlier[1:]}
    fit = default_fit(series, population, **given)
    if not fit.gives_level:
        return dict.fromkeys(("median", "lower", "upper"), np.nan)
    paths = Fit.paths(fit)  # With the draws that are behind a lower bound.
    if truth.kind == "serosurvey":
        draws = paths.on(series.end - DAYS_TO_ANTIBODIES * DAY, "infected_percent")
    else:
        detected = pd.read_csv(fetch("pcr_detectable_by_day.csv"))["mean"].to_numpy()
        newest_first = paths.new_infections[:, :0:-1][:, : len(detected)]
        draws = 100 * newest_first @ detected[: newest_first.shape[1]] / population
    return {name: float(value) for name, value in interval(draws).items()}


def compared(trials: Sequence[Trial], results: Iterable[Result]) -> pd.DataFrame:
    """Each survey beside what we state, and whether that held, allowing for the survey's error.

    A fit that is given nothing states only its lower bound, so its median and upper are NaN.
    """
    table = pd.DataFrame(results).assign(
        given=[trial.given for trial in trials], survey=[trial.truth.estimate for trial in trials]
    )
    survey_error = Z_95 * np.array([trial.truth.log_sd for trial in trials])
    below, above = (
        np.hypot(np.log(table[bound] / table["median"]), survey_error)
        for bound in ("lower", "upper")
    )
    miss, only_lower = np.log(table["survey"] / table["median"]), table["given"] == NOTHING
    held = (miss >= -below) & (only_lower | (miss <= above))
    table.loc[only_lower, ["median", "upper"]] = np.nan
    return table.assign(held=held.astype(float).where(table["lower"].notna()))


def scored(trials: Iterable[Trial], folder: Path | None = None) -> pd.DataFrame:
    trials = list(trials)
    jobs = {f"{trial.series.region} {k}": tuple(trial) for k, trial in enumerate(trials)}
    return compared(trials, run_every_job(predicted, jobs, folder).values())


def summarise(studies: dict[str, pd.DataFrame]) -> pd.DataFrame:
    """A row for each study and kind of evidence. Notebook 33 defines the columns."""
    table = pd.concat(studies, names=["study", None]).reset_index("study")
    groups = table.assign(
        over_lower=table["survey"] / table["lower"],
        over_upper=table["survey"] / table["upper"],
        off=np.exp(np.log(table["survey"] / table["median"]).abs()),
        span=table["upper"] / table["lower"],
    ).groupby(["given", "study"], sort=False)
    return groups.agg(
        surveys=("survey", "size"),
        stated=("lower", "count"),
        held=("held", "mean"),
        over_lower=("over_lower", "median"),
        off_by=("off", "median"),
        span=("span", "median"),
        most_over_upper=("over_upper", "max"),
    ).reset_index()
