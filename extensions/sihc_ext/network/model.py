"""The network model, bound to a network's data."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from sihc.chains import Draws, Target
from sihc.compiling import Array
from sihc.dynamics import DAYS_TO_CONFIRM, DAYS_TO_HEAL, GENERATION_DAYS, PRIOR_WIDTH
from sihc.projection import Reopening
from sihc_ext.common.counts import TYPICAL_SIZE
from sihc_ext.common.fading import (
    HALF_LIFE,
    REOPENED_RT,
    REOPENING_RISE,
    SURPRISE,
    SURPRISE_SPREAD,
    fade,
    rise_in_log_rt,
)
from sihc_ext.network import density as layout
from sihc_ext.network.density import SCALARS, Data, log_density, parameters
from sihc_ext.network.dynamics import C, I, S, run
from sihc_ext.network.exchange import Links
from sihc_ext.network.inputs import Network

SHARED_STEP_SD = 0.2  # Of the shared log alpha, from one week to the next.
DAYS_PER_WOBBLE = 18
TYPICAL_SD = 0.08  # The prior median of the levels' and the wobbles' sds.
COEFFICIENT_SD = 0.2  # For a change of one sd in a covariate.
SEED_SD = 0.7  # Of a region's log first prevalence, when its first report has many cases.
UNSEEN_SEED_SD = 1.5  # When it has none.
MOST_LEAVING = 0.5  # No region may swap a larger share of its people in a day.


class NetworkPaths(NamedTuple):
    """Arrays indexed [draw, day, region]. `cases` is the mean cumulative count."""

    dates: pd.DatetimeIndex
    infectious: Array
    cases: Array


def _reopened(rt: Array, reopening: Reopening, deviates: Array) -> Array:
    """R(t), [day, region], from the day of a reopening on."""
    if reopening.rise is not None:
        return rt * np.exp(rise_in_log_rt(reopening.rise, np.arange(len(rt)), deviates).T)
    shock = rt.copy()
    shock[: reopening.days] = reopening.rt or np.maximum(rt[: reopening.days], REOPENED_RT)
    return shock


def _seed_priors(reports: np.ndarray, population: Array) -> tuple[float, Array]:
    """Where the first prevalences are centred: overall, and each region's (offset, sd) from that.

    Each is scaled to the region's first report. With one prior for all, an outbreak could have
    started in either of two neighbours, and the posterior bends sharply between the two hypotheses.
    """
    region, _, covered, cases = reports[np.unique(reports[:, 0], return_index=True)[1]].T
    counts, exposure = np.zeros((2, len(population)))
    counts[region], exposure[region] = cases, covered * population[region]
    overall = (counts.sum() + 1) / exposure.sum()
    own = (counts + 0.5) / (exposure + 0.5 / overall)
    sds = np.sqrt(SEED_SD**2 + (UNSEEN_SEED_SD**2 - SEED_SD**2) / (1 + counts))
    return math.log(DAYS_TO_CONFIRM * overall), np.column_stack([np.log(own / overall), sds])


@dataclass(frozen=True, eq=False)
class NetworkModel:
    network: Network
    reopening_rise: float = REOPENING_RISE

    @cached_property
    def data(self) -> Data:
        network = self.network
        steps = (network.end - network.start).days
        population, flows = network.population.to_numpy(float), network.flows
        leaving = flows.sum(axis=1) / population
        reports = network.weekly_reports()

        days = np.arange(steps)
        weeks = np.arange(0, steps - 7, 7)
        ramps = SHARED_STEP_SD * np.clip((days[:, None] - weeks) / 7, 0, 1)
        # Cosines with falling weights are the shapes of a random walk that averages zero.
        waves = np.arange(1, max(steps // DAYS_PER_WOBBLE, 1) + 1)
        wobbles = math.sqrt(2) * np.cos(np.pi * np.outer(days + 0.5, waves) / steps) / waves
        own_basis = TYPICAL_SD * np.column_stack([np.ones(steps), wobbles])

        leave = 1 / GENERATION_DAYS
        seed, seed_priors = _seed_priors(reports, population)
        scalars = [(-2, 1.5), (math.log(TYPICAL_SIZE), 1.5), (0, 0.7), (0, 0.7)]
        scalars += [(math.log(DAYS_TO_CONFIRM), PRIOR_WIDTH), (seed, 2)]
        shared = [(math.log(1.3 * leave), 0.5)] + [(0, 1)] * len(weeks)
        covariates = network.transmission.shape[1] + network.confirmation.shape[1]
        betas = [(0, COEFFICIENT_SD)] * covariates
        return Data(
            links=Links.of(flows, population),
            largest_scale=MOST_LEAVING / leaving.max() if leaving.any() else 0.0,
            heal_rate=1 / DAYS_TO_HEAL,
            first_cases=np.array(network.cases.iloc[0], dtype=float),
            seed_priors=seed_priors,
            reports=np.ascontiguousarray(reports),
            shared_basis=np.column_stack([np.ones(steps), ramps]),
            own_basis=own_basis,
            transmission=np.array(network.transmission, dtype=float, order="C"),
            confirmation=np.array(network.confirmation, dtype=float, order="C"),
            priors=np.array([*scalars, *shared, *betas], dtype=float),
        )

    def target(self) -> Target:
        data = self.data
        own = np.zeros(len(data.first_cases) * (layout.OWN_LEVEL + data.own_basis.shape[1]))
        start = np.concatenate([data.priors[:, 0], own])
        start[SCALARS] = math.log(1 / DAYS_TO_CONFIRM + 1 / DAYS_TO_HEAL)  # A steady epidemic.
        return Target(log_density, data.packed(), start)

    def name_draws(self, x: Array) -> Draws:
        """The network-wide parameters of x, whose last axis is the target's."""
        data, network = self.data, self.network
        draws = {
            "D_C": np.exp(x[..., layout.D_C]),
            "size": np.exp(x[..., layout.SIZE]),
            "level_sd": TYPICAL_SD * np.exp(x[..., layout.LEVEL_SD]),
            "wobble_sd": TYPICAL_SD * np.exp(x[..., layout.WOBBLE_SD]),
        }
        if data.largest_scale:
            draws["movement_scale"] = data.largest_scale / (1 + np.exp(-x[..., layout.MOVEMENT]))
        names = [f"transmission: {name}" for name in network.transmission]
        names += [f"D_C: {name}" for name in network.confirmation]
        first = len(data.priors) - len(names)
        return draws | {name: x[..., first + k] for k, name in enumerate(names)}

    def paths(
        self,
        x: Array,
        days: int,
        seed: int,
        reopening: Reopening | None = None,
        where: Array | None = None,
    ) -> NetworkPaths:
        """Project each draw of x. `where` marks the regions that reopen.

        Growth fades as in the adaptive model. Half of the variance of its surprises is shared.
        """
        data = self.data
        regions = len(data.first_cases)
        dates = pd.date_range(self.network.start, periods=days)
        infectious, cases = np.empty((2, len(x), days, regions))
        for n, rng in enumerate(np.random.default_rng(seed).spawn(len(x))):
            first, rates = parameters(np.ascontiguousarray(x[n]), data)
            past = run(first, rates, data.links)[0]
            steady = (rates.confirm + rates.heal) * past[-1].sum(axis=0) / past[-1, S]
            sd = SURPRISE * math.exp(SURPRISE_SPREAD * rng.standard_normal())
            shocks = rng.standard_normal((days - len(past), regions + 1))
            shocks = (shocks[:, 1:] + shocks[:, :1]) / math.sqrt(2)
            last_log_rt = np.log(rates.alpha[-1] / steady)[:, None]
            rt = np.exp(fade(last_log_rt, shocks, HALF_LIFE, sd).T[1:])
            if reopening:
                deviates = rng.spawn(1)[0].standard_normal(1)  # The same for any horizon.
                after = rt[(reopening.date - self.network.end).days :]
                opened = _reopened(after, reopening, deviates)
                after[:] = opened if where is None else np.where(where, opened, after)
            later = rates._replace(alpha=np.ascontiguousarray(rt * steady))
            future = run(past[-1], later, data.links)[0]
            states = np.concatenate([past, future[1:]])
            infectious[n], cases[n] = states[:, I], states[:, C]
        return NetworkPaths(dates, infectious, cases)
