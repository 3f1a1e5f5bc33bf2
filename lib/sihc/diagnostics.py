"""Did the chains converge?

Rank-normalised R-hat, and bulk and tail ESS, are from Vehtari et al. (doi:10.1214/20-BA1221). The
energy check, BFMI, is from Betancourt (arXiv:1701.02434).
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from math import inf
from typing import Any

import numpy as np

from sihc.compiling import Array

MAX_R_HAT = 1.01
MIN_ESS = 400
MIN_BFMI = 0.3
MAX_DEPTH = 10  # The most doublings of a NUTS trajectory.
MOST_CUT_SHORT = 0.01  # The share of trajectories that may end there.


def arviz() -> Any:
    from arviz_stats.base import array_stats  # It takes a second, and many notebooks never need it.

    return array_stats


def r_hat(draws: Array) -> float:
    """The rank-normalised split R-hat of one quantity, [chain, draw]. It is 1 if the chains agree."""
    return float(arviz().rhat(draws))


def ess(draws: Array) -> float:
    """The bulk effective sample size of one quantity, [chain, draw]."""
    return float(arviz().ess(draws))


def tail_ess(draws: Array) -> float:
    """The lesser of the effective sample sizes of its 5% and 95% quantiles."""
    return float(arviz().ess(draws, method="tail", prob=(0.05, 0.95)))


def median_error(draws: Array) -> float:
    """The Monte Carlo error of the median of pooled draws."""
    return float(arviz().mcse(np.asarray(draws)[None], method="median"))


def _bfmi(stats: Mapping[str, Any]) -> float:
    """The least over the chains of mean(change in energy from one trajectory to the next)^2 / variance."""
    if "energy" not in stats:
        return inf
    # Older saved fits lack the changes. Their draws' differences can span two trajectories.
    recorded = stats.get("energy_change")
    changes = np.diff(stats["energy"]) if recorded is None else recorded[:, 1:]
    return float(np.min(np.mean(changes**2, axis=1) / np.var(stats["energy"], axis=1)))


@dataclass(frozen=True)
class Convergence:
    """The worst value of each diagnostic. `ok` is the verdict, and `str` explains it."""

    max_r_hat: float
    min_ess: float
    divergences: int
    min_tail_ess: float = inf
    min_bfmi: float = inf  # Over the chains. Low when they are slow to change their energy.
    cut_short: float = 0.0  # The share of trajectories that reached MAX_DEPTH.
    # Trajectories that ended at a halved step with no exact reverse. They cost speed, and add no bias.
    irreversible: int = 0

    @classmethod
    def of(cls, quantities: Iterable[Array], stats: Mapping[str, Any]) -> "Convergence":
        """The worst over the quantities that vary. These and the sampler's stats are [chain, draw]."""
        measures = [(r_hat(x), ess(x), tail_ess(x)) for x in quantities if np.ptp(x) != 0]
        r_hats, bulk, tail = np.array(measures or [(np.nan,) * 3]).T
        deepest = stats.get("reached_max_treedepth", stats.get("n_steps", 0) >= 2**MAX_DEPTH - 1)
        return cls(
            float(r_hats.max()),
            float(bulk.min()),
            int(np.sum(stats.get("diverging", 0))),
            float(tail.min()),
            _bfmi(stats),
            float(np.mean(deepest)),
            int(np.sum(stats.get("irreversible", 0))),
        )

    @classmethod
    def worst(cls, runs: Sequence["Convergence"]) -> "Convergence":
        return cls(
            max(x.max_r_hat for x in runs),
            min(x.min_ess for x in runs),
            sum(x.divergences for x in runs),
            min(x.min_tail_ess for x in runs),
            min(x.min_bfmi for x in runs),
            max(x.cut_short for x in runs),
            sum(x.irreversible for x in runs),
        )

    @property
    def mixed(self) -> bool:
        """Whether the chains agree and have explored enough, leaving divergences aside."""
        enough = self.min_ess >= MIN_ESS and self.min_tail_ess >= MIN_ESS
        return self.max_r_hat <= MAX_R_HAT and enough and self.min_bfmi >= MIN_BFMI

    @property
    def ok(self) -> bool:
        return self.mixed and self.divergences == 0 and self.cut_short <= MOST_CUT_SHORT

    def __str__(self) -> str:
        numbers = f"largest R-hat {self.max_r_hat:.3f}, smallest ESS {self.min_ess:,.0f}"
        numbers += f" ({self.min_tail_ess:,.0f} in the tails)" * (self.min_tail_ess < inf)
        numbers += f", {self.divergences} divergences"
        numbers += f", BFMI {self.min_bfmi:.2f}" * (self.min_bfmi < inf)
        numbers += f", {self.cut_short:.1%} at the largest tree depth" * (self.cut_short > 0)
        numbers += f", {self.irreversible:,} irreversible steps" * (self.irreversible > 0)
        if self.ok:
            return f"Converged: {numbers}."
        remedies = []
        if not self.mixed:
            fewest = np.fmax(min(self.min_ess, self.min_tail_ess), 1)
            factor = max(2, int(np.ceil(MIN_ESS / fewest)))
            remedies.append(f"run at least {factor} times as many draws, or fit fewer days")
        if self.divergences:
            remedies.append("raise --target-acceptance (in Python, target_acceptance) toward 1")
        elif self.cut_short > MOST_CUT_SHORT:
            remedies.append("lower --target-acceptance, so that trajectories take fewer steps")
        return (
            f"The fit has not converged: {numbers} (wanted: R-hat at most {MAX_R_HAT}, ESS at "
            f"least {MIN_ESS}, no divergences, BFMI at least {MIN_BFMI}, and at most "
            f"{MOST_CUT_SHORT:.0%} at the largest tree depth). Remedy: {'; '.join(remedies)}."
        )
