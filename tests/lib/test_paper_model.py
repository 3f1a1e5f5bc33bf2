from dataclasses import replace

import numpy as np
import pytest
from scipy import special, stats

from helpers import assert_gradient
from sihc.dynamics import step
from sihc.errors import InputError
from sihc.model import PaperModel, Priors
from sihc_paper.simulation import Epidemic

PROPER = Priors(alpha0=(0.5, 0.1), eta=(20, 20), I_1=(200, 0.3))


@pytest.mark.parametrize("priors", [Priors(), PROPER, Priors(m=(28.0, 0.0))])
@pytest.mark.parametrize("first", [3.0, 300.0])
def test_gradient(priors, first):
    truth = Epidemic(I_1=first, population=200_000)
    target = PaperModel(truth.series(30), truth.population, truth.d, priors).target()
    assert_gradient(target, target.start + np.random.default_rng(0).normal(0, 0.05, 34))


def written_out(model, x):
    """The paper's posterior from scipy's distributions, with a numerical Jacobian."""
    theta = model.constrain(x[None])[0]
    (alpha0, eta, m, d_c), i, c = theta[:4], theta[4:], model.series.cumulative
    total = stats.lognorm.logpdf([m, d_c], np.log(1.05), scale=[30, 5.1]).sum()
    healed, n = 0.0, model.population
    for t in range(len(c) - 1):
        fall = 1 + np.exp(2 * np.log(99) / m * (t + 1 - model.d - m / 2))
        alpha = alpha0 * (eta / fall + 1 - eta)
        new_i, new_h, new_c = step(n - i[t] - healed - c[t], i[t], alpha / n, 1 / d_c, 1 / 9.5)
        mean = i[t] + new_i - new_h - new_c
        total += i[t + 1] * np.log(mean) - mean - special.gammaln(i[t + 1] + 1)
        total += stats.poisson.logpmf(c[t + 1], c[t] + new_c)
        healed += new_h
    up, down = model.constrain(np.array([x + 1e-4, x - 1e-4]))
    return total + np.log(up - down).sum()


def test_density_is_the_papers_posterior(model):
    target = model.target()
    a, b = target.start + np.random.default_rng(0).normal(0, 0.05, (2, len(target.start)))
    ours = target.evaluate(a)[0] - target.evaluate(b)[0]
    assert ours == pytest.approx(written_out(model, a) - written_out(model, b), abs=1e-4)


def test_fit_recovers_the_truth(fit):
    summary = fit.summary().set_index("parameter")
    for name in ("alpha0", "eta", "m", "D_C"):
        assert summary.lower[name] < getattr(Epidemic(), name) < summary.upper[name]


def test_reopening_follows_equation_6(fit):
    paths, draws = fit.paths("2020-06-30", reopen="2020-06-01"), fit.draws
    closed = fit.paths("2020-06-30")
    np.testing.assert_array_equal(paths.on("2020-06-01", "infectious"), closed.infectious[:, 80])
    for day in ("2020-06-01", "2020-06-07"):
        np.testing.assert_allclose(paths.on(day, "alpha"), draws["alpha0"])
    np.testing.assert_allclose(
        paths.on("2020-06-08", "alpha"), draws["alpha0"] * (1 - draws["eta"])
    )
    assert (paths.confirmed[:, -1] > closed.confirmed[:, -1]).all()


def test_rt_is_equation_3_and_the_may_version_depletes_it(fit):
    paths = fit.paths()
    np.testing.assert_allclose(paths.rt, paths.alpha * fit.draws["D_I"][:, None])
    may = replace(fit, model=replace(fit.model, depleted_rt=True)).paths()
    np.testing.assert_allclose(may.rt, paths.rt * (1 - paths.infected_percent / 100))


def test_a_longer_forecast_leaves_earlier_days_alone(fit):
    short, long = fit.paths("2020-05-20"), fit.paths("2020-07-01")
    np.testing.assert_array_equal(short.confirmed, long.confirmed[:, : len(short.dates)])


@pytest.mark.parametrize(
    ("until", "reopen", "message"),
    [
        ("2020-04-01", None, "on or after the last day"),
        ("2020-06-01", "2020-06-05", "reopening date"),
        ("2020-06-01", "2020-04-05", "reopening date"),
        ("06/01/2020", None, "YYYY-MM-DD"),
    ],
)
def test_bad_forecast_dates(fit, until, reopen, message):
    with pytest.raises(InputError, match=message):
        fit.forecast(until, reopen)
