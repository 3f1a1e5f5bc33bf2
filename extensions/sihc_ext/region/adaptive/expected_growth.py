"""The growth that a region is expected to have: from its own past, and from the regions around it."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from sihc.compiling import Array
from sihc.dynamics import GENERATION_DAYS
from sihc_ext.region.adaptive.model import AdaptiveModel
from sihc_ext.region.adaptive.pull import building, rebound
from sihc_ext.region.adaptive.season import Season, season_of, weekly_history
from sihc_ext.region.adaptive.tuning import Tuning
from sihc_ext.series.case_series import CaseSeries

DAYS_AHEAD = 364
OWN_SEASON = 0.35  # The weight of a region's own history, beside that of all regions.


class Waves(NamedTuple):
    """How a disease's waves behave. docs/forecasts.md says how these were chosen."""

    alone: Tuning  # For a region that has only its season.
    borrowing: Tuning  # The more that is known of the usual growth, the less a region strays.
    borrowed: float  # The share of the total's departure from its season that a region follows.
    lasting: float  # The share of a change from earlier years that is taken to last.


_SHARP = Tuning(volatility=0.12, half_life=12.0, surprise=0.07, future_reporting_sd=0.1)
_GENTLE = Tuning(volatility=0.1, half_life=8.0, surprise=0.05, future_reporting_sd=0.08)
SHARP = Waves(_SHARP, replace(_SHARP, volatility=0.06, surprise=0.055), 0.7, 0.5)
GENTLE = Waves(_GENTLE, replace(_GENTLE, volatility=0.03, surprise=0.04), 0.6, 0.9)


def waves_of(disease: str | None) -> Waves:
    return GENTLE if disease == "covid" else SHARP


class SharedTrend(NamedTuple):
    """Of the total over all regions. Lists, so that a job's arguments are plain."""

    end: str
    g: list[float]  # By day, up to `end`.
    last_sd: float
    season: Season | None


def _as_g(season: Season | None, days: np.ndarray) -> Array:
    if season is None:
        return np.zeros(len(days))
    return np.log1p(np.maximum(season.by_day(days) * GENERATION_DAYS, -0.9))


def with_season(model: AdaptiveModel, season: Season | None, waves: Waves) -> AdaptiveModel:
    if season is None:
        return model
    usual = _as_g(season, np.arange(1 - len(model.confirmed), DAYS_AHEAD))
    return replace(model, usual_g=tuple(usual.tolist()), tuning=waves.alone)


def with_rebound(model: AdaptiveModel, whole: CaseSeries, chance: float = 1.0) -> AdaptiveModel:
    """For COVID-19's cases, which have no season. `chance` is that of the model's completeness."""
    pull = rebound(whole, [chance * x for x in model.completeness.log_share])
    usual = pull * building(np.arange(1 - len(model.confirmed), DAYS_AHEAD))
    return replace(model, usual_g=tuple(usual.tolist()), tuning=model.tuning.for_covid_cases())


def with_usual_growth(
    model: AdaptiveModel, whole: CaseSeries, waves: Waves, shared: SharedTrend | None = None
) -> AdaptiveModel:
    """`whole` is the series of which the model has only the last weeks."""
    history = weekly_history(whole)
    season = None if history is None else season_of(history, waves.lasting)
    if shared is None:
        return with_season(model, season, waves)
    days = np.arange(1 - len(model.confirmed), DAYS_AHEAD)
    shared_days = days + (whole.end - np.datetime64(shared.end)).days
    usual = _as_g(shared.season, shared_days)
    if season is not None:
        own = OWN_SEASON if shared.season else 1.0
        usual = own * _as_g(season, days) + (1 - own) * usual
    departure = np.interp(shared_days, np.arange(1 - len(shared.g), 1), shared.g)
    fading = 0.5 ** (np.maximum(shared_days, 0) / waves.borrowing.half_life)
    usual += waves.borrowed * departure * fading
    sd = waves.borrowed * shared.last_sd
    return replace(model, usual_g=tuple(usual.tolist()), usual_sd=sd, tuning=waves.borrowing)
