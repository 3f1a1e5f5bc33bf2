"""Run a stated model forward, for all its draws at once, with the noise that it was fitted with."""

from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from sihc.chains import Draws
from sihc.compiling import Array
from sihc.errors import InputError
from sihc.projection import Histories, Paths, Reopening
from sihc_ext.stated.statement import Values, explaining, infectious_days, noise_of, one_day


def settled(state: Values, population: float) -> Values:
    """`state`, with S as whoever is in no other compartment."""
    return state | {"S": population - sum(x for name, x in state.items() if name != "S")}


class Projection:
    """A `Simulator` for a `StatedModel`. It replays the fitted days once, for every scenario."""

    def __init__(self, model: Any, draws: Draws, days: int, seed: int) -> None:
        self.model, self.draws, self.seed = model, draws, seed
        self.statement, self.runs = model.statement(), len(next(iter(draws.values())))
        self.p = model.parameters({name: draws[name] for name in model.priors})
        self.dates = pd.date_range(model.series.start, periods=days)
        self.durations = cache(lambda t: infectious_days(self.statement, self.p, t, self.runs))
        self.past, self.observations = Histories.blank(self.runs, days), []
        self.last = model.first_day(self.p)
        for t in range(1, len(model.series)):
            self.last, noise = self._day(t, self.last, self.statement.alpha(self.p, t), self.past)
            self.observations.append(noise)

    def _day(self, t: int, state: Values, alpha: Any, out: Histories) -> tuple[Values, Any]:
        """Write day t and its flows to `out`. Give the next day's state, and its cases' noise."""
        infectious = sum(state[name] for name in self.statement.infectious.split())
        out.infectious[:, t - 1], out.confirmed[:, t - 1] = infectious, state["C"]
        out.healed[:, t - 1] = self.p.N - state["S"] - infectious - state["C"]  # With any exposed.
        out.alpha[:, t - 1], out.rt[:, t - 1] = alpha, alpha * self.durations(t)
        if t == len(self.dates):
            return state, None
        after, flows = one_day(self.statement, self.p, t, state, alpha)
        noise = noise_of(self.statement, self.p, t, state, after)
        drawn = {
            name: one.draw(np.random.default_rng([self.seed, t, k]), self.runs)
            for k, (name, one) in enumerate(noise.items())
        }
        if "new_cases" in drawn:
            drawn["C"] = state["C"] + drawn.pop("new_cases")
        cases = noise.get("C") or noise["new_cases"]
        left_again = {origin for origin, _ in flows}  # Otherwise the flow from S is no infection.
        out.new_infections[:, t] = sum(
            x for (a, b), x in flows.items() if a == "S" and b in left_again
        )
        out.expected_cases[:, t] = cases.mean - state["C"] * ("C" in noise)
        out.new_cases[:, t] = drawn["C"] - state["C"]
        if t < len(self.model.series):
            drawn = {name: self.draws[name][:, t] for name in self.model.latent}
            drawn["C"] = self.model.series.cumulative[t]
        following = settled(after | drawn, self.p.N)
        return following | {"S": np.maximum(following["S"], 0)}, noise

    def __call__(self, reopening: Reopening | None, brief: bool = False) -> Paths:
        if reopening and reopening.rise is not None:
            raise InputError("A gradual rise needs the adaptive model. A stated one has a shock.")
        state, out = self.last, Histories(*(x.copy() for x in self.past))
        with explaining(type(self.statement).__name__):
            for t in range(len(self.model.series), len(self.dates) + 1):
                alpha = self.statement.alpha(self.p, t)
                if reopening and 0 <= (self.dates[t - 1] - reopening.date).days < reopening.days:
                    at_first = self.draws.get("alpha0", self.statement.alpha(self.p, 1))
                    alpha = reopening.rt / self.durations(t) if reopening.rt else at_first
                state, _ = self._day(t, state, alpha, out)
        return Paths(self.dates, self.model.population, **out._asdict())

    def likelihood(self) -> tuple[pd.DataFrame, Array, Array | None]:
        """See `Model.likelihood`."""
        totals, name = (
            self.model.series.cumulative,
            "C" if "C" in self.observations[0] else "new_cases",
        )
        table = pd.DataFrame({"date": self.dates[1:], "cases": np.diff(totals)})
        table["earlier"] = totals[:-1] * (name == "C")
        fitted = (table["cases"] + table["earlier"] >= 0).to_numpy()

        def by_day(part: str) -> Array:
            days = [np.broadcast_to(getattr(x[name], part), self.runs) for x in self.observations]
            return np.column_stack(days)[:, fitted]

        sized = hasattr(self.observations[0][name], "size")
        return table[fitted], by_day("mean"), by_day("size") if sized else None
