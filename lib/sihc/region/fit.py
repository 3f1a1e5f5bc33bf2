"""`sihc.fit`: from any region's series to a checked fit."""

import warnings
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from sihc.data.series import CaseSeries, Date
from sihc.errors import FitWarning, InputError
from sihc.models.base import Model
from sihc.models.dynamics import GENERATION_DAYS
from sihc.posterior.fit import Fit
from sihc.posterior.run import TARGET_ACCEPTANCE, estimate_carefully
from sihc.region.checks import (
    check_still_reporting,
    check_within,
    checked_population,
)
from sihc.region.level import binding
from sihc.region.level.surveys import Survey
from sihc.region.preparing import (
    MOST_WEEKS,
    WEEKS,
    adaptive_model,
    allow_for_newest,
    doubt_newest,
    from_first_case,
    paper_model,
)
from sihc.sampling.chains import Run

RUN = Run(warmup=300, draws=1000)
Surveys = tuple[Date, float, float, float] | Sequence[tuple[Date, float, float, float]]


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
    incomplete_days
        How many of the last days are incomplete, with 0 for none. By default the file's
        revisions decide, or else the shape of the counts.
    draws
        For each chain. An unconverged run is repeated, more carefully.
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
    check_within("threshold", threshold, 0.001, 100_000)
    check_within("fatality, in percent,", fatality, 0.001, 100)
    check_within("generation_days", generation_days, 1.5, 20)
    surveys = Survey.all_of("serosurvey", serosurvey) + Survey.all_of(
        "prevalence survey", prevalence
    )
    if level not in (None, "evidence", "paper"):
        raise InputError(f"The level must be 'evidence' or 'paper', not {level!r}.")
    by_evidence = model == "adaptive" and level != "paper" and series.measure == "cases"
    if not by_evidence and (prevalence is not None or fatality or len(surveys) > 1):
        raise InputError(
            "A fatality ratio, a prevalence survey and several serosurveys need the adaptive model "
            "of confirmed cases, with --level evidence."
        )
    if fatality and series.deaths is None:
        raise InputError(
            "A fatality ratio needs deaths, and none were read. Name them with --deaths-column."
        )

    bound: Model
    basis: tuple[str, ...] = ()
    if model == "adaptive":
        survey = surveys[0] if surveys and not by_evidence else None
        recent = adaptive_model(series, people, WEEKS if weeks is None else weeks, survey)
        recent = replace(recent, generation_days=generation_days or GENERATION_DAYS)
        recent, cautions = allow_for_newest(recent, incomplete_days)
        if by_evidence:
            recent = binding.with_evidence(recent, from_first_case(series), surveys, fatality)
        bound, basis = recent, binding.basis(recent.share, bool(surveys)) if recent.share else ()
    elif model != "paper":
        raise InputError(f"The model must be 'adaptive' or 'paper', not {model!r}.")
    elif surveys or weeks is not None or generation_days or level == "evidence":
        raise InputError(
            "Only the adaptive model takes a survey, weeks, a generation time or --level evidence."
        )
    else:
        check_still_reporting(series)
        bound, cautions = (
            doubt_newest(paper_model(series, people, intervention), incomplete_days),
            (),
        )
    result = estimate_carefully(bound, run, target_acceptance=target_acceptance)
    result = result.amended(
        cautions=cautions, threshold=threshold and float(threshold), basis=basis
    )
    for text in result.warnings:
        warnings.warn(text, FitWarning, stacklevel=2)
    return result


def with_all_weeks(series: CaseSeries, options: dict[str, Any]) -> dict[str, Any]:
    """The options of `fit` for someone who chose a start date, and so wants all data since."""
    weeks = min(max((series.end - series.start).days // 7 + 1, WEEKS), MOST_WEEKS)
    return options if options.get("model") == "paper" else {"weeks": weeks} | options
