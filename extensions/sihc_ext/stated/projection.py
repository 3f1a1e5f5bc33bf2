"""Run a stated model forward, for all its draws at once, with the noise that it was fitted with."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache, cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from sihc.chains import Draws
from sihc.compiling import Array
from sihc.errors import InputError
from sihc.projection import Histories, Paths, Reopening
from sihc_ext.stated.arguments import Flows
from sihc_ext.stated.bound import BoundModel
from sihc_ext.stated.checking import try_future
from sihc_ext.stated.density import over
from sihc_ext.stated.epidemic import at_draws, at_guess
from sihc_ext.stated.noises import Noise
from sihc_ext.stated.numbers import Drawn, plain
from sihc_ext.stated.observations import CASES, TOTAL
from sihc_ext.stated.reproduction import Generations
from sihc_ext.stated.search import overdrawn
from sihc_ext.stated.statement import ModelError, Values, explaining
from sihc_paper.storage import Pointwise

FAR_OFF = 365  # The day to which an intervention is put off, to see transmission without it.
RARE = 0.05  # The share of draws whose compartments may be set back to zero.
ONLY_A_SHOCK = "A gradual rise needs the adaptive model. A stated one has a shock."
NO_R = "Its infections do not grow in proportion to the infectious, so it has no R(t)."


@dataclass(frozen=True)
class StatedPaths(Paths):
    """`more` has each compartment, each observed column, and each one's mean as expected_<name>."""

    more: Mapping[str, Array] = field(default_factory=dict)

    def __getitem__(self, quantity: str) -> Array:
        return self.more[quantity] if quantity in self.more else super().__getitem__(quantity)


class Day(NamedTuple):
    """The epidemic on one date. The flows and the noise are of the day that led to it."""

    state: Values
    ever_infected: Any
    confirmed: Any  # The running total of the reports, with draws for the days that have none.
    flows: Flows
    noise: dict[str, Noise]
    drawn: dict[str, Array]


def _runs(draws: Draws) -> int:
    return len(next(iter(draws.values())))


def _has_r(model: BoundModel) -> bool:
    """Incidence such as I ** 0.97 has no slope at zero."""
    epidemic = at_guess(model, model.intervention_day)
    r, alpha = Generations(epidemic, 1), epidemic.alpha(1)
    return bool(np.allclose(r(1, alpha), r(1, alpha, trace=1e-8), rtol=0.01))


def derived(model: BoundModel, draws: Draws, steps: int) -> Draws:
    """D_I, the last day's R / alpha, were nobody immune. Without an alpha: R0, the R of day 1."""
    epidemic = at_draws(model, draws, steps)
    r = Generations(epidemic, _runs(draws))
    if model.statement.has_alpha():
        alpha = epidemic.alpha(model.days)
        name, values = "D_I", r(model.days, alpha) / plain(alpha * r.susceptible_share)
    else:
        name, values = "R0", r(1, None)
    if not (np.isfinite(values).all() and _has_r(model)):
        return {}
    is_fixed = np.ptp(values) < 1e-7 * values.mean()  # But for rounding, which has no R-hat.
    return {name: np.full(len(values), values[0]) if is_fixed else values}


class Projection:
    """A `Simulator` for a `StatedModel`. It replays the fitted days once, for every scenario.

    `days` count from the series' first date. With `is_fitted` off, every day is left to chance.
    """

    def __init__(
        self,
        model: BoundModel,
        draws: Draws,
        days: int,
        seed: int,
        steps: int,
        is_fitted: bool = True,
    ) -> None:
        self.model, self.draws, self.seed, self.runs = model, draws, seed, _runs(draws)
        self.dates = pd.date_range(model.series.start, periods=days)
        self.last_day = days + model.statement.days_before - 1
        reported_on = (model.series.dates - model.first_date).days + 1
        self.totals = np.interp(range(1, model.days + 1), reported_on, model.series.cumulative)
        try_future(model, self.last_day)
        with explaining(model.statement):
            self.epidemic = at_draws(model, draws, steps, self.last_day, seed)
            self.generations = Generations(self.epidemic, self.runs)
            self.alpha = cache(self.epidemic.alpha)
            self.rt = cache(lambda t: self.generations(t, self.alpha(t)))
            state, structure = self.epidemic.first_day(), model.structure
            stages = [x for x in structure.people if x in structure.infected and x != TOTAL]
            ever_infected = sum(state[x] for x in stages) + self.totals[0]
            self.past = [Day(state, ever_infected, self.totals[0], {}, {}, {})]
            for t in range(1, model.days if is_fitted else 1):
                after, flows = self.epidemic.day(t, self.past[-1].state)
                self.past.append(self._next(self.past, after, flows, is_fitted))

    def _next(self, days: list[Day], after: Values, flows: Flows, is_fitted: bool = False) -> Day:
        """The day that follows `days`, given its means. A fitted day keeps its fitted counts."""
        t, today, outline, structure = len(days), days[-1], self.model.outline, self.model.structure
        noise = self.epidemic.noise(t, today.state, after, [*(x.flows for x in days[1:]), flows])
        drawn = {
            name: noise[name].on_arrays().draw(np.random.default_rng([self.seed, t, k]), self.runs)
            for k, name in enumerate([*outline.latent, *outline.observed])
        }
        counts = {x: self.draws[x][:, t] if is_fitted else drawn[x] for x in outline.latent}
        is_known = is_fitted and t + 1 not in self.model.unreported_days
        if is_known or t < self.model.statement.days_before:
            confirmed = today.confirmed + self.totals[t] - self.totals[t - 1]
        else:
            confirmed = drawn.get(TOTAL, today.confirmed + drawn.get(CASES, 0.0))
        counts |= {TOTAL: confirmed} if TOTAL in drawn else {}
        state, added = self.epidemic.settled(after, {x: Drawn(counts[x]) for x in counts})
        state |= {x: np.maximum(state[x], 0) for x in structure.pool if counts}
        ever_infected = today.ever_infected + self._infections(flows) + added
        return Day(state, ever_infected, confirmed, flows, noise, drawn)

    def _infections(self, flows: Flows) -> Any:
        """Those of people, and not of vectors."""
        people, is_infection = self.model.structure.people, self.model.structure.is_infection
        return sum(x for route, x in flows.items() if is_infection(route) and route[1] in people)

    def _ahead(self, t: int, state: Values, boost: Any) -> tuple[Values, Flows]:
        """A day beyond the fit, where rates may outgrow its steps. It then takes smaller ones."""
        for finer in (1, 4, 16):
            after, flows = self.epidemic.day(t, state, boost, finer)
            least = -1e-9 * self.model.population
            negative = {x: np.mean(~(np.asarray(plain(after[x])) > least)) for x in after}
            if not any(negative.values()):
                return after, flows
        if negative[worst := max(negative, key=negative.__getitem__)] > RARE:
            raise ModelError(overdrawn(worst, self.model, t), "rates")
        return {name: Drawn(np.fmax(plain(people), 0)) for name, people in after.items()}, flows

    @cached_property
    def _without_intervention(self) -> Generations:
        return Generations(at_draws(self.model, self.draws, 1, d=FAR_OFF), self.runs)

    def _boost(self, t: int, reopening: Reopening) -> Array:
        """The factor on every infection. It brings R(t) up to the reopening's, and never down.

        By default, transmission returns to that of day 1, as it was before any intervention.
        """
        target: Any = reopening.rt
        if target is None:
            first = self._without_intervention
            alpha = first.epidemic.alpha(1)
            target = self.generations(t, alpha)
            if alpha is None or np.array_equal(target, self.generations(t, 2 * alpha)):
                target = first(1, alpha)  # The rates work out their own transmission.
        elif not _has_r(self.model):
            raise InputError(f"{NO_R} Reopen without one.")
        return np.fmax(np.where(self.rt(t) > 0, target / self.rt(t), 1), 1)

    def __call__(self, reopening: Reopening | None, brief: bool = False) -> StatedPaths:
        if reopening and reopening.rise is not None:
            raise InputError(ONLY_A_SHOCK)
        with explaining(self.model.statement):
            boosts = {}
            if reopening:
                opened = range(self.model.day(reopening.date), self.last_day + 1)[: reopening.days]
                boosts = {t: self._boost(t, reopening) for t in opened}
            return self._paths(self.run(boosts), boosts)

    def run(self, boosts: Mapping[int, Array]) -> list[Day]:
        """Every day. `boosts` has the factor on infections, for the days that have one."""
        days = list(self.past)
        for t in range(len(days), self.last_day):
            boost = Drawn(boosts[t]) if t in boosts else None
            days.append(self._next(days, *self._ahead(t, days[-1].state, boost)))
        return days

    def _paths(self, days: list[Day], boosts: Mapping[int, Array]) -> StatedPaths:
        model, shown = self.model, range(self.model.statement.days_before, self.last_day + 1)
        out = Histories(*np.full((len(Histories._fields), len(shown), self.runs), np.nan))
        columns = [x for x in model.outline.observed if x not in (TOTAL, CASES)]
        names = [*self.epidemic.names, *columns, *(f"expected_{x}" for x in columns)]
        more, has_r = {x: np.full((len(shown), self.runs), np.nan) for x in names}, _has_r(model)
        for k, t in enumerate(shown):
            day, boost = days[t - 1], boosts.get(t, 1.0)
            out.infectious[k] = plain(sum(day.state[x] for x in model.structure.infectious))
            out.confirmed[k] = day.confirmed
            # H takes in any exposed.
            out.healed[k] = plain(day.ever_infected) - out.infectious[k] - day.confirmed
            out.alpha[k] = np.nan if self.alpha(t) is None else boost * plain(self.alpha(t))
            out.rt[k] = boost * self.rt(t) if has_r else np.nan
            for name in day.state.keys() - columns:
                more[name][k] = plain(day.state[name])
            if k == 0:
                continue
            out.new_infections[k] = plain(self._infections(day.flows))
            for name in columns:
                more[name][k] = day.drawn[name]
                more[f"expected_{name}"][k] = plain(day.noise[name].mean)
            for name in day.drawn.keys() & {TOTAL, CASES}:
                earlier = days[t - 2].confirmed * (name == TOTAL)
                out.new_cases[k] = day.drawn[name] - earlier
                out.expected_cases[k] = plain(day.noise[name].mean) - earlier
        arrays = {name: x.T for name, x in out._asdict().items()}
        more = {name: x.T for name, x in more.items()}
        return StatedPaths(self.dates, model.population, **arrays, more=more)

    def replicates(self, days: list[Day]) -> dict[str, tuple[pd.DataFrame, list[Noise], Array]]:
        """By column: its reports, each one's noise, and a draw from that, [draw, report]."""
        found, rng = {}, np.random.default_rng(self.seed)
        for name in self.model.outline.observed:
            reports, daily = self.model.reports(name), [day.noise[name] for day in days[1:]]
            spans = list(zip(reports["t"], reports["days"], strict=True))
            noises = [over(daily, t, count) for t, count in spans]
            drawn = [
                days[t - 1].drawn[name] if count == 1 else noise.on_arrays().draw(rng, self.runs)
                for (t, count), noise in zip(spans, noises, strict=True)
            ]
            found[name] = reports, noises, np.column_stack(drawn)
        return found

    def pointwise(self) -> dict[str, Pointwise]:
        """See `StatedModel.pointwise`. The paper's total is given as the day's new cases."""
        found = {}
        with explaining(self.model.statement):
            for name, (reports, noises, drawn) in self.replicates(self.past).items():
                values = reports["value"].to_numpy()
                pairs = zip(noises, values.tolist(), strict=True)
                logs = [plain(noise.log_mass(x)) + noise.log_constant(x) for noise, x in pairs]
                earlier = self.totals[reports["t"] - 2] * (name == TOTAL)
                found[CASES if name == TOTAL else name] = Pointwise(
                    pd.DatetimeIndex(reports["date"]),
                    values - earlier,
                    np.column_stack([np.broadcast_to(x, self.runs) for x in logs]),
                    drawn - earlier,
                )
        return found
