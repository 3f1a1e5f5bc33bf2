"""`sihc.fit`: from any region's series to a checked fit."""

import warnings
from dataclasses import replace
from numbers import Integral
from typing import Any

from sihc.data.series import DAY, CaseSeries, Date, as_date
from sihc.errors import FitWarning, InputError
from sihc.models.base import Model
from sihc.models.paper import PaperModel
from sihc.posterior.fit import Fit
from sihc.posterior.run import TARGET_ACCEPTANCE, estimate_carefully
from sihc.region.adaptive import AdaptiveModel
from sihc.region.checks import (
    check_for_paper_model,
    check_series,
    check_still_reporting,
    check_usable_reports,
    checked_population,
)
from sihc.region.newest import judge_newest
from sihc.region.serosurvey import Serosurvey
from sihc.sampling.chains import Run

RUN = Run(warmup=300, draws=1000)
FEW_CASES = 50
TAPERED_REPORTS = 4
WEEKS, MOST_WEEKS = 10, 52


def _from_first_case(series: CaseSeries) -> CaseSeries:
    return series.between(series.dates[(series.cumulative > 0).argmax()])


def _from_take_off(series: CaseSeries) -> CaseSeries:
    """Drop a week or more of isolated first cases, which no smooth transmission rate explains."""
    few = series.cumulative <= min(0.005 * series.cumulative[-1], FEW_CASES)
    quiet = series.dates[few & (series.dates <= series.end - 21 * DAY)]
    return (
        series.between(quiet[-1]) if len(quiet) and quiet[-1] >= series.start + 7 * DAY else series
    )


def paper_model(series: CaseSeries, population: int, intervention: Date | None) -> PaperModel:
    fitted = _from_first_case(series)
    check_series(fitted, population)
    check_for_paper_model(fitted)
    if intervention is None:
        raise InputError(
            "The paper's model needs the date on which transmission began to fall, such as that "
            "of a stay-at-home order. Give it with --intervention (in Python, intervention=)."
        )
    date = as_date(intervention, "intervention date")
    if not series.start <= date <= series.end:
        raise InputError(
            f"The intervention date {date:%Y-%m-%d} is outside the data, which run from "
            f"{series.start:%Y-%m-%d} to {series.end:%Y-%m-%d}."
        )
    return PaperModel(fitted, population, d=(date - fitted.start).days + 1)


def adaptive_model(
    series: CaseSeries, population: int, weeks: int = WEEKS, serosurvey: Serosurvey | None = None
) -> AdaptiveModel:
    """The model of the last `weeks` weeks, which start on a day that really has a report."""
    if not (isinstance(weeks, Integral) and 3 <= weeks <= MOST_WEEKS):
        raise InputError(f"weeks must be a whole number from 3 to {MOST_WEEKS}, not {weeks!r}.")
    series = _from_first_case(series)
    check_series(series, population)
    check_still_reporting(series)
    series = _from_take_off(series)
    reported = series.reports["date"]
    earlier = reported[reported <= series.end - 7 * weeks * DAY]
    recent = series.between(earlier.max() if len(earlier) else None)
    if series.absent is None and not series.reports["cases"].tail(TAPERED_REPORTS).any():
        recent = replace(
            recent, absent="zero"
        )  # The taper that shows it may lie before these weeks.
    check_usable_reports(recent)
    return AdaptiveModel(recent, population, serosurvey and serosurvey.per_case(series, population))


def allow_for_newest(
    model: Model, incomplete_days: int | None = None
) -> tuple[Model, tuple[str, ...]]:
    """The model, given what is wrong with its newest reports, and the cautions to go with it."""
    completeness, cautions, doubts = judge_newest(model.series, incomplete_days)
    if isinstance(model, AdaptiveModel):
        series = replace(model.series, doubts=(*model.series.doubts, *doubts))
        return replace(model, series=series, completeness=completeness), cautions
    assert isinstance(model, PaperModel)
    if cautions or (doubts and len(completeness)):
        doubts = (
            "The newest counts look incomplete, or hold a backlog, and the paper's model takes "
            "them at face value. Use the adaptive model, or an earlier --end.",
        )
    return replace(model, series=replace(model.series, doubts=(*model.series.doubts, *doubts))), ()


def fit(
    series: CaseSeries,
    population: int,
    model: str = "adaptive",
    *,
    intervention: Date | None = None,
    weeks: int | None = None,
    serosurvey: tuple[Date, float, float, float] | None = None,
    incomplete_days: int | None = None,
    seed: int = 1,
    draws: int = RUN.draws,
    target_acceptance: float = TARGET_ACCEPTANCE,
    progress: bool = True,
) -> Fit:
    """Fit a model to one region by NUTS, with four chains.

    Raises `InputError` if the model cannot take the series. Warns with `FitWarning` if the chains
    have not converged, if the model does not fit the recent counts, or if the data are in doubt
    or incomplete.

    Parameters
    ----------
    model
        "adaptive": transmission follows the data. "paper": it falls once, from `intervention`.
    intervention
        The paper's model needs this date. The adaptive model does not use it.
    weeks
        How many recent weeks the adaptive model uses. The default is 10.
    serosurvey
        (date, estimate, lower, upper), in percent of residents, with a 95% interval. It tells the
        adaptive model what share of infections is never confirmed, which counts alone cannot.
    incomplete_days
        How many of the last days are incomplete, with 0 for none. By default the file's
        revisions decide, or else the shape of the counts.
    draws
        For each chain. An unconverged run is repeated once, more carefully.
    target_acceptance
        Between 0 and 1. Higher values take smaller steps, and diverge less.
    """
    if not isinstance(series, CaseSeries):
        raise InputError("fit needs a CaseSeries. sihc.read_cases makes one from a file or table.")
    if not 0 < target_acceptance < 1:
        raise InputError(f"target_acceptance must be between 0 and 1, not {target_acceptance}.")
    run, people = (
        replace(RUN, draws=draws, seed=seed, progress=progress),
        checked_population(population),
    )
    bound: Model
    if model == "adaptive":
        survey = None if serosurvey is None else Serosurvey.of(serosurvey)
        bound = adaptive_model(series, people, WEEKS if weeks is None else weeks, survey)
    elif model != "paper":
        raise InputError(f"The model must be 'adaptive' or 'paper', not {model!r}.")
    elif serosurvey is not None or weeks is not None:
        raise InputError("Only the adaptive model takes a serosurvey, or a number of weeks.")
    else:
        check_still_reporting(series)
        bound = paper_model(series, people, intervention)
        check_usable_reports(bound.series)
    bound, cautions = allow_for_newest(bound, incomplete_days)
    result = estimate_carefully(bound, run, target_acceptance=target_acceptance)
    result = replace(result, cautions=cautions) if cautions else result
    for text in result.warnings:
        warnings.warn(text, FitWarning, stacklevel=2)
    return result


def with_all_weeks(series: CaseSeries, options: dict[str, Any]) -> dict[str, Any]:
    """The options of `fit` for someone who chose a start date, and so wants all data since."""
    weeks = min(max((series.end - series.start).days // 7 + 1, WEEKS), MOST_WEEKS)
    return options if options.get("model") == "paper" else {"weeks": weeks} | options
