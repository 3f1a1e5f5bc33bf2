"""What any model gives to the samplers, and the paper's model, bound to one region's counts."""

import math
from dataclasses import asdict, astuple, dataclass, replace
from typing import Any, ClassVar, Protocol

import numpy as np
import pandas as pd
from scipy.special import logit

from sihc.chains import Draws, Target
from sihc.compiling import Array, kernel
from sihc.counts import Counts
from sihc.density import ETA, FIRST_I, Data, constrain, log_density
from sihc.dynamics import DAYS_TO_CONFIRM, DAYS_TO_HEAL, PRIOR_WIDTH
from sihc.errors import InputError
from sihc.projection import Histories, Paths, Reopening, Shock, simulate

OMEGA = ("alpha0", "eta", "m", "D_C")
FLAT = (1.0, math.inf)


class Simulator(Protocol):
    def __call__(self, reopening: Reopening | None, brief: bool = False) -> Paths:
        """`brief` asks only for the future's cases, so a model may skip the rest to save time."""


class Model(Protocol):
    """A single-region model bound to its data."""

    name: ClassVar[str]

    @property
    def series(self) -> Counts: ...

    @property
    def population(self) -> int: ...

    @property
    def reopening_rise(self) -> float | None:
        """The percent rise in R(t) that a bare date of reopening means. None is the shock."""

    @property
    def trusted_reports(self) -> pd.DataFrame:
        """Columns date, days and cases: the reports that it fits, as the file has them."""

    def target(self) -> Target:
        """The posterior, for NUTS."""

    def unpack(self, x: Array) -> Draws:
        """Points of the target, [draw, k], as named quantities."""

    def simulator(self, draws: Draws, days: int, seed: int) -> Simulator:
        """The function that simulates the first `days` days of each draw, under any scenario.

        The scenarios have common random numbers, so that they differ only by their reopening.
        """

    def settings(self) -> dict[str, Any]:
        """What `from_settings` needs to rebuild the model, in types that JSON can hold."""


@dataclass(frozen=True)
class Priors:
    """The paper's priors.

    eta has a Beta(a, b) prior. The others are log-normal, given as (median, sd of the log), where
    an infinite sd means flat and an sd of zero fixes the value.
    """

    alpha0: tuple[float, float] = FLAT
    eta: tuple[float, float] = (1.0, 1.0)
    m: tuple[float, float] = (30.0, PRIOR_WIDTH)
    D_C: tuple[float, float] = (DAYS_TO_CONFIRM, PRIOR_WIDTH)
    I_1: tuple[float, float] = FLAT


@dataclass(frozen=True)
class PaperModel:
    """Transmission falls once, starting on day `d`. The series' first date is day 1."""

    name: ClassVar[str] = "paper"
    reopening_rise: ClassVar[None] = None  # It reopens by equation (6).

    series: Counts
    population: int
    d: int
    priors: Priors = Priors()
    D_H: float = DAYS_TO_HEAL
    depleted_rt: bool = False  # The May version multiplies equation (3) by S / N.

    @property
    def data(self) -> Data:
        priors = np.array(astuple(self.priors), dtype=float)
        confirmed = self.series.cumulative.astype(float)
        return Data(confirmed, float(self.population), float(self.d), 1 / self.D_H, priors)

    @property
    def trusted_reports(self) -> pd.DataFrame:
        return self.series.regular_reports

    def description(self) -> str:
        """The model and its priors in words, for a report."""
        priors = ["eta Beta({:g}, {:g})".format(*self.priors.eta)] + [
            f"{name} flat"
            if math.isinf(sd)
            else f"{name} {median:g}, give or take {math.expm1(sd):.0%}"
            for name, (median, sd) in asdict(self.priors).items()
            if name != "eta"
        ]
        return (
            "Transmission falls once, and the cumulative count has Poisson noise, as in the paper. "
            f"D_H is {self.D_H:g} days. The priors are: {'; '.join(priors)}."
        )

    def target(self) -> Target:
        return Target(log_density, tuple(self.data), _unconstrain(self.first_guess()))

    def first_guess(self) -> Array:
        """Omega and I from the data: each day confirms about I / D_C people."""
        m, d_c = self.priors.m[0], self.priors.D_C[0]
        daily = pd.Series(np.gradient(self.series.cumulative.astype(float)))
        smooth = daily.rolling(7, center=True, min_periods=1).mean().clip(lower=0.5).to_numpy()
        ceiling = 0.25 * (self.population - self.series.cumulative.max())
        scale = min(d_c, ceiling / (smooth.max() + smooth.sum() / self.D_H))
        leave = 1 / d_c + 1 / self.D_H
        rates = np.clip(np.gradient(np.log(smooth)) + leave, 0.05, 1.5)
        third = max(len(rates) // 3, 1)
        alpha0 = rates[:third].mean()
        eta = np.clip(1 - rates[-third:].mean() / alpha0, 0.05, 0.9)
        return np.concatenate([[alpha0, eta, m, d_c], scale * smooth])

    def constrain(self, x: Array) -> Array:
        """Unconstrained points, [draw, k], as rows of Omega and I."""
        return constrain_rows(np.ascontiguousarray(x), self.data.priors)

    def name_draws(self, thetas: Array) -> Draws:
        draws = {name: thetas[:, k] for k, name in enumerate(OMEGA)}
        draws["D_I"] = 1 / (1 / draws["D_C"] + 1 / self.D_H)  # The mean infectious period.
        return draws | {"I": thetas[:, FIRST_I:]}

    def unpack(self, x: Array) -> Draws:
        return self.name_draws(self.constrain(x))

    def simulator(self, draws: Draws, days: int, seed: int) -> Simulator:
        thetas = np.ascontiguousarray(np.column_stack([*(draws[x] for x in OMEGA), draws["I"]]))
        noise = np.random.default_rng(seed).standard_normal((days, len(thetas), 2))
        dates = pd.date_range(self.series.start, periods=days)

        def scenario(reopening: Reopening | None, brief: bool = False) -> Paths:
            shock, out = Shock(), Histories.blank(len(thetas), days)
            if reopening and reopening.rise is not None:
                raise InputError("--reopen-rise needs the adaptive model. The paper's has a shock.")
            if reopening:
                h = (reopening.date - self.series.start).days + 1.0
                shock = Shock(h, float(reopening.days), float(reopening.rt or 0))
            simulate(thetas, self.data, shock, noise, out)
            paths = Paths(dates, self.population, **out._asdict())
            if self.depleted_rt:
                paths = replace(paths, rt=paths.rt * (1 - paths.infected / self.population))
            return paths

        return scenario

    def paths(self, draws: Draws, days: int, reopening: Reopening | None, seed: int) -> Paths:
        return self.simulator(draws, days, seed)(reopening)

    def likelihood(self, draws: Draws) -> tuple[pd.DataFrame, Array, None]:
        """The fitted reports, and each one's mean and negative binomial size, [draw, report].

        The count that is modelled is the columns cases + earlier: equation (5)'s C, given the day
        before. It is Poisson, and so has no size. Its I is latent, and belongs to the prior.
        """
        totals, dates = self.series.cumulative, self.series.dates
        table = pd.DataFrame({"date": dates[1:], "cases": np.diff(totals), "earlier": totals[:-1]})
        expected = self.paths(draws, len(totals), None, seed=0).expected_cases
        return table, totals[:-1] + expected[:, 1:], None

    def settings(self) -> dict[str, Any]:
        priors = asdict(self.priors)
        return {"d": self.d, "priors": priors, "D_H": self.D_H, "depleted_rt": self.depleted_rt}


def from_settings(series: Counts, population: int, settings: dict[str, Any]) -> PaperModel:
    priors = Priors(**{name: tuple(pair) for name, pair in settings["priors"].items()})
    return replace(PaperModel(series, population, **settings), priors=priors)


def _unconstrain(theta: Array) -> Array:
    x = np.log(theta)
    x[ETA] = logit(theta[ETA])
    root = np.sqrt(theta[FIRST_I:])
    x[FIRST_I:] = root + np.log(-np.expm1(-root))
    return x


@kernel
def constrain_rows(x: Array, priors: Array) -> Array:
    thetas, unused = np.empty(x.shape), np.empty((2, x.shape[1]))
    for n in range(len(x)):
        constrain(x[n], priors, thetas[n], unused[0], unused[1])
    return thetas
