"""The weighted interval score (Bracher et al., doi:10.1371/journal.pcbi.1008618), and two yardsticks."""

import numpy as np

from sihc.compiling import Array

QUANTILES = np.array([0.025, 0.1, 0.25, 0.5, 0.75, 0.9, 0.975])  # Those of the Hub's case scores.
WEEKS = 4
YARDSTICK_DRAWS = 4000
DAMPING = 0.5


def score(quantiles: Array, truth: Array, levels: Array = QUANTILES) -> dict[str, Array]:
    """WIS and coverage. The last axis of `quantiles` runs over `levels`."""
    # The WIS is twice the mean quantile loss. scoringrules has that too, but compiles for seconds
    # in every process that imports it.
    excess = quantiles - truth[..., None]
    losses = ((excess > 0) - levels) * excess

    def inside(low: float, high: float) -> np.ndarray:
        lower, upper = (quantiles[..., np.abs(levels - x).argmin()] for x in (low, high))
        return (lower <= truth) & (truth <= upper)

    return {
        "wis": 2 * losses.mean(axis=-1),
        "coverage_50": inside(0.25, 0.75),
        "coverage_95": inside(0.025, 0.975),
    }


def _symmetric_walk(steps: Array, levels: Array = QUANTILES) -> Array:
    """Quantiles, [week, level], of a walk whose steps are past ones of either sign."""
    both = np.concatenate([steps, -steps])
    chances = np.random.default_rng(1).random((YARDSTICK_DRAWS, WEEKS))
    walks = np.cumsum(np.quantile(both, chances), axis=1)
    return np.quantile(np.concatenate([walks, -walks]), levels, axis=0).T


def hub_baseline(weekly: Array, levels: Array = QUANTILES) -> Array:
    """Last week's count, spread by the past weekly differences."""
    return np.maximum(weekly[-1] + _symmetric_walk(np.diff(weekly), levels), 0)


def damped_growth(weekly: Array) -> Array:
    """Last week's log growth, halved each week, spread by the rule's last twelve weekly errors."""
    logs = np.log1p(np.maximum(weekly, 0))
    growth = np.clip(np.diff(logs), -np.log(2), np.log(2))  # A week without a report is no trend.
    centre = logs[-1] + growth[-1] * np.cumsum(DAMPING ** np.arange(1, WEEKS + 1))
    errors = (growth[1:] - DAMPING * growth[:-1])[-12:]
    return np.maximum(np.expm1(centre[:, None] + _symmetric_walk(errors)), 0)
