"""From a fit's draws to its paths: the fitted days, and then each scenario beyond them."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from sihc.chains import Draws
from sihc.compiling import Array
from sihc.projection import Histories, Paths, Reopening
from sihc_ext.common.fading import REOPENED_RT, rise_in_log_rt
from sihc_ext.region.adaptive.future import continued
from sihc_ext.region.adaptive.projection import Courses, Setting, Start, project
from sihc_ext.region.adaptive.real_level import LEAST_RT, between_days, real_past, real_rt
from sihc_ext.region.adaptive.renewal import GenerationTime

FLOWS = ("new_infections", "expected_cases", "new_cases")


@dataclass(frozen=True)
class Simulation:
    """One epidemic for each draw, ready to be run beyond the data under any scenario."""

    dates: pd.DatetimeIndex  # From the first day of data to the last of the forecast.
    past: Paths
    susceptible: Array  # On the last day of data.
    courses: Courses  # For all of `dates`.
    testing: Array  # By day: the factor from a step's cases to the expected reports.
    to_case_model: Array  # The factor from this I to the case model's, [draw, day].
    to_paper_scale: Array  # By day: the factor from the case model's I to the paper's.
    generation: GenerationTime

    def on_real_level(self, draws: Draws, half_life: float) -> "Simulation":
        """The same cases, out of m(t) times as many infections. m's trend fades as growth does."""
        days, known, d_i = len(self.dates), len(self.past.dates), draws["D_I"][:, None]
        # One day more, since a day's step depends on both of its ends.
        m = np.exp(np.maximum(continued(np.log(draws["multiplier"]), days + 1, half_life), 0))
        testing = np.exp(continued(np.log(self.testing[:known]), days + 1, half_life))
        # From the case model's I to the real one.
        ratio = m * testing * d_i / draws["D_C"][:, None]
        confirm_rate = 1 / (d_i * between_days(m))
        courses = self.courses._replace(
            log_rt=np.log(real_rt(np.exp(self.courses.log_rt), ratio, d_i)),
            confirm_rate=confirm_rate,
            heal_rate=1 / d_i - confirm_rate,
            factors=self.courses.factors / self.testing,
        )
        past, susceptible = real_past(self.past, ratio[:, :known], draws)
        return replace(
            self,
            past=past,
            susceptible=susceptible,
            courses=courses,
            testing=np.ones(days),
            to_case_model=1 / ratio[:, :days],
        )

    def __call__(self, reopening: Reopening | None, brief: bool = False) -> Paths:
        """With `brief`, the paths start on the last day of data, and have no R(t)."""
        paths = self._beyond(reopening)
        if not brief:
            paths = self._after_the_past(paths)
        days = len(paths.dates)
        curve = paths.infectious * self.to_case_model[:, -days:]
        rt = np.full(curve.shape, np.nan) if brief else self.generation.rt(curve)
        return replace(paths, rt=rt, paper_scale=curve * self.to_paper_scale[-days:])

    def _imposed(self, shock: Reopening, d_i: Array) -> Array:
        """The compartments' R, [draw, day], at which cases grow as the shock's R(t) implies."""
        first, imposed = self.dates.get_loc(shock.date), np.full(self.courses.log_rt.shape, np.nan)
        steps = slice(first, min(first + shock.days, len(self.dates) - 1))
        drift = np.diff(np.log(self.to_case_model), axis=1)[:, steps]
        growth = self.generation.growth_rate(shock.rt or REOPENED_RT) - drift
        imposed[:, steps] = np.maximum(1 + d_i * growth, LEAST_RT)
        return imposed

    def _beyond(self, reopening: Reopening | None) -> Paths:
        past, last = self.past, len(self.past.dates) - 1
        courses, imposed = self.courses, np.full(self.courses.log_rt.shape, np.nan)
        d_i = 1 / (courses.confirm_rate[:, :1] + courses.heal_rate[:, :1])
        if reopening and reopening.rise is not None:
            since = (self.dates - reopening.date).days.to_numpy()
            growth = self.generation.growth_rate(1 + reopening.rise / 100)
            rise = rise_in_log_rt(100 * d_i.mean() * growth, since, courses.rise_deviates)
            courses = courses._replace(log_rt=courses.log_rt + rise)
        elif reopening:
            imposed = self._imposed(reopening, d_i)
        setting = Setting(
            population=float(past.population),
            imposed=imposed,
            raise_only=not (reopening and reopening.rt),
            conserve=past.reinfections is not None,
        )
        stocks = (x[:, last].copy() for x in (past.infectious, past.healed, past.confirmed))
        out = Histories.blank(len(past.rt), len(self.dates) - last)
        project(courses, Start(self.susceptible, *stocks), setting, out)
        out.expected_cases[:, 1:] *= self.testing[last:-1]
        return Paths(self.dates[last:], past.population, **out._asdict())

    def _after_the_past(self, ahead: Paths) -> Paths:
        """Both have the last day of data. Its flows are the past's, and its R(t) the scenario's."""
        arrays = {}
        for name in Histories._fields:
            before, after = getattr(self.past, name), getattr(ahead, name)
            parts = (before, after[:, 1:]) if name in FLOWS else (before[:, :-1], after)
            arrays[name] = np.concatenate(parts, axis=1)
        if self.past.reinfections is not None:  # S is not topped up beyond the data.
            later = ((0, 0), (0, len(ahead.dates) - 1))
            arrays["reinfections"] = np.pad(self.past.reinfections, later, "edge")
        return Paths(self.dates, ahead.population, **arrays)
