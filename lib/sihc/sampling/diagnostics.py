"""Did the chains converge? Rank-normalised R-hat and bulk ESS (doi:10.1214/20-BA1221)."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sihc.second_core import elsewhere

Array = NDArray[np.float64]  # Not from `compiling`, which would import numba.
MAX_R_HAT = 1.01
MIN_ESS = 400


def arviz() -> Any:
    from arviz_stats.base import array_stats  # It takes a second, and many notebooks never need it.

    return array_stats


def r_hat(draws: Array) -> float:
    """Of one quantity's draws, [chain, draw]."""
    return float(arviz().rhat(draws))


def ess(draws: Array) -> float:
    """Of one quantity's draws, [chain, draw]."""
    return float(arviz().ess(draws))


def _diagnose(quantities: list[Array]) -> Array:
    return np.array([(r_hat(x), ess(x)) for x in quantities] or [(np.nan, np.nan)]).T


def diagnose(quantities: Iterable[Array]) -> Array:
    """The R-hats and the ESSs of several quantities, each [chain, draw]."""
    return elsewhere(_diagnose, list(quantities))()


@dataclass(frozen=True)
class Convergence:
    max_r_hat: float
    min_ess: float
    divergences: int

    @classmethod
    def of(cls, quantities: Iterable[Array], divergences: int) -> "Convergence":
        """The worst over the quantities, each [chain, draw]. Fixed ones are left out."""
        r_hats, sizes = diagnose(x for x in quantities if np.ptp(x) != 0)
        return cls(float(r_hats.max()), float(sizes.min()), divergences)

    @property
    def mixed(self) -> bool:
        return self.max_r_hat <= MAX_R_HAT and self.min_ess >= MIN_ESS

    @property
    def ok(self) -> bool:
        return self.mixed and self.divergences == 0

    def __str__(self) -> str:
        numbers = (
            f"largest R-hat {self.max_r_hat:.3f}, smallest ESS {self.min_ess:,.0f}, "
            f"{self.divergences} divergences"
        )
        if self.ok:
            return f"Converged: {numbers}."
        remedies = []
        if not self.mixed:
            factor = max(2, int(np.ceil(MIN_ESS / np.fmax(self.min_ess, 1))))
            remedies.append(f"run at least {factor} times as many draws, or fit fewer days")
        if self.divergences:
            remedies.append("raise --target-acceptance (in Python, target_acceptance) toward 1")
        return (
            f"The fit has not converged: {numbers} (wanted: R-hat at most {MAX_R_HAT}, ESS at "
            f"least {MIN_ESS}, no divergences). Remedy: {'; '.join(remedies)}."
        )
