"""Fit each hypothesis of the newest reports, and pool the draws by the hypotheses' chances.

One density with both hypotheses would have two modes, and NUTS would stay in the first that it found.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from sihc.chains import Draws, Run
from sihc.fitting import TARGET_ACCEPTANCE, estimate_carefully
from sihc.posterior import FittedModel
from sihc_ext.region.adaptive.model import AdaptiveModel
from sihc_ext.region.late_reports.hypotheses import Hypothesis


def _with_completeness(fit: FittedModel, reports: int) -> Draws:
    """The posterior, with a share for each of the newest `reports`. It is 1 for a final one."""
    shares = fit.posterior.get("completeness", np.empty((*fit.posterior["D_C"].shape, 0)))
    older = ((0, 0), (0, 0), (reports - shares.shape[2], 0))
    return fit.posterior | {"completeness": np.pad(shares, older, constant_values=1.0)}


def _pooled(first: Draws, second: Draws, from_second: np.ndarray) -> Draws:
    """Each [chain, draw] from one of the two. A retry may have left one of them longer."""
    pooled, draws = {}, from_second.shape[1]
    for name, values in first.items():
        pooled[name] = values[:, :draws].copy()
        pooled[name][from_second] = second[name][:, :draws][from_second]
    return pooled


def estimate_hypotheses(
    model: AdaptiveModel,
    hypotheses: Sequence[Hypothesis],
    run: Run,
    target_acceptance: float = TARGET_ACCEPTANCE,
) -> FittedModel:
    """`model` has the last hypothesis's completeness. There are one or two hypotheses."""
    fits = [
        estimate_carefully(
            replace(model, completeness=hypothesis.completeness), run, target_acceptance
        )
        for hypothesis in hypotheses
    ]
    attempts = tuple(
        replace(attempt, posterior=hypothesis.name, chance=hypothesis.chance)
        for hypothesis, fit in zip(hypotheses, fits, strict=True)
        for attempt in fit.attempts
    )
    if len(fits) == 1:
        return fits[0].amended(attempts=attempts)
    believed, guessed = fits
    draws = min(fit.attempts[-1].draws for fit in fits)
    from_guess = np.random.default_rng(run.seed).random((run.chains, draws)) < hypotheses[1].chance
    believed_draws = _with_completeness(believed, len(model.completeness))
    return replace(
        guessed,
        posterior=_pooled(believed_draws, guessed.posterior, from_guess),
        stats=_pooled(believed.stats, guessed.stats, from_guess),
        attempts=attempts,
    )
