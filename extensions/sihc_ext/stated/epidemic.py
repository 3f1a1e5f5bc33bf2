"""A stated model with values for its parameters, run a day at a time."""

import inspect
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from sihc.chains import Draws
from sihc_ext.stated.arguments import After, Flows, Named, Parameters, route_of
from sihc_ext.stated.bound import BoundModel
from sihc_ext.stated.noises import Noise
from sihc_ext.stated.numbers import Drawn, Number
from sihc_ext.stated.observations import TOTAL
from sihc_ext.stated.priors import Prior
from sihc_ext.stated.statement import ModelError, Values


class Step(NamedTuple):
    """From day t to the next."""

    t: int
    before: Values
    after: Values
    flows: Flows


def _mapping(part: str, result: Any) -> Values:
    if not isinstance(result, Mapping):
        raise ModelError(f"It must return a dictionary, and returns {type(result).__name__}.", part)
    return dict(result)


def moved(before: Values, flows: Flows, days: float) -> Values:
    """The compartments after so many days of these flows."""
    state = dict(before)
    for (origin, destination), rate in flows.items():
        if origin:
            state[origin] = state[origin] + -days * rate
        if destination:
            state[destination] = state[destination] + days * rate
    return state


class Epidemic:
    """`values` has a `Number` for each parameter, or a list of them for a vector.

    `d` is the day of the intervention, and `steps` the number of Runge-Kutta steps in a day.
    """

    def __init__(self, model: BoundModel, values: Values, d: int | None, steps: int = 1) -> None:
        self.model, self.steps, self.statement = model, steps, model.statement()
        self.names = model.statement.names("compartments")
        first = next(iter(values.values()))
        self._constant = (first[0] if isinstance(first, list) else first).constant
        self._takes_alpha = len(inspect.signature(self.statement.rates).parameters) > 3
        self.p = Parameters(model.known(values, d))
        # What only scales an observation, such as the number of tests, may be blank when that is.
        self.p_of_noise = Parameters(model.known(values, d, allow_blanks=True))

    def number(self, value: Any) -> Number:
        return value if isinstance(value, Number) else self._constant(value)

    def given_start(self) -> Values:
        given = _mapping("start", self.statement.start(self.p))
        if missing := [name for name in given if name not in self.names]:
            raise ModelError(f"compartments lacks {', '.join(missing)}.", "start")
        return given

    @property
    def counts_cases(self) -> bool:
        """Whether it has the paper's compartment of all cases so far."""
        structure = self.model.structure
        return TOTAL in self.names and TOTAL not in (*structure.infected, *structure.susceptible)

    def first_day(self) -> Values:
        """The compartments on day 1."""
        state, structure = dict.fromkeys(self.names, 0.0), self.model.structure
        if self.counts_cases:
            state[TOTAL] = float(self.model.series.cumulative[0])
        state |= self.given_start()
        if structure.remainder:
            placed = sum(state[name] for name in structure.people)
            state[structure.remainder] = self.model.population - placed
        return {name: self.number(people) for name, people in state.items()}

    def alpha(self, t: int) -> Any:
        return self.statement.alpha(self.p, t) if self.statement.has_alpha() else None

    def rates(self, t: int, state: Values, alpha: Any, boost: Any = None) -> Flows:
        """The model's rates. `boost` multiplies every infection."""
        arguments: Any = self.p, t, Named("compartment", state), alpha
        flows: Flows = {}
        stated = self.statement.rates(*arguments[: 3 + self._takes_alpha])
        for text, rate in _mapping("rates", stated).items():
            route = route_of(text)
            if unknown := [end for end in route if end and end not in state]:
                raise ModelError(
                    f"The rate {text!r} does not conserve people: compartments lacks {unknown[0]}.",
                    "rates",
                )
            if boost is not None and self.model.structure.is_infection(route):
                rate = boost * rate
            flows[route] = flows[route] + rate if route in flows else rate
        return flows

    def day(
        self, t: int, before: Values, boost: Any = None, finer: int = 1
    ) -> tuple[Values, Flows]:
        """The compartments' means on the next day, and the day's flows."""
        alpha, steps = self.alpha(t), self.steps * finer
        if self.statement.discrete_time:
            flows = self.rates(t, before, alpha, boost)
            return moved(before, flows, 1), flows
        state, taken = before, []
        for _ in range(steps):
            stages = [self.rates(t, state, alpha, boost)]
            for reach in (0.5, 0.5, 1):
                stages.append(self.rates(t, moved(state, stages[-1], reach / steps), alpha, boost))
            k1, k2, k3, k4 = stages
            taken.append({x: (k1[x] + 2 * (k2[x] + k3[x]) + k4[x]) / (6 * steps) for x in k1})
            state = moved(state, taken[-1], 1)
        return state, {x: sum((flows[x] for flows in taken[1:]), taken[0][x]) for x in taken[0]}

    def without_noise(self, days: int) -> Iterator[Step]:
        """The steps up to day `days`, where every compartment follows its mean."""
        state = self.first_day()
        for t in range(1, days):
            after, flows = self.day(t, state)
            yield Step(t, state, after, flows)
            state = after

    def noise(
        self, t: int, before: Values, after: Values, history: Sequence[Flows]
    ) -> dict[str, Noise]:
        """The distributions of day t + 1. `history` has each day's flows, up to those of day t."""
        ending = After(after, history, self.model.structure.routes)
        stated = self.statement.noise(self.p_of_noise, t, Named("compartment", before), ending)
        noise = _mapping("noise", stated)
        if wrong := [name for name, one in noise.items() if not isinstance(one, Noise)]:
            raise ModelError(
                f"The noise of {wrong[0]} must be a Poisson, NegativeBinomial, Binomial, Normal or "
                "StudentT.",
                "noise",
            )
        return noise

    def settled(self, after: Values, counts: Values) -> tuple[Values, Any]:
        """The compartments, where some have `counts` in place of their means, and the people so added.

        As in the paper, those are taken from the susceptible, so that the population is constant.
        """
        if not counts:
            return after, 0.0
        added, pool = sum(counts[x] - after[x] for x in counts), self.model.structure.pool
        state = after | {name: self.number(count) for name, count in counts.items()}
        if len(pool) == 1:
            return state | {pool[0]: state[pool[0]] - added}, added
        left = 1 - added / sum(state[name] for name in pool)
        return state | {name: left * state[name] for name in pool}, added


def at_draws(
    model: BoundModel, draws: Draws, steps: int, days: int = 0, seed: int = 0, d: int | None = None
) -> Epidemic:
    """The model at these draws. Its vectors go on from their priors, as far as day `days`."""
    values: Values = {}
    for k, (name, prior) in enumerate(model.stated_priors.items()):
        if name in draws and isinstance(prior, Prior):
            values[name] = Drawn(draws[name])
        elif name in draws:
            earlier, runs = [*map(Drawn, np.ascontiguousarray(draws[name].T))], len(draws[name])
            later = range(len(earlier), prior.length(max(days, model.days)))
            new = [prior.each.draw(np.random.default_rng([seed, 0, k, n]), runs) for n in later]
            sd = values.get(f"{name}_sd", prior.sd)
            values[name] = prior.built(earlier, [*map(Drawn, new)], sd)
    return Epidemic(model, values, d or model.intervention_day, steps)


def at_guess(model: BoundModel, d: int | None, days: int = 0) -> Epidemic:
    """The model near the middle of its priors, for checking it as far as day `days`."""
    return Epidemic(model, model.guessed_values(days), d)
