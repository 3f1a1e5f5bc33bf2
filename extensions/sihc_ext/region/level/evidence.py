"""Each kind of evidence measures a weighted sum of the infections behind the cases.

With m(t) infections for each case reported on day t, a measurement is normal on the log scale:

    log(observed) ~ Normal(log(floor + weights @ m), covariance)
"""

import math
from typing import NamedTuple

import numpy as np
import pandas as pd

from sihc.compiling import Array
from sihc.errors import InputError
from sihc_ext.region.level.beliefs import COVID_BEGAN, FIRST_WAVE, VACCINES_BEGAN, Beliefs
from sihc_ext.region.level.history import History
from sihc_ext.region.level.surveys import Survey

DAYS_TO_ANTIBODIES = 14
SURVEY_BIAS_SD = 0.2  # A survey's interval leaves out who was sampled, and the test's errors.
# An infection is PCR-positive for 8.7 days in all, spread like a gamma density with this mean and
# shape. They are the moments of epiforecasts' table of detection by day.
PCR_DAYS, PCR_MEAN_DAY, PCR_SHAPE = 8.7, 8.9, 2.3
DEATH_SHAPE, BLOCK_DAYS = 2.5, 14
ENOUGH_DEATHS = 10


class Measured(NamedTuple):
    weights: Array  # [measurement, day].
    log_observed: Array
    covariance: Array
    floor: float = 0.0


def earliness(dates: pd.DatetimeIndex, days: float, power: int = 1) -> Array:
    """1 in the first wave of COVID-19, and 1/e after `days`. A higher `power` holds it up longer."""
    since = np.maximum((dates - FIRST_WAVE).days.to_numpy(), 0)
    return np.exp(-((since / days) ** power)) * (dates >= COVID_BEGAN)


def _gamma_by_day(mean: float, shape: float) -> Array:
    days = np.arange(0.5, 6 * mean)
    density = days ** (shape - 1) * np.exp(-days * shape / mean)
    return density / density.sum()


def ever_infected(history: History, day: int, generation_days: float) -> Array:
    """Weights for everyone infected by `day`: behind the cases so far, and infectious still."""
    weights = history.cases * (np.arange(len(history.dates)) <= day)
    weights[day] += generation_days * history.rate[day]
    return weights


def _pcr_positive(history: History, day: int, generation_days: float) -> Array:
    detected = PCR_DAYS * _gamma_by_day(PCR_MEAN_DAY, PCR_SHAPE)
    days = day + round(generation_days) - np.arange(len(detected))
    reported = np.clip(days, 0, len(history.dates) - 1)
    weights = np.bincount(reported, detected * history.rate[reported], len(history.dates))
    return weights.astype(float)


def surveyed(history: History, survey: Survey, population: int, generation_days: float) -> Measured:
    lag = DAYS_TO_ANTIBODIES if survey.kind == "serosurvey" else 0
    day = (survey.date - history.dates[0]).days - lag
    if not -lag <= day < len(history.dates):
        raise survey.outside(history.dates[0], history.dates[-1])
    counted = ever_infected if lag else _pcr_positive
    weights = 100 * counted(history, max(day, 0), generation_days) / population
    if survey.upper < weights.sum() / 4:
        raise survey.too_low(weights.sum())
    if not weights.any():
        raise InputError(
            f"There are no cases near {survey.date:%Y-%m-%d} to compare the {survey.kind} with."
        )
    variance = survey.log_sd**2 + SURVEY_BIAS_SD**2
    return Measured(weights[None], np.log([survey.estimate]), np.array([[variance]]))


def died(history: History, fatality: float | None, beliefs: Beliefs) -> tuple[Measured | None, str]:
    """Deaths by fortnight, and a phrase that says how they were used, or why not."""
    assert history.deaths is not None
    dates, totals = history.dates, history.deaths.dropna()
    totals = totals[totals.index >= dates[0]]
    if fatality is None:
        totals = totals[COVID_BEGAN:VACCINES_BEGAN]
    days = (totals.index - dates[0]).days.to_numpy()
    # Where the file starts in mid-epidemic, the first deaths belong to cases that it lacks.
    under_way = history.rate[0] > 0.1 * history.rate[:90].max() and history.rate[0] > 1
    first = 2 * beliefs.days_to_death if under_way else -BLOCK_DAYS
    marks = np.arange(days[-1], first, -BLOCK_DAYS) if len(days) else days
    places = np.unique(np.maximum(np.searchsorted(days, marks, "right") - 1, 0))
    if len(places) < 2:
        return None, (
            "too few weeks of them"
            if fatality is not None or COVID_BEGAN < dates[0] < VACCINES_BEGAN
            else "the default fatality ratio holds only for COVID-19 before vaccines; --fatality gives another"
        )
    edges, deaths = days[places], np.diff(totals.to_numpy()[places])

    early = earliness(dates, beliefs.fatality_early_days, power=2) * (fatality is None)
    ratio = (fatality or beliefs.fatality_percent) / 100 * np.exp(beliefs.fatality_early * early)
    dead_by = np.append(0, np.cumsum(_gamma_by_day(beliefs.days_to_death, DEATH_SHAPE)))
    waited = np.clip(edges[:, None] - np.arange(len(dates)) + 1, 0, len(dead_by) - 1)
    weights = np.diff(dead_by[waited], axis=0) * ratio * history.cases
    fewest = weights.sum(axis=1)  # If every infection were confirmed.
    # No deaths, where many were due, went unreported.
    usable = (deaths > 0) | ((deaths == 0) & (fewest < ENOUGH_DEATHS / 2))
    if fatality is None and fewest.sum() > max(deaths.sum(), ENOUGH_DEATHS):
        return None, (
            "they are too few even for the confirmed cases, so the default fatality ratio cannot hold "
            "here; --fatality gives another"
        )
    if not usable.any():
        return None, "none was reported where many were due"

    middles, deaths, fewest = edges[1:][usable], deaths[usable], fewest[usable]
    apart = np.abs(np.subtract.outer(middles, middles))
    covariance = beliefs.fatality_sd**2
    covariance += beliefs.fatality_drift_sd**2 * np.exp(-apart / beliefs.drift_days)
    first_wave = weights[usable] @ early / np.maximum(fewest, 1e-12)
    covariance += beliefs.fatality_early_sd**2 * np.outer(first_wave, first_wave)
    chance = 1 / np.sqrt((deaths + 0.5) * (3 * fewest + 0.5))
    covariance += np.diag(beliefs.deaths_noise_sd**2 + chance)
    percent = 100 * math.exp(np.average(np.log(ratio[middles]), weights=deaths + 0.5))
    phrase = f"deaths to {dates[edges[-1]]:%Y-%m-%d}, at a fatality ratio of about {percent:.2g}%"
    return Measured(weights[usable], np.log(deaths + 0.5), covariance, floor=0.5), phrase
