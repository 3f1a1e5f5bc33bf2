"""`sihc.fit`: from any region's series to a checked fit."""

import warnings
from dataclasses import replace

from sihc.analysis.checks import check_for_paper_model, check_series, checked_population
from sihc.analysis.estimation import estimate
from sihc.analysis.fit import Fit
from sihc.data.series import CaseSeries, Date, as_date
from sihc.errors import FitWarning, InputError
from sihc.models.base import Model
from sihc.models.paper import PaperModel
from sihc.sampling.chains import Run

RUN = Run(warmup=300, draws=1000)
TARGET_ACCEPTANCE, CAREFUL_ACCEPTANCE = 0.85, 0.97


def _from_first_case(series: CaseSeries) -> CaseSeries:
    return series.between(series.dates[(series.cumulative > 0).argmax()])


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


def estimate_carefully(model: Model, run: Run, target_acceptance: float = TARGET_ACCEPTANCE) -> Fit:
    """Try again, with smaller steps and longer chains, if the first run does not converge."""
    result = estimate(model, run, target_acceptance=target_acceptance, warn=False)
    if not result.convergence.ok:
        longer = replace(run, warmup=2 * run.warmup, draws=2 * run.draws)
        careful = max(target_acceptance, CAREFUL_ACCEPTANCE)
        result = estimate(model, longer, target_acceptance=careful, warn=False)
    return result


def fit(
    series: CaseSeries,
    population: int,
    model: str = "paper",
    *,
    intervention: Date | None = None,
    seed: int = 1,
    draws: int = RUN.draws,
    target_acceptance: float = TARGET_ACCEPTANCE,
    progress: bool = True,
) -> Fit:
    """Fit a model to one region by NUTS, with four chains.

    Raises `InputError` if the model cannot take the series. Warns with `FitWarning` if the chains
    have not converged, or if the model does not fit the recent counts.

    Parameters
    ----------
    model
        "paper": transmission falls once, from the `intervention` date.
    draws
        For each chain. An unconverged run is repeated once, with twice as many.
    target_acceptance
        Between 0 and 1. Higher values take smaller steps, and diverge less.
    """
    if not isinstance(series, CaseSeries):
        raise InputError("fit needs a CaseSeries. sihc.read_cases makes one from a file or table.")
    if not 0 < target_acceptance < 1:
        raise InputError(f"target_acceptance must be between 0 and 1, not {target_acceptance}.")
    run = replace(RUN, draws=draws, seed=seed, progress=progress)
    if model != "paper":
        raise InputError(f"The model must be 'paper', not {model!r}.")
    bound = paper_model(series, checked_population(population), intervention)
    result = estimate_carefully(bound, run, target_acceptance)
    for text in result.warnings:
        warnings.warn(text, FitWarning, stacklevel=2)
    return result
