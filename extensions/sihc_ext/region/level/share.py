"""The posterior of m(t), the infections behind each confirmed case, over a region's whole history.

    m(t) = 1 + exp(u(t))        u = prior mean + basis @ z        z ~ Normal(0, 1)

This file builds the prior and gathers the evidence. `density.py` has the posterior of z.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
from scipy.linalg import block_diag

from sihc.chains import Target, one_blas_thread
from sihc.compiling import Array
from sihc.errors import InputError
from sihc.whitening import find_mode
from sihc_ext.region.level import evidence
from sihc_ext.region.level.beliefs import (
    COVID_BEGAN,
    USUAL_POSITIVITY,
    VACCINES_BEGAN,
    WITH_EVIDENCE,
    Beliefs,
)
from sihc_ext.region.level.density import Data, log_density
from sihc_ext.region.level.evidence import Measured, earliness
from sihc_ext.region.level.history import History
from sihc_ext.region.level.surveys import Survey

KNOT_DAYS, SPELL_DAYS = 14, 56
FEWEST_TESTS = 1.5  # In logs below the usual. The first few tests of an outbreak count as this.
NEWTON_STEPS = 30


def _tents(days: int, apart: int) -> tuple[np.ndarray, Array]:
    """Knots counted back from the last day, and the weights, [day, knot], that join them up."""
    knots = np.arange(0, days + apart, apart)
    return knots, np.clip(1 - np.abs(np.arange(days)[::-1, None] - knots) / apart, 0, 1)


def _testing_shapes(log_tests: Array, history: History) -> Array:
    """The change in log tests, cut into spells.

    More tests can follow more illness, or find more of it. Each spell has its own slope, for
    deaths and surveys to decide.
    """
    weights = history.rate + 1e-9
    log_tests = np.maximum(log_tests, np.average(log_tests, weights=weights) - FEWEST_TESTS)
    changes = np.diff(log_tests, prepend=log_tests[0])[:, None]
    shapes = np.cumsum(changes * _tents(len(changes), SPELL_DAYS)[1], axis=0)
    return shapes - np.average(shapes, axis=0, weights=weights)


def _prior(history: History, beliefs: Beliefs) -> tuple[Array, Array]:
    """The mean of u, and its basis, [day, weight]."""
    dates, early = history.dates, earliness(history.dates, beliefs.early_days)
    knots, tents = _tents(len(dates), KNOT_DAYS)
    apart = np.abs(np.subtract.outer(knots, knots))
    drift = np.linalg.cholesky(np.exp(-apart / beliefs.drift_days))
    later = np.clip((dates - VACCINES_BEGAN).days / 180, 0, 1) + (dates < COVID_BEGAN)
    shapes = [
        np.full(len(dates), beliefs.region_sd),
        beliefs.early_sd * early,
        beliefs.later_sd * later,
    ]
    mean = beliefs.missed + beliefs.missed_early * early
    if history.has_tests:
        positivity, tests = (
            pd.Series(x).interpolate(limit_direction="both").to_numpy()
            for x in (history.log_positivity - np.log(USUAL_POSITIVITY), history.log_tests)
        )
        mean_with_tests = beliefs.missed_with_tests + beliefs.missed_early_with_tests * early
        mean_with_tests += beliefs.positivity_slope * positivity
        # Before the first tests, u runs parallel to its course without them.
        first = np.isfinite(history.log_positivity).argmax()
        earlier = mean[:first] - mean[first] + mean_with_tests[first]
        mean = np.append(earlier, mean_with_tests[first:])
        shapes += [
            beliefs.positivity_sd * positivity,
            *(beliefs.testing_sd * _testing_shapes(tests, history)).T,
        ]
    return mean, np.column_stack([*shapes, beliefs.drift_sd * tents @ drift])


def _allowing_for_many_deaths(history: History, beliefs: Beliefs) -> Beliefs:
    """Many deaths for each case mean many missed infections, whatever the US surveys say."""
    deaths = evidence.died(history, None, beliefs)[0]
    if deaths is None:
        return beliefs
    expected = deaths.floor + deaths.weights @ (1 + np.exp(_prior(history, beliefs)[0]))
    excess = float(np.log(np.exp(deaths.log_observed).sum() / expected.sum()))
    if excess <= 0:
        return beliefs
    region_sd = float(np.hypot(beliefs.region_sd, beliefs.unlike_us * excess))
    return replace(beliefs, region_sd=region_sd, fatality_sd=beliefs.higher_fatality_sd)


@dataclass(frozen=True, eq=False)
class Share:
    history: History
    mean: Array
    basis: Array
    measured: Sequence[Measured]
    used: tuple[str, ...]  # A phrase for each kind of evidence.
    unused: tuple[str, ...]  # A sentence for each that was set aside.

    @classmethod
    def of(
        cls,
        history: History,
        population: int,
        generation_days: float,
        surveys: Sequence[Survey] = (),
        fatality: float | None = None,
        beliefs: Beliefs | None = None,
    ) -> "Share":
        """With a survey or a fatality ratio, nothing else has a say in the size of m."""
        has_evidence = bool(surveys) or fatality is not None
        beliefs = beliefs or (WITH_EVIDENCE if has_evidence else Beliefs())
        measured = [evidence.surveyed(history, one, population, generation_days) for one in surveys]
        kinds = pd.Series([one.kind for one in surveys]).value_counts()
        used, unused = [f"{n} {kind}{'s' * (n > 1)}" for kind, n in kinds.items()], []
        # Beside a survey, deaths would assume that a known and steady share of them is recorded.
        if history.deaths is not None and (fatality is not None or not surveys):
            if not has_evidence:
                beliefs = _allowing_for_many_deaths(history, beliefs)
            deaths, phrase = evidence.died(history, fatality, beliefs)
            if deaths:
                measured.append(deaths)
                used.append(phrase)
            elif fatality is not None and not surveys:
                raise InputError(
                    f"A fatality ratio needs deaths, and these cannot be used: {phrase}. Leave out "
                    "--fatality."
                )
            else:
                unused.append(f"The deaths were not used: {phrase}.")
        if history.has_tests:
            used.append("the share of tests that were positive")
        return cls(history, *_prior(history, beliefs), measured, tuple(used), tuple(unused))

    def multiplier(self, z: Array) -> Array:
        return 1 + np.exp(self.mean + z @ self.basis.T)

    @cached_property
    def target(self) -> Target:
        """The posterior of z. Days that no measurement weighs are left out of its sums."""
        start, nothing = np.zeros(self.basis.shape[1]), np.empty((0, len(self.mean)))
        measured = self.measured or [Measured(nothing, np.empty(0), np.empty((0, 0)))]
        weights = np.vstack([one.weights for one in measured])
        weighed = weights.any(axis=0)
        data = Data(
            mean=self.mean[weighed],
            basis=np.ascontiguousarray(self.basis[weighed]),
            weights=np.ascontiguousarray(weights[:, weighed]),
            least=np.concatenate([one.floor + one.weights.sum(axis=1) for one in measured]),
            log_observed=np.concatenate([one.log_observed for one in measured]),
            precision=np.linalg.inv(block_diag(*(one.covariance for one in measured))),
        )
        return Target(log_density, tuple(data), start)

    @cached_property
    def mode(self) -> Array:
        with one_blas_thread():
            return find_mode(self.target, NEWTON_STEPS)
