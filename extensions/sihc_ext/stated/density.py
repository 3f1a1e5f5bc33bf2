"""The log posterior of a stated model, in the sampler's unconstrained coordinates."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate, pairwise
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import expit

from sihc.chains import Draws, Target
from sihc.compiling import Array
from sihc.errors import InputError
from sihc_ext.stated.bound import BoundModel
from sihc_ext.stated.epidemic import Epidemic, at_draws, at_guess
from sihc_ext.stated.noises import Noise
from sihc_ext.stated.numbers import Drawn, plain, requiring_non_negative
from sihc_ext.stated.observations import TOTAL
from sihc_ext.stated.priors import Normal, Prior
from sihc_ext.stated.statement import Values
from sihc_ext.stated.tape import recorded
from sihc_ext.stated.vectors import RandomWalk

MOST_UNKNOWNS = 1000
LARGE_COUNT = 3000
Terms = Iterator[tuple[str, Any]]  # Each with what it is about.


def _as_count(x: Any) -> tuple[Any, Any]:
    """A count at an unconstrained x, which is nearly its root, and the log Jacobian.

    On that scale a Poisson's sd is a half whatever its mean, as in the paper's `density.constrain`.
    """
    root = np.logaddexp(0, x)
    return root * root, np.log(2 * root * expit(x))


def _from_count(count: Any) -> Any:
    root = np.sqrt(np.fmax(count, 0.01))
    return root + np.log(-np.expm1(-root))


def over(days: list[Noise], t: int, count: int) -> Noise:
    """The noise of a report on day t that covers `count` days. `days` has each day's, from day 2."""
    return days[t - 2] if count == 1 else type(days[t - 2]).total(days[t - 1 - count : t - 1])


@dataclass(frozen=True, eq=False)
class Density:
    """The unknowns are the parameters, and then each latent compartment's count from day 2 on.

    Parameters
    ----------
    steps
        The Runge-Kutta steps in a day.
    is_noisy
        Without it, the latent compartments follow their means, which is quicker to search.
    has_fixed_sds
        Whether each vector's sd is held at its guess, since the joint mode has it near zero.
    centred_until
        The last day whose unknowns are the counts' roots. Later ones are the roots' distances
        from those of their means.
    """

    model: BoundModel
    steps: int
    is_noisy: bool = True
    has_fixed_sds: bool = False
    centred_until: float = math.inf

    def __post_init__(self) -> None:
        size = sum(self.sizes.values()) + len(self.model.outline.latent) * (self.model.days - 1)
        if size > MOST_UNKNOWNS:
            raise InputError(
                f"It has {size:,} unknowns, and the sampler takes {MOST_UNKNOWNS:,}. Fit fewer "
                "days, or give it fewer latent compartments or steps of a random walk."
            )

    @property
    def latent(self) -> list[str]:
        return list(self.model.outline.latent) if self.is_noisy else []

    @cached_property
    def sizes(self) -> dict[str, int]:
        """How many unknowns each parameter has."""
        priors, days = self.model.priors, self.model.days
        return {x: 1 if isinstance(priors[x], Prior) else priors[x].length(days) for x in priors}

    @property
    def _walks(self) -> list[str]:
        return [name for name, x in self.model.priors.items() if isinstance(x, RandomWalk)]

    @cached_property
    def _first_places(self) -> dict[str, int]:
        return dict(zip(self.sizes, accumulate(self.sizes.values(), initial=0), strict=False))

    @cached_property
    def _first_counts(self) -> set[str]:
        """The parameters that are a latent count on day 1. They take the next day's scale."""
        epidemic = at_guess(self.model, self.model.intervention_day)
        starts = [x for name, x in epidemic.given_start().items() if name in self.latent]
        priors = self.model.priors if self.centred_until > 1 else {}
        positive = [x for x in priors if getattr(priors[x], "bounds", 0) == (0, math.inf)]
        return {x for x in positive if any(epidemic.p[x] is start for start in starts)}

    def _log_transmission(self, values: Values, name: str, height: float = 0.0) -> list[Any]:
        """The log of the infections among fixed people, at each step of a walk held at `height`."""
        model, is_infection = self.model, self.model.structure.is_infection
        held = {x: [height if x == name else 0.0] * self.sizes[x] for x in self._walks}
        epidemic = Epidemic(model, values | held, model.intervention_day)
        each = epidemic.number(model.population / len(epidemic.names))
        people, logs = dict.fromkeys(epidemic.names, each), []
        for k in range(self.sizes[name]):
            t = min(1 + (k + 1) * model.priors[name].every, model.days - 1)
            flows = epidemic.rates(t, people, epidemic.alpha(t))
            logs.append(np.log(sum(flows[route] for route in flows if is_infection(route))))
        return logs

    @cached_property
    def _walk_on_transmission(self) -> str | None:
        """The name of a random walk whose exponential multiplies every infection, if there is one."""
        values = self.model.guessed_values()
        for name in self._walks:
            low, high = (self._log_transmission(values, name, height) for height in (0.0, 0.5))
            if np.allclose([plain(b - a) for a, b in zip(low, high, strict=True)][:-1], 0.5):
                return name
        return None

    def _parameters(self, unknowns: Iterator[Any], values: Values) -> Terms:
        """Fill `values`. The unknowns of a vector are centred, that is, not divided by its sd."""
        priors, walks = self.model.priors, {}
        for name, prior in priors.items():
            if name in self._first_counts:
                values[name], log_jacobian = _as_count(next(unknowns))
                yield f"the prior of {name}", prior.log_density(values[name]) + log_jacobian
            elif isinstance(prior, Prior):
                values[name], term = prior.at(next(unknowns))
                yield f"the prior of {name}", term
            elif isinstance(prior, RandomWalk):
                walks[name] = [next(unknowns) for _ in range(self.sizes[name])]
            else:
                sd = self._sd(name, values)
                draws = [prior.each.at(next(unknowns) / sd) for _ in range(self.sizes[name])]
                values[name] = prior.built([], [value for value, _ in draws], sd)
                log_density = sum(term for _, term in draws) - len(draws) * np.log(sd)
                yield f"the prior of {name}", log_density
        for name, heights in walks.items():
            sd, log_jacobian = self._sd(name, values), 0.0
            if name == self._walk_on_transmission:
                heights, log_jacobian = self._heights_on_transmission(name, heights, values, sd)
            values[name] = heights
            squares = sum(step**2 for step in priors[name].steps_of(heights))
            log_density = -0.5 * squares / sd**2 - len(heights) * np.log(sd)
            yield f"the prior of {name}", log_density + log_jacobian

    def _weekly(self, name: str) -> range:
        """The places of a walk's values that are about a week apart, up to its last."""
        return range(self.sizes[name])[:: -max(7 // self.model.priors[name].every, 1)][::-1]

    def _heights_on_transmission(
        self, name: str, x: list[Any], values: Values, sd: Any
    ) -> tuple[list[Any], Any]:
        """The values of a walk on transmission from its unknowns, and the log Jacobian.

        The data pin down each week's transmission, and not how the walk and the other parameters
        share it. So that week's unknown is its log, which straightens a narrow ridge. They say
        little of the days between, whose unknowns are distances from a straight line, in sds.
        """
        rest, weekly = self._log_transmission(values, name), self._weekly(name)
        heights, spans = {-1: 0.0} | {k: x[k] - rest[k] for k in weekly}, [*pairwise([-1, *weekly])]
        between = [(k, a, b, (k - a) / (b - a)) for a, b in spans for k in range(a + 1, b)]
        # The line makes up for them, so that the week's sum is kept.
        for k, a, b, share in between:
            for end, weight in ((a, 1 - share), (b, share)) if a >= 0 else [(b, 2 * share)]:
                heights[end] -= weight / (b - a) * sd * x[k]
        for k, a, b, share in between:
            heights[k] = (1 - share) * heights[a] + share * heights[b] + sd * x[k]
        return [heights[k] for k in range(len(x))], (len(x) - len(weekly)) * np.log(sd)

    def _sd(self, name: str, values: Values) -> Any:
        if not isinstance(sd := self.model.priors[name].sd, Prior):
            return sd
        return plain(self.model.guess[f"{name}_sd"]) if self.has_fixed_sds else values[f"{name}_sd"]

    def terms(self, x: Iterable[Any], values: Values) -> Terms:
        """Each term of the log density, at `Number`s. `values` gets the parameters and latent counts."""
        model, unknowns = self.model, iter(x)
        yield from self._parameters(unknowns, values)
        epidemic = Epidemic(model, values, model.intervention_day, self.steps)
        state, history = epidemic.first_day(), []
        values |= {name: [state[name]] for name in self.latent}
        for name, people in state.items():
            yield f"the people in {name} on day 1", requiring_non_negative(people)
        observed = model.outline.observed
        reports = {name: model.reports(name).set_index("t").to_dict("index") for name in observed}
        noises: dict[str, list[Noise]] = {name: [] for name in reports}
        for t, date in enumerate(pd.date_range(model.first_date, model.series.end).date[1:], 1):
            after, flows = epidemic.day(t, state)
            history.append(flows)
            noise, counts = epidemic.noise(t, state, after, history), {}
            for name in self.latent:
                centre = 0.0 if t < self.centred_until else np.sqrt(noise[name].mean)
                count, log_jacobian = _as_count(centre + next(unknowns))
                log_mass = noise[name].log_mass(count) + noise[name].log_constant(count)
                yield f"{name} on {date}", log_mass + log_jacobian
                counts[name] = count
                values[name].append(count)
            for name, by_day in reports.items():
                noises[name].append(noise[name])
                if report := by_day.get(t + 1):
                    whole = over(noises[name], t + 1, report["days"])
                    yield f"{name} on {date}", whole.log_mass(report["value"])
                    counts |= {name: report["value"]} if name == TOTAL else {}
            state, _ = epidemic.settled(after, counts)
            if counts:
                yield f"the susceptible on {date}", 0 * np.log(state[model.structure.pool[0]])

    def target(self, start: Array) -> Target:
        return recorded(lambda x: sum(term for _, term in self.terms(x, {})), start)

    def first_impossible(self, x: Array) -> str:
        """What has no probability at a point, if anything."""
        terms = self.terms(map(Drawn, x), {})
        return next((about for about, term in terms if not np.isfinite(plain(term))), "")

    def unpack(self, x: Array) -> Draws:
        """Points, [draw, k], as the parameters and each latent compartment's counts."""
        unknowns, values = map(Drawn, np.ascontiguousarray(x.T)), Values()
        for _ in (self.terms if self.latent else self._parameters)(unknowns, values):
            pass
        return {
            name: np.column_stack(np.broadcast_arrays(*map(plain, value)))
            if isinstance(value, list)
            else plain(value)
            for name, value in values.items()
        }

    def guesses(self, count: int) -> Array:
        """Points from the priors, [count, k], at which each walk is still. It has no latent counts."""
        rng, columns = np.random.default_rng(0), []
        for name, prior in self.model.priors.items():
            one = prior if isinstance(prior, Prior) else prior.each
            x = one.unconstrained(one.guesses(rng, count))
            if not isinstance(prior, Prior):
                x[:] = 0 if isinstance(prior.each, Normal) else np.median(x)
            columns += [x] * self.sizes[name]
        x = np.column_stack(columns)
        if walk := self._walk_on_transmission:
            weekly = np.array(self._weekly(walk))
            x[:, self._first_places[walk] + weekly] -= self.unpack(x)[walk][:, weekly]
        return x

    def with_noise(self, x: Array) -> tuple["Density", Array]:
        """This density with its latent noise, and the point x in it, with each count at its mean.

        Small counts are pinned down by the data, and so are centred. Large ones have so little
        noise that they follow the day before, unless the paper's total pins them down too.
        """
        draws, model, x = self.unpack(x[None]), self.model, x.copy()
        days = at_draws(model, draws, self.steps).without_noise(model.days)
        latent = model.outline.latent
        means = np.array([[np.ravel(plain(day.after[x]))[0] for x in latent] for day in days])
        is_large = np.maximum.accumulate(means.max(axis=1) > LARGE_COUNT)
        is_large &= TOTAL not in model.outline.observed
        noisy = replace(self, is_noisy=True, centred_until=1 + int(np.sum(~is_large)))
        for name in noisy._first_counts:
            x[self._first_places[name]] = _from_count(draws[name][0])
        return noisy, np.append(x, np.where(is_large[:, None], 0, _from_count(means)))
