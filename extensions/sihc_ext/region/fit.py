"""`sihc.fit`: from any region's series to a checked fit."""

import warnings
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from sihc.data.series import CaseSeries, Date
from sihc.errors import FitWarning, InputError
from sihc.models.dynamics import GENERATION_DAYS
from sihc.posterior.run import REGION_RUN, TARGET_ACCEPTANCE, estimate_carefully
from sihc.region.adaptive.expected_growth import (
    SharedTrend,
    waves_of,
    with_rebound,
    with_usual_growth,
)
from sihc.region.adaptive.model import AdaptiveModel
from sihc.region.checks import (
    check_still_reporting,
    checked_population,
)
from sihc.region.doubts import testing_collapsed
from sihc.region.fitted import RegionFit
from sihc.region.late_reports.pooling import estimate_stories
from sihc.region.late_reports.stories import Story
from sihc.region.level import binding
from sihc.region.level.history import History
from sihc.region.level.sampling import with_level
from sihc.region.level.share import Share
from sihc.region.options import GENERATION_TIMES, FitOptions
from sihc.region.preparing import (
    MOST_WEEKS,
    WEEKS,
    adaptive_model,
    allow_for_newest,
    doubt_newest,
    from_first_case,
    paper_model,
)
from sihc.region.subject import disease_of, is_seasonal, with_subject
from sihc.sampling.chains import Run

Surveys = tuple[Date, float, float, float] | Sequence[tuple[Date, float, float, float]]


def bind_adaptive(
    series: CaseSeries, people: int, options: FitOptions, shared: SharedTrend | None
) -> tuple[AdaptiveModel, tuple[Story, ...], Share | None]:
    """The bound model, the stories of its newest reports, and the evidence on its level."""
    surveys = options.surveys
    by_evidence = options.level != "paper" and series.measure == "cases" and options.is_covid
    if not by_evidence and (options.prevalence is not None or options.fatality or len(surveys) > 1):
        raise InputError(
            "A fatality ratio, a prevalence survey and several serosurveys need confirmed cases of "
            "COVID-19, with --level evidence."
        )
    if options.fatality and series.deaths is None:
        raise InputError(
            "A fatality ratio needs deaths, and none were read. Name them with --deaths-column."
        )
    weeks = WEEKS if options.weeks is None else options.weeks
    model = adaptive_model(
        series, people, weeks, surveys[0] if surveys and not by_evidence else None
    )
    disease = disease_of(series, options)
    # Growth and forecasts hardly depend on it, so COVID-19's stands in where none is known.
    usual = GENERATION_TIMES.get(disease or "covid", GENERATION_DAYS)
    model = replace(model, generation_days=options.generation_days or usual)
    model, stories = allow_for_newest(model, options.incomplete_days)
    whole = from_first_case(series)
    if is_seasonal(series, options):
        model = with_usual_growth(model, series, waves_of(disease), shared)
    if not model.usual_g and series.measure == "cases" and disease in (None, "covid"):
        model = with_rebound(model, whole, stories[-1].chance)
    history = binding.history_of(model, whole)
    model = replace(model, series=model.series.noting(*testing_collapsed(history)))
    if not by_evidence:
        return model, stories, None
    model, share = binding.with_evidence(model, history, surveys, options.fatality)
    return model, stories, share


def fit_with(
    series: CaseSeries,
    population: int,
    options: FitOptions,
    run: Run,
    shared: SharedTrend | None = None,
) -> RegionFit:
    """As `fit`, without its warnings. `shared` is the trend of the other regions in a batch."""
    if not isinstance(series, CaseSeries):
        raise InputError("fit needs a CaseSeries. sihc.read_cases makes one from a file or table.")
    run, people = (
        replace(run, draws=options.draws, seed=options.seed),
        checked_population(population),
    )
    series = with_subject(series, options)
    if options.model == "adaptive":
        model, stories, share = bind_adaptive(series, people, options, shared)
        result = estimate_stories(model, stories, run, options.target_acceptance)
        if share:
            result = with_level(result, share, run, options.target_acceptance)
            result = result.amended(basis=binding.basis(share, bool(options.surveys)))
    else:
        check_still_reporting(series)
        series = series.noting(*testing_collapsed(History.of(series)))
        paper = paper_model(series, people, options.intervention)
        paper = doubt_newest(paper, options.incomplete_days)
        result = estimate_carefully(paper, run, options.target_acceptance)
    threshold = options.threshold and float(options.threshold)
    return RegionFit.of(result).amended(threshold=threshold, disease=options.disease)


def fit(
    series: CaseSeries,
    population: int,
    model: str = "adaptive",
    *,
    intervention: Date | None = None,
    weeks: int | None = None,
    serosurvey: Surveys | None = None,
    prevalence: Surveys | None = None,
    level: str | None = None,
    fatality: float | None = None,
    threshold: float | None = None,
    generation_days: float | None = None,
    incomplete_days: int | None = None,
    signal: str | None = None,
    disease: str | None = None,
    seed: int = 1,
    draws: int = REGION_RUN.draws,
    target_acceptance: float = TARGET_ACCEPTANCE,
    progress: bool = True,
) -> RegionFit:
    """Fit a model to one region by NUTS, with four chains.

    Raises `InputError` if the model cannot take the series. Warns with `FitWarning` if the chains
    have not converged, if the model does not fit the recent counts, or if the data are in doubt
    or incomplete. It also warns if the cases give no level, as those of another disease do.

    Parameters
    ----------
    model
        "adaptive": transmission follows the data. "paper": it falls once, from `intervention`.
    intervention
        The paper's model needs this date. The adaptive model does not use it.
    weeks
        How many recent weeks the adaptive model uses. The default is 10.
    serosurvey, prevalence
        Surveys of antibodies, and of PCR positivity: one or a list of (date, estimate, lower,
        upper), in percent of residents, with a 95% interval. The date is the survey's middle day.
    level
        "evidence", the adaptive model's default: the share of infections that is confirmed is
        estimated. "paper": it is the paper's assumption, or follows one serosurvey.
    fatality
        The percent of infections that end in a reported death. The default is for COVID-19
        before vaccines, in a population as old as America's.
    threshold
        The safe level of the infectious per 100,000. By default it is 20 on the paper's scale.
    generation_days
        The mean generation time. The default is the paper's 3.3.
    signal
        "cases" or "admissions", in place of what the series says that it counts.
    disease
        "covid", "flu", "rsv" or "other", in place of what the file names. It sets the generation
        time, which "other" takes from `generation_days`. Only COVID-19 has a level and a date.
    incomplete_days
        How many of the last days are incomplete. With 0, the newest reports are believed. By
        default the file's revisions decide, and where its shape leaves a doubt the fit spans both.
    draws
        For each chain. An unconverged run is repeated, more carefully.
    target_acceptance
        Between 0 and 1. Higher values take smaller steps, and diverge less.
    """
    options = FitOptions(
        model=model, intervention=intervention, weeks=weeks, serosurvey=serosurvey,
        prevalence=prevalence, level=level, fatality=fatality, threshold=threshold,
        generation_days=generation_days, incomplete_days=incomplete_days, signal=signal,
        disease=disease, seed=seed, draws=draws, target_acceptance=target_acceptance,
    )  # fmt: skip
    result = fit_with(series, population, options, replace(REGION_RUN, progress=progress))
    for text in result.warnings:
        warnings.warn(text, FitWarning, stacklevel=2)
    result.warn_if_withheld()
    return result


def with_all_weeks(series: CaseSeries, options: dict[str, Any]) -> dict[str, Any]:
    """The options of `fit` for someone who chose a start date, and so wants all data since."""
    weeks = min(max((series.end - series.start).days // 7 + 1, WEEKS), MOST_WEEKS)
    return options if options.get("model") == "paper" else {"weeks": weeks} | options


def weeks_left_out(series: CaseSeries, options: dict[str, Any]) -> list[str]:
    """A note when `with_all_weeks`, given the same arguments, cannot reach back to the start."""
    unaffected = options.get("model") == "paper" or options.get("weeks") is not None
    if unaffected or (series.end - series.start).days <= 7 * MOST_WEEKS:
        return []
    return [
        f"Only the last {MOST_WEEKS} weeks are fitted, which is the most that the model takes, and "
        "not everything since --start. To fit earlier weeks, give an earlier --end."
    ]
