"""An SIHC model whose transmission follows the data, bound to one region's recent reports."""

import math
from dataclasses import asdict, dataclass
from functools import cached_property, lru_cache, partial
from typing import Any, ClassVar

import numpy as np
import pandas as pd
from scipy.special import softmax

from sihc.compiling import Array
from sihc.data.series import CaseSeries
from sihc.models.base import Draws, Histories, Paths, Reopening, Simulator, Target
from sihc.models.counts import TYPICAL_SIZE, WEEKDAY_CONTRASTS
from sihc.models.dynamics import DAYS_TO_CONFIRM, DAYS_TO_HEAL, PRIOR_WIDTH
from sihc.models.fading import HALF_LIFE, REOPENED_RT, SURPRISE, SURPRISE_SPREAD, fade
from sihc.region import adaptive_density as layout
from sihc.region.adaptive_density import WEEKDAYS, WEIGHTS, Data, log_density
from sihc.region.adaptive_paths import Courses, Setting, simulate

DAYS_PER_WEIGHT = 4
SURVEYED_WIDTH = 1.0  # With a serosurvey, D_C's prior is this wide, so that the survey decides.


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
    caution: float = 5.0  # The mean percent fall in R(t) when 1% more of the people are confirmed.


@lru_cache(maxsize=16)
def _bases(days: int, smoothness: float, half_life: float) -> tuple[Array, Array]:
    """Leading eigenvectors of two covariances, scaled so that standard normal weights give them."""
    lag = np.abs(np.subtract.outer(np.arange(days), np.arange(days)))
    reach = math.sqrt(3) * lag / smoothness
    bases = []
    for covariance in ((1 + reach) * np.exp(-reach), 0.5 ** (lag / half_life)):
        variances, vectors = np.linalg.eigh(covariance)
        kept = slice(-(days // DAYS_PER_WEIGHT + 2), None)
        bases.append(vectors[:, kept] * np.sqrt(variances[kept]))
    return bases[0], bases[1]


@dataclass(frozen=True)
class AdaptiveModel:
    """`survey` is the log of people infected per confirmed case, with its sd."""

    name: ClassVar[str] = "adaptive"

    series: CaseSeries
    population: int
    survey: tuple[float, float] | None = None
    tuning: Tuning = Tuning()

    @cached_property
    def confirmed(self) -> Array:
        """The cumulative count on every day, with straight lines across gaps."""
        days = (self.series.dates - self.series.start).days
        return np.interp(np.arange(days[-1] + 1), days, self.series.cumulative)

    @cached_property
    def _setup(self) -> tuple[Data, Array]:
        """The data, and a start, from a linear model of the log reports.

        That model also shows how well the data fix each direction of g. A well-fixed weight is
        sampled as it is, and a loose one in units of the volatility, so neither makes a funnel.
        """
        tuning, days = self.tuning, len(self.confirmed)
        table = self.series.reports.query("kind == 'regular'")
        last = np.array((table["date"] - self.series.start).dt.days, dtype=np.int64)
        covered, cases = np.array(table["days"]), np.array(table["cases"], dtype=float)
        leave = 1 / DAYS_TO_CONFIRM + 1 / DAYS_TO_HEAL
        basis, reporting = _bases(days, tuning.smoothness, tuning.reporting_half_life)
        design = leave * tuning.volatility * np.cumsum(basis, axis=0)[last - 1 - covered // 2]
        precision = 1 / (1 / (cases + 0.5) + 1 / (TYPICAL_SIZE * covered))
        log_rate = np.log((cases + 0.5) / covered)
        centre, level = (np.average(x, 0, precision) for x in (design, log_rate))
        weighted = (design - centre).T * precision
        information, rotation = np.linalg.eigh(weighted @ (design - centre))
        weights = rotation.T @ (weighted @ (log_rate - level)) / (1 + information)
        first = level - centre @ rotation @ weights

        d_c = (math.log(DAYS_TO_CONFIRM), SURVEYED_WIDTH if self.survey else PRIOR_WIDTH)
        priors = np.array(
            [(first, 3.0), d_c, (0, 0.5), (math.log(TYPICAL_SIZE), 1.5), *[(0, 0.4)] * 6]
        )
        data = Data(
            confirmed_share=self.confirmed / self.population,
            population=float(self.population),
            heal_rate=1 / DAYS_TO_HEAL,
            usual_leave_rate=leave,
            first_weekday=self.series.start.weekday(),
            reported=cases,
            report_starts=last - covered,
            report_ends=last,
            basis=np.ascontiguousarray(tuning.volatility * basis @ rotation),
            centring=information / (1 + information),
            reporting_basis=np.ascontiguousarray(tuning.reporting_sd * reporting),
            priors=priors,
            survey_mean=self.survey[0] if self.survey else 0.0,
            survey_sd=self.survey[1] if self.survey else math.inf,
        )
        return data, np.concatenate([priors[:, 0], weights, np.zeros(reporting.shape[1])])

    def target(self) -> Target:
        data, start = self._setup
        return Target(log_density, tuple(data), start)

    def unpack(self, x: Array) -> Draws:
        data = self._setup[0]
        weights, reporting = np.split(x[:, WEIGHTS:], [len(data.centring)], axis=1)
        weights = weights * np.exp(np.outer(x[:, layout.VOLATILITY], 1 - data.centring))
        d_c = np.exp(x[:, layout.D_C])
        return {
            "D_C": d_c,
            "D_I": 1 / (1 / d_c + data.heal_rate),
            "never_confirmed_percent": 100 * d_c / (d_c + DAYS_TO_HEAL),
            "I_1": d_c * np.exp(x[:, layout.FIRST_CASES]),
            "volatility": self.tuning.volatility * np.exp(x[:, layout.VOLATILITY]),
            "size": np.exp(x[:, layout.SIZE]),
            "weekday": 7 * softmax(x[:, WEEKDAYS:WEIGHTS] @ WEEKDAY_CONTRASTS.T, axis=1),
            "g": weights @ data.basis.T,
            "reporting": reporting @ data.reporting_basis.T,
        }

    def simulator(self, draws: Draws, days: int, seed: int) -> Simulator:
        tuning, count, ahead = self.tuning, len(draws["D_C"]), days - len(self.confirmed)
        dates = pd.date_range(self.series.start, periods=days)
        # Separate streams, days first, so that a longer horizon leaves earlier days as they were.
        scale, growth, delays, spread, chance = np.random.default_rng(seed).spawn(5)
        wider = np.exp(tuning.surprise_spread * scale.standard_normal(count))
        shocks = growth.standard_normal((ahead, count))
        g = fade(draws["g"], shocks, tuning.half_life, tuning.surprise * wider)
        shocks, sd = delays.standard_normal((ahead, count)), tuning.future_reporting_sd * wider
        factors = np.exp(fade(draws["reporting"], shocks, tuning.reporting_half_life, sd))
        factors *= draws["weekday"][:, (dates.day_of_week + 1) % 7]
        factors *= (spread.standard_gamma(draws["size"], (days, count)) / draws["size"]).T

        pace = draws["D_I"] * (1 / DAYS_TO_CONFIRM + 1 / DAYS_TO_HEAL)  # gamma_0 / gamma.
        courses = Courses(
            first_i=np.ascontiguousarray(draws["I_1"]),
            d_c=np.ascontiguousarray(draws["D_C"]),
            log_rt=g * pace[:, None],
            caution=pace * scale.uniform(0, 2 * tuning.caution, count),
            factors=factors,
            noise=chance.standard_normal((days, count)),
        )
        return partial(self._scenario, dates, courses)

    def _scenario(
        self, dates: pd.DatetimeIndex, courses: Courses, reopening: Reopening | None
    ) -> Paths:
        reopened = np.full(len(dates), np.nan)
        if reopening:
            first = dates.get_loc(reopening.date)
            reopened[first : first + reopening.days] = reopening.rt or REOPENED_RT
        setting = Setting(
            confirmed=self.confirmed,
            population=float(self.population),
            heal_rate=1 / DAYS_TO_HEAL,
            reopened=reopened,
            raise_only=not (reopening and reopening.rt),
        )
        out = Histories.blank(*courses.log_rt.shape)
        simulate(courses, setting, out)
        return Paths(dates, self.population, **out._asdict())

    def settings(self) -> dict[str, Any]:
        return {"survey": self.survey, "tuning": asdict(self.tuning)}


def from_settings(series: CaseSeries, population: int, settings: dict[str, Any]) -> AdaptiveModel:
    survey = settings["survey"] and tuple(settings["survey"])
    return AdaptiveModel(series, population, survey, Tuning(**settings["tuning"]))
