"""From any region's series to a checked fit of the adaptive model, or of the paper's."""

from dataclasses import replace
from typing import Any

from sihc.chains import Run
from sihc.counts import Counts
from sihc.errors import InputError
from sihc.files import source_hash
from sihc.fitting import estimate_carefully
from sihc.posterior import FittedModel
from sihc_ext.region.adaptive.expected_growth import (
    SharedTrend,
    waves_of,
    with_rebound,
    with_usual_growth,
)
from sihc_ext.region.adaptive.model import AdaptiveModel
from sihc_ext.region.checks import check_still_reporting, checked_population
from sihc_ext.region.doubts import testing_collapsed
from sihc_ext.region.fitted import RegionFit
from sihc_ext.region.late_reports.hypotheses import Hypothesis
from sihc_ext.region.late_reports.pooling import estimate_hypotheses
from sihc_ext.region.level import binding
from sihc_ext.region.level.history import History
from sihc_ext.region.level.sampling import with_level
from sihc_ext.region.level.share import Share
from sihc_ext.region.options import FitOptions
from sihc_ext.region.preparing import (
    MOST_WEEKS,
    WEEKS,
    adaptive_model,
    allow_for_newest,
    doubt_newest,
    paper_model,
)
from sihc_ext.region.subject import (
    INFECTIOUS_DAYS,
    disease_of,
    generation_of,
    is_seasonal,
    with_subject,
)
from sihc_ext.series.case_series import CaseSeries
from sihc_ext.series.concerns import allow_level


def bind_adaptive(
    series: CaseSeries, people: int, options: FitOptions, shared: SharedTrend | None
) -> tuple[AdaptiveModel, tuple[Hypothesis, ...], Share | None]:
    """The bound model, the hypotheses of its newest reports, and the evidence on its level."""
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
    survey = surveys[0] if surveys and not by_evidence else None
    model = adaptive_model(series, people, weeks, survey)
    disease = disease_of(series, options)
    infectious_days = INFECTIOUS_DAYS.get(disease or "covid", model.infectious_days)
    generation = generation_of(series, options)
    model = replace(model, infectious_days=infectious_days, generation=generation)
    model, hypotheses = allow_for_newest(model, options.incomplete_days)
    whole = series.from_first_case()
    if is_seasonal(series, options):
        model = with_usual_growth(model, series, waves_of(disease), shared)
    if not model.usual_g and series.measure == "cases" and disease in (None, "covid"):
        model = with_rebound(model, whole, hypotheses[-1].chance)
    history = binding.history_of(model, whole, hypotheses[-1].chance)
    model = replace(model, series=model.series.noting(*testing_collapsed(history)))
    if not by_evidence:
        return model, hypotheses, None
    model, share = binding.with_evidence(model, history, surveys, options.fatality)
    return model, hypotheses, share if allow_level(series.concerns) else None


def fit_with(
    series: CaseSeries,
    population: int,
    options: FitOptions,
    run: Run,
    shared: SharedTrend | None = None,
) -> RegionFit:
    """As `sihc.fit`, without its warnings. `shared` is the trend of the other regions in a batch."""
    if not isinstance(series, Counts):
        raise InputError("fit needs a CaseSeries. sihc.read_cases makes one from a file or table.")
    run = replace(run, draws=options.draws, seed=options.seed)
    people = checked_population(population)
    series = with_subject(CaseSeries.of(series), options)
    basis: tuple[str, ...] = ()
    if options.model == "adaptive":
        model, hypotheses, share = bind_adaptive(series, people, options, shared)
        result: FittedModel = estimate_hypotheses(model, hypotheses, run, options.target_acceptance)
        if share:
            result = with_level(result, share, run, options.target_acceptance)
            basis = binding.basis(share, options.has_evidence)
    else:
        check_still_reporting(series)
        series = series.noting(*testing_collapsed(History.of(series)))
        paper = paper_model(series, people, options.intervention)
        paper = doubt_newest(paper, options.incomplete_days)
        result = estimate_carefully(paper, run, options.target_acceptance)
    threshold = options.threshold and float(options.threshold)
    return RegionFit.of(result).amended(
        threshold=threshold,
        basis=basis,
        disease=options.disease,
        estimates_level=bool(basis) and options.has_evidence,
        code_hash=source_hash(__file__),
    )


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
