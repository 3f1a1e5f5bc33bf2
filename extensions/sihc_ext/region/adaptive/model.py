"""An SIHC model whose transmission follows the data, bound to one region's recent reports."""

import math
from dataclasses import asdict, dataclass, field
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
import pandas as pd
from scipy.special import softmax

from sihc.chains import Draws, Target
from sihc.compiling import Array
from sihc.dynamics import DAYS_TO_CONFIRM, DAYS_TO_HEAL, GENERATION_DAYS, PRIOR_WIDTH
from sihc.model import Simulator
from sihc.projection import Histories, Paths
from sihc_ext.common.counts import TYPICAL_SIZE, WEEKDAY_CONTRASTS
from sihc_ext.region.adaptive import coordinates as layout
from sihc_ext.region.adaptive import future
from sihc_ext.region.adaptive.completeness import Completeness
from sihc_ext.region.adaptive.coordinates import WEEKDAYS, WEIGHTS
from sihc_ext.region.adaptive.density import Data
from sihc_ext.region.adaptive.guide import guided
from sihc_ext.region.adaptive.projection import retrace
from sihc_ext.region.adaptive.renewal import COVID_IN_2020, GenerationTime, usual_generation
from sihc_ext.region.adaptive.simulation import Simulation
from sihc_ext.region.adaptive.tuning import Tuning, bases
from sihc_ext.series.case_series import CaseSeries
from sihc_ext.series.concerns import allow_level

SURVEYED_WIDTH = 1.0  # With a serosurvey, D_C's prior is this wide, so that the survey decides.


@dataclass(frozen=True)
class AdaptiveModel:
    """The fit is on the paper's scale. Draws that hold a `multiplier` also have the real level.

    `survey` is for the paper's scale only: the log of infections per case, with its sd.
    `log_testing` is the log of the share confirmed on each day, over its last value.
    `usual_g` is added to g, by day, past the data too, where its first error has `usual_sd`.
    `infectious_days` is D_I at the prior's centre. `generation` only turns the fitted curve into R(t).
    """

    name: ClassVar[str] = "adaptive"
    nearly_normal: ClassVar[bool] = True  # In the coordinates of `coordinates.py`.
    reopening_rise: ClassVar[float] = 5.0  # Percent of R(t). docs/models.md says why.

    series: CaseSeries
    population: int
    survey: tuple[float, float] | None = None
    tuning: Tuning = field(default_factory=Tuning)
    completeness: Completeness = field(default_factory=Completeness)
    infectious_days: float = GENERATION_DAYS
    generation: GenerationTime = COVID_IN_2020
    log_testing: tuple[float, ...] = ()
    usual_g: tuple[float, ...] = ()
    usual_sd: float = 0.0

    @property
    def stretch(self) -> float:
        """D_C and D_H grow with the infectious period, which leaves the share confirmed alone."""
        return self.infectious_days / GENERATION_DAYS

    @property
    def _heal_rate(self) -> float:
        return 1 / (self.stretch * DAYS_TO_HEAL)

    def _usual(self, days: int) -> Array:
        return np.pad(self.usual_g, (0, days))[:days]

    def _testing(self, days: int) -> Array:
        """`log_testing` for `days` days. Beyond the data its trend fades, as growth does."""
        if not self.log_testing:
            return np.zeros(days)
        return future.continued(np.array(self.log_testing), days, self.tuning.half_life)

    @property
    def trusted_reports(self) -> pd.DataFrame:
        return self.series.regular_reports

    @cached_property
    def confirmed(self) -> Array:
        """The cumulative count on every day, with straight lines across gaps."""
        days = (self.series.dates - self.series.start).days
        return np.interp(np.arange(days[-1] + 1), days, self.series.cumulative)

    @cached_property
    def _target(self) -> Target:
        tuning, table = self.tuning, self.series.regular_reports
        last = np.array((table["date"] - self.series.start).dt.days, dtype=np.int64)
        basis, reporting = bases(len(self.confirmed), tuning.smoothness, tuning.reporting_half_life)
        width = SURVEYED_WIDTH if self.survey else PRIOR_WIDTH
        d_c = math.log(self.stretch * DAYS_TO_CONFIRM), width
        # `guided` centres the first day's cases on the reports.
        priors = [(0, 3.0), d_c, (0, 0.5), (math.log(TYPICAL_SIZE), 1.5), *[(0, 0.4)] * 6]
        data = Data(
            confirmed_share=self.confirmed / self.population,
            population=float(self.population),
            heal_rate=self._heal_rate,
            usual_leave_rate=1 / DAYS_TO_CONFIRM + 1 / DAYS_TO_HEAL,
            first_weekday=self.series.start.weekday(),
            reported=np.array(table["cases"], dtype=float),
            report_starts=last - table["days"].to_numpy(),
            report_ends=last,
            basis=tuning.volatility * basis,
            reporting_basis=np.ascontiguousarray(tuning.reporting_sd * reporting),
            usual_g=self._usual(len(self.confirmed)),
            log_testing=self._testing(len(self.confirmed)),
            log_completeness=np.array(self.completeness.log_share, dtype=float),
            completeness_basis=np.ascontiguousarray(self.completeness.factor(table)),
            priors=np.array(priors),
            survey_mean=self.survey[0] if self.survey else 0.0,
            survey_sd=self.survey[1] if self.survey else math.inf,
            guide=None,
        )
        return guided(data)

    def target(self) -> Target:
        return self._target

    def unpack(self, x: Array) -> Draws:
        data = Data(*self._target.data)
        x = layout.place_rows(np.ascontiguousarray(x), data.guide)
        edges = np.cumsum([data.basis.shape[1], data.reporting_basis.shape[1]])
        weights, reporting, completeness = np.split(x[:, WEIGHTS:], edges, axis=1)
        d_c = np.exp(x[:, layout.D_C])
        draws = {
            "D_C": d_c,
            "D_I": 1 / (1 / d_c + data.heal_rate),
            "never_confirmed_percent": 100 * d_c / (d_c + 1 / data.heal_rate),
            "I_1": d_c * np.exp(x[:, layout.FIRST_CASES]),
            "volatility": self.tuning.volatility * np.exp(x[:, layout.VOLATILITY]),
            "size": np.exp(x[:, layout.SIZE]),
            "weekday": 7 * softmax(x[:, WEEKDAYS:WEIGHTS] @ WEEKDAY_CONTRASTS.T, axis=1),
            "g": weights @ data.basis.T,
            "reporting": reporting @ data.reporting_basis.T,
        }
        if len(self.completeness):
            errors = completeness @ data.completeness_basis.T
            draws["completeness"] = np.exp(data.log_completeness + errors)
        return draws

    def simulator(self, draws: Draws, days: int, seed: int) -> Simulator:
        dates, known = pd.date_range(self.series.start, periods=days), len(self.confirmed)
        expected = future.Expected(dates, self._usual(days), self.usual_sd, self._testing(days))
        courses = future.courses(draws, expected, self.tuning, self._heal_rate, seed)
        testing = np.exp(expected.log_testing)
        out = Histories.blank(len(courses.log_rt), known)
        first_i, d_c = (np.ascontiguousarray(draws[name]) for name in ("I_1", "D_C"))
        last_s = retrace(courses, first_i, d_c, self.confirmed, float(self.population), out)
        out.expected_cases[:, 1:] *= testing[: known - 1]
        simulation = Simulation(
            dates=dates,
            past=Paths(dates[:known], self.population, **out._asdict()),
            susceptible=last_s,
            courses=courses,
            testing=testing,
            to_case_model=np.ones((1, days)),
            to_paper_scale=testing / self.stretch,
            generation=self.generation,
        )
        if "multiplier" in draws and allow_level(self.series.concerns):
            return simulation.on_real_level(draws, self.tuning.half_life)
        return simulation

    def likelihood(self, draws: Draws) -> tuple[pd.DataFrame, Array, Array]:
        """The regular reports, as `_log_reports` has them."""
        table = self.series.regular_reports
        of_cases = {name: x for name, x in draws.items() if name != "multiplier"}
        fitted = self.simulator(of_cases, len(self.confirmed), seed=0)(None)
        daily = fitted.expected_cases[:, 1:] * np.exp(draws["reporting"][:, :-1])
        daily *= draws["weekday"][:, fitted.dates.day_of_week[1:]]
        ends, days = fitted.dates.get_indexer(table["date"]), table["days"].to_numpy()
        mean = np.column_stack(
            [daily[:, end - n : end].sum(axis=1) for end, n in zip(ends, days, strict=True)]
        )
        if len(self.completeness):
            mean[:, -len(self.completeness) :] *= draws["completeness"]
        return table.assign(earlier=0), mean, np.outer(draws["size"], days)

    def settings(self) -> dict[str, Any]:
        return {
            "survey": self.survey,
            "tuning": asdict(self.tuning),
            "completeness": asdict(self.completeness),
            "infectious_days": self.infectious_days,
            "generation": asdict(self.generation),
            "log_testing": self.log_testing,
            "usual_g": self.usual_g,
            "usual_sd": self.usual_sd,
        }


def from_settings(series: CaseSeries, population: int, settings: dict[str, Any]) -> AdaptiveModel:
    """The model of a stored fit. A setting that its format lacks takes today's default."""
    generation = usual_generation(series.disease, series.end)
    mean = settings.get("generation_days", GENERATION_DAYS)  # Formats 2 and 3 have it for both.
    if "generation" in settings:
        generation = GenerationTime(**settings["generation"])
    elif mean != GENERATION_DAYS:
        generation = GenerationTime(mean, None)
    return AdaptiveModel(
        series,
        population,
        survey=settings["survey"] and tuple(settings["survey"]),
        tuning=Tuning(**settings["tuning"]),
        completeness=Completeness(**settings.get("completeness", {})),
        infectious_days=settings.get("infectious_days", mean),
        generation=generation,
        log_testing=tuple(settings.get("log_testing", ())),
        usual_g=tuple(settings.get("usual_g", ())),
        usual_sd=settings.get("usual_sd", 0.0),
    )
