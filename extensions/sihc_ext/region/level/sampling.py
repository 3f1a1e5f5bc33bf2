"""The second stage of a fit: draw the level by NUTS, and pair its draws with the case model's."""

from dataclasses import replace

import numpy as np

from sihc.attempts import Attempt, Plan, until_converged
from sihc.chains import Draws, Run, Samples
from sihc.compiling import Array
from sihc.diagnostics import Convergence
from sihc.fitting import HALVINGS, STEP_BUDGET, TARGET_ACCEPTANCE
from sihc.integrators import Limits
from sihc.nuts import sample_nuts
from sihc.posterior import FittedModel
from sihc_ext.region.level.share import Share

STAGE = "level"  # Its name among a fit's attempts.
CHECKED_DAYS = 8
WARMUP = 100  # The posterior is whitened, so only the step size has to be learnt.
SPARE_STREAM = 1  # Added to the seed, or both stages would use the same random numbers.


def sample_level(
    share: Share, run: Run, target_acceptance: float = TARGET_ACCEPTANCE
) -> tuple[Samples, tuple[Attempt, ...]]:
    """Draws of z. Convergence is judged on log(m - 1), on evenly spaced days."""
    days = np.linspace(0, len(share.mean) - 1, CHECKED_DAYS, dtype=int)

    def sample(plan: Plan) -> tuple[Samples, Convergence, bool]:
        limits = Limits(halvings=HALVINGS, split=plan.split)
        found = sample_nuts(
            share.target, plan.run, plan.target_acceptance, limits=limits, budget=STEP_BUDGET
        )
        checked = [found.draws @ share.basis[day] for day in days]
        return found, Convergence.of(checked, found.stats), found.over_budget

    own = replace(run, warmup=WARMUP, seed=run.seed + SPARE_STREAM)
    samples, attempts = until_converged(sample, Plan(own, target_acceptance))
    kept = slice(None, None, samples.draws.shape[1] // run.draws)  # A retry may have run longer.
    samples = Samples(samples.draws[:, kept], {k: x[:, kept] for k, x in samples.stats.items()})
    return samples, tuple(replace(attempt, posterior=STAGE) for attempt in attempts)


def _named(share: Share, z: Array, days: int) -> Draws:
    """What the paths need, for a model of the last `days` days."""
    m, first = share.multiplier(z), len(share.mean) - days
    return {
        "infections_per_case": m[..., -1].copy(),
        "never_confirmed_percent": 100 * (1 - 1 / m[..., -1]),
        "H_1": (m[..., : first + 1] - 1) @ share.history.cases[: first + 1],
        "multiplier": m[..., first:].copy(),
    }


def with_level(fit: FittedModel, share: Share, run: Run, target_acceptance: float) -> FittedModel:
    _, draws, days = fit.posterior["g"].shape
    samples, attempts = sample_level(share, replace(run, draws=draws), target_acceptance)
    diverged = fit.stats["diverging"] | samples.stats["diverging"].astype(bool)
    return replace(
        fit,
        posterior=fit.posterior | _named(share, samples.draws, days),
        stats=fit.stats | {"diverging": diverged},
        attempts=fit.attempts + attempts,
    )
