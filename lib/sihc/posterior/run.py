"""Run a sampler on a model, and say so when it has not converged."""

import warnings

import numpy as np

from sihc.errors import FitWarning, InputError
from sihc.imports import source_hash
from sihc.models.base import Draws, Model
from sihc.models.paper import PaperModel
from sihc.posterior.fit import Fit
from sihc.sampling.chains import Run
from sihc.sampling.gibbs import sample_gibbs
from sihc.sampling.nuts import sample_nuts

DEFAULT_RUN = Run(warmup=300, draws=2500)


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
) -> Fit:
    """Fit by `sampler`: "nuts", or "gibbs" for the paper's Algorithms 1 to 3 thinned by ten."""
    if sampler == "nuts":
        samples = sample_nuts(model.target(), run, target_acceptance)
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
