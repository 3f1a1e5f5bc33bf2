"""Run a sampler on a model, and say so when it has not converged."""

import inspect
import math
import warnings

import numpy as np

from sihc.attempts import Plan, until_converged
from sihc.chains import Draws, Run, one_blas_thread
from sihc.compiling import explain_compiling
from sihc.diagnostics import Convergence
from sihc.errors import FitWarning, InputError
from sihc.files import source_hash
from sihc.gibbs import sample_gibbs
from sihc.integrators import Limits
from sihc.model import Model, PaperModel
from sihc.nuts import sample_nuts
from sihc.posterior import FittedModel

DEFAULT_RUN = Run(warmup=300, draws=2500)  # For the paper's tables, which quote tail quantiles.
REGION_RUN = Run(warmup=300, draws=1000)  # For one answer.
BATCH_RUN = Run(warmup=100, draws=400, progress=False, threads=1)  # For each of many, side by side.
TARGET_ACCEPTANCE = 0.9
HALVINGS = 5  # The most times that a step is halved, where the density bends sharply.
STEP_BUDGET = 150  # Gradients for each iteration, on average. A sound run takes 5 to 50.


def code_hash(model: Model | None = None) -> str:
    """A digest of the source code of the samplers, and of `model` or else of the paper's."""
    defined_in = getattr(inspect.getmodule(type(model)), "__file__", None)
    return source_hash(__file__, defined_in or __file__)


def by_chain(draws: Draws, chains: int) -> Draws:
    """Pooled draws, [draw, ...], as [chain, draw, ...]."""
    return {name: x.reshape(chains, -1, *x.shape[1:]) for name, x in draws.items()}


def estimate(
    model: Model,
    run: Run = DEFAULT_RUN,
    sampler: str = "nuts",
    target_acceptance: float = 0.85,
    warn: bool = True,
    split: bool = True,
) -> FittedModel:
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
        fit = FittedModel(model, draws, samples.stats, run.seed, sampler, code_hash())
    else:
        raise InputError(
            f"The sampler must be 'nuts', or 'gibbs' with the paper's model, not {sampler!r}."
        )
    if warn and not fit.convergence.ok:
        warnings.warn(str(fit.convergence), FitWarning, stacklevel=2)
    return fit


def _by_nuts(
    model: Model, run: Run, target_acceptance: float, split: bool, budget: float
) -> tuple[FittedModel, bool]:
    """The fit, and whether it went over its budget of steps."""
    nearly_normal = getattr(model, "nearly_normal", False)
    limits = Limits(halvings=HALVINGS, split=split) if nearly_normal else Limits()
    with one_blas_thread():
        samples = sample_nuts(model.target(), run, target_acceptance, limits=limits, budget=budget)
        draws = by_chain(model.unpack(np.concatenate(samples.draws)), run.chains)
    stats = samples.stats | {"diverging": samples.stats["diverging"].astype(bool)}
    return FittedModel(model, draws, stats, run.seed, "nuts", code_hash(model)), samples.over_budget


def estimate_carefully(
    model: Model, run: Run, target_acceptance: float = TARGET_ACCEPTANCE
) -> FittedModel:
    """Fit by NUTS within a budget of steps, and try again as `attempts.py` says if need be."""
    if run.progress:
        explain_compiling()

    def sample(plan: Plan) -> tuple[FittedModel, Convergence, bool]:
        fit, over_budget = _by_nuts(model, *plan, STEP_BUDGET)
        return fit, fit.convergence, over_budget

    result, attempts = until_converged(sample, Plan(run, target_acceptance))
    return result.amended(attempts=attempts)
