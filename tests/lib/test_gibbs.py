from dataclasses import replace

import numpy as np
import pytest

from sihc.chains import Run
from sihc.compiling import kernel
from sihc.density import blank_tape, log_transitions
from sihc.diagnostics import ess
from sihc.errors import FitWarning
from sihc.fitting import estimate
from sihc.gibbs import update_as_group, update_omega, update_sequentially
from sihc.model import PaperModel, Priors
from sihc_paper.simulation import Epidemic


@pytest.fixture(scope="module")
def village():
    """So few people that H depletes S, and every correction to the printed algorithms matters."""
    truth = Epidemic(alpha0=0.7, m=6.0, d=2, I_1=12.0, C_1=3, population=150)
    priors = Priors(alpha0=(0.7, 0.3), m=(6.0, 0.2), D_C=(5.1, 0.2))
    return PaperModel(truth.series(8), truth.population, truth.d, priors)


@pytest.fixture(scope="module")
def by_nuts(village):
    return estimate(village, Run(1000, 10_000, progress=False), target_acceptance=0.95, warn=False)


def columns(fit):
    omega = np.stack([fit.posterior[name] for name in ("alpha0", "eta", "m", "D_C")], axis=-1)
    return np.concatenate([omega, fit.posterior["I"]], axis=-1)


def worst_disagreement(a, b):
    """Over three quantiles of every unknown, in Monte Carlo standard errors."""
    errors = []
    for k in range(a.shape[-1]):
        for p in (0.1, 0.5, 0.9):
            below_a, below_b = (1.0 * (x[..., k] < np.quantile(a[..., k], p)) for x in (a, b))
            variance = p * (1 - p) * (1 / ess(below_a) + 1 / ess(below_b))
            errors.append(abs(below_a.mean() - below_b.mean()) / np.sqrt(variance))
    return max(errors)


def test_the_two_samplers_agree(village, by_nuts):
    by_gibbs = estimate(village, Run(1000, 15_000, progress=False), "gibbs")
    assert by_gibbs.convergence.min_ess > 2000
    assert worst_disagreement(columns(by_nuts), columns(by_gibbs)) < 4


def test_negative_control_a_different_posterior_disagrees(village, by_nuts):
    other = estimate(replace(village, D_H=8.0), Run(1000, 5000, progress=False), warn=False)
    assert worst_disagreement(columns(by_nuts), columns(other)) > 4


@kernel
def push(thetas, data, which, rng):
    tape, sds = blank_tape(data), np.full(thetas.shape[1], 0.3)
    for theta in thetas:
        current = log_transitions(theta, data, tape)
        for _ in range(15):
            if which == 0:
                current = update_omega(theta, current, data, sds, sds.copy(), tape, rng)
            elif which == 1:
                current = update_sequentially(theta, current, data, sds, sds.copy(), tape, rng)
            else:
                current = update_as_group(theta, current, data, tape, rng)


@pytest.mark.parametrize("which", range(3), ids=["omega", "sequential", "group"])
def test_each_update_alone_leaves_the_posterior_unchanged(village, by_nuts, which):
    before = columns(by_nuts)
    after = np.concatenate(before).copy(order="C")  # As in a sweep, whose compiled code it shares.
    push(after, village.data, which, np.random.default_rng(1))
    assert (after != np.concatenate(before)).any(axis=1).mean() > 0.5
    assert worst_disagreement(before, after.reshape(before.shape)) < 4


def test_a_short_run_warns(model):
    with pytest.warns(FitWarning, match=r"not converged: largest R-hat \d.*Remedy"):
        estimate(model, Run(10, 50, progress=False), "gibbs")
