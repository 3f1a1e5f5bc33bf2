"""Fit each story of the newest reports, and pool the draws by the stories' chances.

One density with both stories would have two modes, and NUTS would stay in the first that it found.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from sihc.models.base import Draws
from sihc.posterior.fit import Fit
from sihc.posterior.run import TARGET_ACCEPTANCE, estimate_carefully
from sihc.region.adaptive.model import AdaptiveModel
from sihc.region.late_reports.stories import Story
from sihc.sampling.chains import Run


def _with_completeness(fit: Fit, reports: int) -> Draws:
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


def estimate_stories(
    model: AdaptiveModel,
    stories: Sequence[Story],
    run: Run,
    target_acceptance: float = TARGET_ACCEPTANCE,
) -> Fit:
    """`model` has the last story's completeness. There are one or two stories."""
    fits = [
        estimate_carefully(replace(model, completeness=story.completeness), run, target_acceptance)
        for story in stories
    ]
    attempts = tuple(
        replace(attempt, story=story.name, chance=story.chance)
        for story, fit in zip(stories, fits, strict=True)
        for attempt in fit.attempts
    )
    if len(fits) == 1:
        return fits[0].amended(attempts=attempts)
    believed, guessed = fits
    draws = min(fit.attempts[-1].draws for fit in fits)
    from_guess = np.random.default_rng(run.seed).random((run.chains, draws)) < stories[1].chance
    believed_draws = _with_completeness(believed, len(model.completeness))
    return replace(
        guessed,
        posterior=_pooled(believed_draws, guessed.posterior, from_guess),
        stats=_pooled(believed.stats, guessed.stats, from_guess),
        attempts=attempts,
    )
