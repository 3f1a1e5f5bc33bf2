"""Run a sampler on a model, and say so when it has not converged."""

import warnings
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from sihc.errors import FitWarning, InputError
from sihc.imports import source_hash
from sihc.models.base import Draws, Model
from sihc.models.paper import PaperModel
from sihc.posterior.fit import Fit
from sihc.progress import explain_compiling
from sihc.sampling.chains import Run, one_blas_thread
from sihc.sampling.diagnostics import Convergence
from sihc.sampling.gibbs import sample_gibbs
from sihc.sampling.nuts import Limits, sample_nuts

DEFAULT_RUN = Run(warmup=300, draws=2500)
TARGET_ACCEPTANCE, CAREFUL_ACCEPTANCES = 0.9, (0.99, 0.999)
HALVINGS = 5  # Of a step, for the odd steep tail of a nearly normal posterior.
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
        nearly_normal = getattr(model, "nearly_normal", False)
        limits = Limits(halvings=HALVINGS, split=split) if nearly_normal else Limits()
        with one_blas_thread():
            samples = sample_nuts(model.target(), run, target_acceptance, limits=limits)
            draws = model.unpack(np.concatenate(samples.draws))
        samples.stats["diverging"] = samples.stats["diverging"].astype(bool)
    elif sampler == "gibbs" and isinstance(model, PaperModel):
        samples = sample_gibbs(model, run)
        draws = model.name_draws(np.concatenate(samples.draws))
    else:
        raise InputError(
            f"The sampler must be 'nuts', or 'gibbs' with the paper's model, not {sampler!r}."
        )
    fit = Fit(model, by_chain(draws, run.chains), samples.stats, run.seed, sampler, code_hash())
    if warn and not fit.convergence.ok:
        warnings.warn(str(fit.convergence), FitWarning, stacklevel=2)
    return fit


def _with_twice_the_draws(found: Convergence) -> Convergence:
    r_hat, bulk, tail = found.max_r_hat - R_HAT_NOISE, 2 * found.min_ess, 2 * found.min_tail_ess
    return replace(found, max_r_hat=r_hat, min_ess=bulk, min_tail_ess=tail)


def estimate_carefully(
    model: Model,
    run: Run,
    good_enough: Callable[[Convergence], bool] = lambda convergence: convergence.ok,
    target_acceptance: float = TARGET_ACCEPTANCE,
) -> Fit:
    """If a run does not converge, try again with smaller steps, and longer, plain NUTS if need be."""
    result = estimate(model, run, target_acceptance=target_acceptance, warn=False)
    longer = replace(run, warmup=2 * run.warmup, draws=2 * run.draws)
    first = result.convergence
    if not good_enough(first) and _with_twice_the_draws(first).ok:
        run = replace(run, draws=longer.draws)  # Smaller steps would only be slower.
        result = estimate(model, run, target_acceptance=target_acceptance, warn=False)
    for careful in CAREFUL_ACCEPTANCES:
        mixed, diverged = result.convergence.mixed, result.convergence.divergences > 0
        if good_enough(result.convergence) or (not diverged if mixed else run is longer):
            break
        run = run if mixed else longer  # Divergences alone need no more draws.
        aim, split = max(target_acceptance, careful), mixed and careful < CAREFUL_ACCEPTANCES[-1]
        result = estimate(model, run, target_acceptance=aim, warn=False, split=split)
    return result
