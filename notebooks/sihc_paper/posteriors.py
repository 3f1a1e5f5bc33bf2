"""The fits that notebook 03 saves, for the notebooks after it."""

import json
import os
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from sihc.counts import Counts
from sihc.errors import InputError
from sihc.fitting import DEFAULT_RUN, REGION_RUN, code_hash, estimate_carefully
from sihc.model import Model, PaperModel, Priors, from_settings
from sihc.posterior import FittedModel
from sihc_paper import data, outputs, storage
from sihc_paper.folders import plain_name
from sihc_paper.settings import Settings, day_number


def model_of(settings: Settings, state: str) -> Any:
    """The study's model of one state, as notebook 03 builds it."""
    series, population = data.to_fit(settings, state), settings.populations[state]
    d = settings.orders[state] and day_number(settings.orders[state], series.start)
    if settings.model:
        return settings.model(series, population, d, settings.D_H, settings.priors)
    priors = Priors(**settings.priors)
    return PaperModel(series, population, d, priors, settings.D_H, settings.depleted_rt)


def posterior_file(settings: Settings, state: str) -> Path:
    name = f"{plain_name(settings.posterior)}_{plain_name(state)}.nc"
    return outputs.folders(settings)[1] / "posteriors" / name


def load_posterior(settings: Settings, state: str, seed: int = 1) -> FittedModel:
    """The fit that notebook 03 saved. If it is missing or may be out of date, the state is refitted.

    make has just run that notebook, so its fit is taken with whatever priors its cells gave.
    """
    model, under_make = model_of(settings, state), outputs.NUMBERS_FILE in os.environ

    def rebuilt(series: Counts, population: int, saved: dict[str, Any]) -> Model:
        if settings.model and under_make:
            return model.restored(saved)
        given = None if settings.model else json.loads(json.dumps(model.settings()))
        inputs = model.series.sha256(), model.population, given
        if not under_make and inputs != (series.sha256(), population, saved):
            raise InputError("Its inputs differ, or a user's model may have read other files.")
        return from_settings(model.series, population, saved)

    with suppress(InputError):
        fit = storage.load(posterior_file(settings, state), {model.name: rebuilt})[0]
        if (fit.code_hash, fit.seed) == (code_hash(model), seed):
            return fit
    run = REGION_RUN if settings.model else DEFAULT_RUN
    return estimate_carefully(model, replace(run, seed=seed, progress=False), 0.85)


def unsound(fits: Mapping[str, FittedModel]) -> dict[str, str]:
    """By state, in a few words, why its fit gets no date. Sound fits are left out."""
    flags = {}
    for state, fit in fits.items():
        if not fit.attempts[-1].convergence.ok:
            flags[state] = "not converged"
        elif fit.misfit:
            flags[state] = "does not fit"
        elif fit.model.series.doubts:
            flags[state] = "doubtful counts"
    return flags
