"""Run a sampler on a model, and say so when it has not converged."""

import math
import warnings
from dataclasses import replace

import numpy as np

from sihc.errors import FitWarning, InputError
from sihc.models.base import Draws, Model
from sihc.models.paper import PaperModel
from sihc.posterior.attempts import Attempt
from sihc.posterior.fit import Fit
from sihc.sampling.chains import Run, one_blas_thread
from sihc.sampling.diagnostics import Convergence
from sihc.sampling.gibbs import sample_gibbs
from sihc.sampling.nuts import Limits, sample_nuts
from sihc.support.imports import source_hash
from sihc.support.progress import explain_compiling

DEFAULT_RUN = Run(warmup=300, draws=2500)
TARGET_ACCEPTANCE, CAREFUL_ACCEPTANCES = 0.9, (0.99, 0.999)
HALVINGS = 5  # Of a step, for the odd steep tail of a nearly normal posterior.
STEP_BUDGET = 150  # For each iteration, on average. A sound run takes 5 to 50.
R_HAT_NOISE = 0.01  # Short chains that mix well can miss the limit by this much.


def code_hash() -> str:
    """Changes whenever the code that makes a fit does."""
    return source_hash(__file__)


def by_chain(draws: Draws, chains: int) -> Draws:
    return {name: x.reshape(chains, -1, *x.shape[1:]) for name, x in draws.items()}


def estimate(
    model: Model,
    run: Run = DEFAULT_RUN,
    sampler: str = "nuts",
    target_acceptance: float = 0.85,
    warn: bool = True,
    split: bool = True,
) -> Fit:
    """Fit by `sampler`: "nuts", or "gibbs" for the paper's Algorithms 1 to 3 thinned by ten.

    `split` lets a nearly normal posterior take NUTS's split steps, which are quicker.
    """
    if run.progress:
        explain_compiling()
    if sampler == "nuts":
        fit = _by_nuts(model, run, target_acceptance, split, budget=math.inf)[0]
    elif sampler == "gibbs" and isinstance(model, PaperModel):
        samples = sample_gibbs(model, run)
        draws = by_chain(model.name_draws(np.concatenate(samples.draws)), run.chains)
        fit = Fit(model, draws, samples.stats, run.seed, sampler, code_hash())
    else:
        raise InputError(
            f"The sampler must be 'nuts', or 'gibbs' with the paper's model, not {sampler!r}."
        )
    if warn and not fit.convergence.ok:
        warnings.warn(str(fit.convergence), FitWarning, stacklevel=2)
    return fit


def _by_nuts(
    model: Model, run: Run, target_acceptance: float, split: bool, budget: float
) -> tuple[Fit, bool]:
    """The fit, and whether it went over its budget of steps."""
    nearly_normal = getattr(model, "nearly_normal", False)
    limits = Limits(halvings=HALVINGS, split=split) if nearly_normal else Limits()
    with one_blas_thread():
        samples = sample_nuts(model.target(), run, target_acceptance, limits=limits, budget=budget)
        draws = by_chain(model.unpack(np.concatenate(samples.draws)), run.chains)
    stats = samples.stats | {"diverging": samples.stats["diverging"].astype(bool)}
    return Fit(model, draws, stats, run.seed, "nuts", code_hash()), samples.over_budget


def _with_twice_the_draws(found: Convergence) -> Convergence:
    r_hat, bulk, tail = found.max_r_hat - R_HAT_NOISE, 2 * found.min_ess, 2 * found.min_tail_ess
    return replace(found, max_r_hat=r_hat, min_ess=bulk, min_tail_ess=tail)


def estimate_carefully(model: Model, run: Run, target_acceptance: float = TARGET_ACCEPTANCE) -> Fit:
    """If a run does not converge, try again with smaller steps, and longer, plain NUTS if need be.

    There are at most four attempts, and none after one that has used up its steps.
    """
    if run.progress:
        explain_compiling()
    attempts: list[Attempt] = []

    def attempt(length: Run, aim: float, split: bool) -> Fit:
        fit, over = _by_nuts(model, length, aim, split, STEP_BUDGET)
        attempts.append(Attempt(length.warmup, length.draws, aim, split, over, fit.convergence))
        return fit

    def finished() -> bool:
        return attempts[-1].convergence.ok or attempts[-1].over_budget

    result = attempt(run, target_acceptance, split=True)
    longer = replace(run, warmup=2 * run.warmup, draws=2 * run.draws)
    if not finished() and _with_twice_the_draws(result.convergence).ok:
        run = replace(run, draws=longer.draws)  # Smaller steps would only be slower.
        result = attempt(run, target_acceptance, split=True)
    for careful in CAREFUL_ACCEPTANCES:
        mixed, diverged = result.convergence.mixed, result.convergence.divergences > 0
        if finished() or (not diverged if mixed else run is longer):
            break
        run = run if mixed else longer  # Divergences alone need no more draws.
        split = mixed and careful < CAREFUL_ACCEPTANCES[-1]
        result = attempt(run, max(target_acceptance, careful), split)
    return result.amended(attempts=tuple(attempts))
