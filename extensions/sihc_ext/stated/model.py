"""A stated model, bound to one region's counts. Its density and its projection both follow."""

import hashlib
from collections import deque
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from numbers import Real
from typing import Any, ClassVar

import numpy as np
import pandas as pd
from scipy.special import expit, gammaln

from sihc.chains import Draws, Target
from sihc.compiling import Array
from sihc.counts import Counts
from sihc.dynamics import DAYS_TO_HEAL
from sihc.errors import InputError
from sihc.model import OMEGA, PaperModel, Simulator
from sihc.projection import Paths
from sihc_ext.stated.distributions import FLAT, Beta, LogNormal, Prior
from sihc_ext.stated.projection import Projection, settled
from sihc_ext.stated.statement import (
    Compartments,
    Named,
    Values,
    explaining,
    infectious_days,
    noise_of,
    one_day,
)
from sihc_ext.stated.tape import recorded


def _as_count(x: Any) -> tuple[Any, Any]:
    """A count at an unconstrained x, and the log Jacobian, as in `paper_density.constrain`."""
    root = np.logaddexp(0, x)
    return root * root, np.log(2 * root * expit(x))


def _is_count(name: str, prior: Prior) -> bool:
    """A first day's count with a flat prior is sampled as the later days' are."""
    return name.endswith("_1") and prior == FLAT


def _from_count(count: Any) -> Any:
    return np.sqrt(count) + np.log(-np.expm1(-np.sqrt(count)))


@dataclass(frozen=True, eq=False)
class StatedModel:
    """It follows `Model`. `changed` has the two numbers of any prior that a study replaces."""

    name: ClassVar[str] = "stated"
    reopening_rise: ClassVar[None] = None
    nearly_normal: ClassVar[bool] = True  # So NUTS may take split steps, and halve them at a bend.

    statement: type[Compartments]
    series: Counts
    population: int
    d: int
    D_H: float = DAYS_TO_HEAL
    changed: Mapping[str, tuple[float, float]] = field(default_factory=dict)

    @property
    def trusted_reports(self) -> pd.DataFrame:
        return self.series.regular_reports

    @cached_property
    def priors(self) -> dict[str, Prior]:
        """Of the parameters that are not fixed, in the order of the unknowns."""
        given: Values = dict(self.statement.priors)
        given |= {name: type(given[name])(*pair) for name, pair in self.changed.items()}
        for name, prior in given.items():
            if not isinstance(prior, Prior | Real):
                raise InputError(
                    f"The prior of {name} must be a Normal, LogNormal, Beta or number."
                )
        return {name: prior for name, prior in given.items() if isinstance(prior, Prior)}

    def parameters(self, values: Values) -> Named:
        """The `p` of the statement's methods."""
        known = {"N": float(self.population), "d": self.d, "D_H": self.D_H}
        return Named("parameter", known | dict(self.statement.priors) | values)

    def first_day(self, p: Named) -> Values:
        """The compartments on day 1."""
        names, given = self.statement.compartments.split(), self.statement().start(p)
        if missing := {"S", "C", *given, *self.statement.infectious.split()} - set(names):
            raise InputError(f"compartments lacks {', '.join(sorted(missing))}.")
        return settled(dict.fromkeys(names, 0.0) | given | {"C": self.series.cumulative[0]}, p.N)

    @cached_property
    def _guess(self) -> Values:
        """Where the search starts: from the counts for a vague prior, and else at its centre."""
        theta = PaperModel(self.series, self.population, self.d, D_H=self.D_H).first_guess()
        from_counts = {"alpha0": theta[0], "eta": theta[1], "I_1": theta[len(OMEGA)]}
        return {
            x: one.at(one.unconstrained(from_counts.get(x)))[0] for x, one in self.priors.items()
        }

    @cached_property
    def _outline(self) -> tuple[list[str], dict[str, Any]]:
        """The model's routes and its noise, as one day at the first guess shows them."""
        with explaining(self.statement.__name__), np.errstate(all="ignore"):
            model, p = self.statement(), self.parameters(self._guess)
            after, flows = one_day(model, p, 1, before := self.first_day(p), model.alpha(p, 1))
            return [" to ".join(x) for x in flows], noise_of(model, p, 1, before, after)

    @property
    def latent(self) -> list[str]:
        """The compartments that have noise and are not observed. Each day's value is an unknown."""
        return [name for name in self._outline[1] if name not in ("C", "new_cases")]

    def _unbent(self, x: Any, back: bool = False) -> list[Any]:
        """The priors' own unconstrained coordinates from the sampler's, or `back` again.

        The counts pin down growth, alpha - 1 / D_C - 1 / D_H, so a wide prior on D_C makes a curved
        ridge. In place of log alpha0 and logit eta, the sampler gets the logs of the final R(t) and
        of the fall in alpha, along which the ridge is nearly straight. The Jacobian is 1.
        """
        x, names = list(x), list(self.priors)
        if [type(self.priors.get(k)) for k in ("alpha0", "eta", "D_C")] == [
            LogNormal,
            Beta,
            LogNormal,
        ]:
            first, fall, d_c = map(names.index, ("alpha0", "eta", "D_C"))
            log_leaving = np.log(np.exp(-x[d_c]) + 1 / self.D_H)
            if back:
                log_final = x[first] - np.logaddexp(0, x[fall])
                x[first], x[fall] = log_final - log_leaving, x[fall] + log_final
            else:
                log_final = x[first] + log_leaving
                x[first], x[fall] = np.logaddexp(log_final, x[fall]), x[fall] - log_final
        return x

    def _terms(self, x: Any, draws: Values) -> Iterator[tuple[str, Any]]:
        """Each term of the log density, with what it is about. It fills `draws` on the way.

        x has the parameters, and then each day's latent counts. Those are not centred: the unknown
        is the distance of a count's root from that of its mean, whose sd is always about a half.
        """
        unknowns = iter(self._unbent(x))
        for name, prior in self.priors.items():
            draws[name], term = (_as_count if _is_count(name, prior) else prior.at)(next(unknowns))
            yield f"the prior of {name}", term
        model, p, totals = self.statement(), self.parameters(draws), self.series.cumulative
        state = self.first_day(p)
        draws |= {name: [state[name]] for name in self.latent}
        for t, date in enumerate(self.series.dates[1:].date, start=1):
            yield f"the susceptible before {date}", 0 * np.log(state["S"])  # They must be positive.
            after = one_day(model, p, t, state, model.alpha(p, t))[0]
            seen = {"C": totals[t]}
            for name, noise in noise_of(model, p, t, state, after).items():
                if name in self.latent:
                    seen[name], log_jacobian = _as_count(np.sqrt(noise.mean) + next(unknowns))
                    draws[name].append(seen[name])
                    log_mass = noise.log_mass(seen[name]) - gammaln(seen[name] + 1)
                    yield f"{name} on {date}", log_mass + log_jacobian
                elif (count := totals[t] - totals[t - 1] * (name != "C")) >= 0:  # Not a correction.
                    yield f"the cases of {date}", noise.log_mass(float(count))
            state = settled(after | seen, p.N)
        if unused := [name for name in self.priors if name not in vars(p)]:
            raise InputError(f"{unused[0]} has a prior, but the model never uses p.{unused[0]}.")

    @cached_property
    def _target(self) -> Target:
        values = self._guess
        own = [
            _from_count(values[name])
            if _is_count(name, prior)
            else prior.unconstrained(values[name])
            for name, prior in self.priors.items()
        ]
        start = np.pad(self._unbent(own, back=True), (0, len(self.latent) * (len(self.series) - 1)))
        with explaining(self.statement.__name__), np.errstate(all="ignore"):
            target = recorded(lambda x: sum(term for _, term in self._terms(x, {})), start)
            for about, term in self._terms(start, {}):
                if not np.isfinite(term):
                    guess = ", ".join(f"{name} = {value:.3g}" for name, value in values.items())
                    raise InputError(
                        f"Its density is zero at the start ({guess}), first for {about}. Check that "
                        "no rate or mean is negative or zero there, and the centres of the priors."
                    )
        return target

    def target(self) -> Target:
        return self._target

    def unpack(self, x: Array) -> Draws:
        draws: Values = {}
        deque(self._terms(np.ascontiguousarray(x.T), draws), maxlen=0)
        latent = {
            name: np.column_stack(np.broadcast_arrays(*draws.pop(name))) for name in self.latent
        }
        days = infectious_days(self.statement(), self.parameters(draws), len(self.series), len(x))
        return draws | {"D_I": days} | latent

    def simulator(self, draws: Draws, days: int, seed: int) -> Simulator:
        return Projection(self, draws, days, seed)

    def likelihood(self, draws: Draws) -> tuple[pd.DataFrame, Array, Array | None]:
        return Projection(self, draws, len(self.series), seed=0).likelihood()

    def simulate(self, values: Mapping[str, float], runs: int = 1, seed: int = 1) -> Paths:
        """Epidemics over the days of the data, of which they are given only the first count.

        Parameters that `values` lacks are drawn from their priors, once for each run. With none
        given, `new_cases` has the prior predictive counts.
        """
        if unknown := set(values) - set(self.priors):
            raise InputError(f"{self.statement.__name__} has no parameter {', '.join(unknown)}.")
        rng = np.random.default_rng(seed)
        draws = {
            name: np.full(runs, float(values[name])) if name in values else prior.draw(rng, runs)
            for name, prior in self.priors.items()
        }
        first_day = self.series.between(end=self.series.start)
        return Projection(replace(self, series=first_day), draws, len(self.series), seed)(None)

    def description(self) -> str:
        """The model in words, for a report: its own docstring, and what its statement shows."""
        routes, noise = self._outline
        noises = "; ".join(f"{name} {type(one).__name__}" for name, one in noise.items())
        priors = {"D_H": self.D_H, **self.statement.priors, **self.priors}
        listed = "; ".join(f"{name} {x}" for name, x in priors.items())
        return (
            f"The model is {self.statement.__name__}. {' '.join((self.statement.__doc__ or '').split())} "
            f"People go from {', '.join(routes)}. The noise is: {noises}. The priors are: {listed}."
        )

    def settings(self) -> dict[str, Any]:
        """They tell one model from another, even in a notebook's cell, but cannot rebuild it."""
        operations, constants = self._target.data
        return {
            "d": self.d,
            "D_H": self.D_H,
            "changed": {name: list(pair) for name, pair in self.changed.items()},
            "description": self.description(),
            "parameters": list(self.priors),
            "file": self.statement.source_hash,
            "arithmetic": hashlib.sha256(operations.tobytes() + constants.tobytes()).hexdigest(),
        }
