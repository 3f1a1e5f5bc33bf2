"""The adaptive model's settings, and the two random processes that they describe."""

import math
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from sihc.compiling import Array
from sihc_ext.common.fading import HALF_LIFE, SURPRISE, SURPRISE_SPREAD

DAYS_PER_WEIGHT = 4
FAST_GROWTH = 0.12  # In g: about 30% a week.


@dataclass(frozen=True)
class Tuning:
    """Settings chosen by forecast skill. docs/forecasts.md says how, and on which dates."""

    smoothness: float = 40.0  # Days: the Matern 3/2 length scale of g.
    volatility: float = 0.15  # The prior median of g's sd.
    reporting_sd: float = 0.05  # Of the log reporting factor: holidays, delays and catch-ups.
    reporting_half_life: float = 3.0  # Days.
    half_life: float = HALF_LIFE
    surprise: float = SURPRISE
    surprise_spread: float = SURPRISE_SPREAD
    future_reporting_sd: float = 0.12
    caution: float = 2.0  # The mean percent fall in R(t) when 1% more of the people are confirmed.
    pull_sd: float = 0.0  # Of the error in the pull toward a usual level.
    overshoot: float = 0.0  # The pull down, for each unit by which the last g is over FAST_GROWTH.
    overshoot_sd: float = 0.0  # Of that pull. Some fast waves collapse, and others go on.
    # Overshoot, immunity and caution take log R(t) at most this far under 0. None sets no limit.
    deepest_fall: float | None = None

    def for_covid_cases(self) -> "Tuning":
        """With what the waves of 2020 to 2022 did beyond the data. None of it changes a posterior."""
        return replace(self, pull_sd=0.22, overshoot=2.5, overshoot_sd=2.5, deepest_fall=0.8)


def covariances(days: int, smoothness: float, half_life: float) -> tuple[Array, Array]:
    """Of g and of the log reporting factor, between days, for an sd of 1."""
    lag = np.abs(np.subtract.outer(np.arange(days), np.arange(days)))
    reach = math.sqrt(3) * lag / smoothness
    return (1 + reach) * np.exp(-reach), 0.5 ** (lag / half_life)


@lru_cache(maxsize=16)
def bases(days: int, smoothness: float, half_life: float) -> tuple[Array, Array]:
    """Their leading eigenvectors, scaled so that standard normal weights give them."""
    bases = []
    for covariance in covariances(days, smoothness, half_life):
        variances, vectors = np.linalg.eigh(covariance)
        kept = slice(-(days // DAYS_PER_WEIGHT + 2), None)
        bases.append(vectors[:, kept] * np.sqrt(variances[kept]))
    return bases[0], bases[1]
