"""The two kinds of number agree with numpy, and the priors and the noises with scipy."""

import numpy as np
import pytest
from scipy import special, stats

from helpers import assert_gradient
from sihc_ext import stated
from sihc_ext.stated import numbers
from sihc_ext.stated.arguments import After
from sihc_ext.stated.numbers import Drawn, plain
from sihc_ext.stated.tape import recorded

FUNCTIONS = {name: getattr(np, name, None) or getattr(special, name) for name in numbers.FUNCTIONS}


def assert_as_numpy(function, point):
    point = np.array(point, dtype=float)
    target = recorded(function, point)
    assert target.evaluate(point)[0] == pytest.approx(function(point), rel=1e-10)
    assert plain(function([Drawn(x) for x in point])) == pytest.approx(function(point), rel=1e-10)
    assert_gradient(target, point, step=1e-6, tolerance=1e-5)


@pytest.mark.parametrize("name", FUNCTIONS)
@pytest.mark.parametrize("point", [(0.7, 2.5), (12.0, 0.3)])
def test_each_function_has_numpys_value_and_its_own_gradient(name, point):
    def function(x):
        one = FUNCTIONS[name]
        return one(2 * x[0], x[1] / 3) + one(1.5, x[0]) if one.nin == 2 else one(x[0] * x[1] / 4)

    assert_as_numpy(function, point)


@pytest.mark.parametrize(
    "function",
    [
        lambda x: x[0] ** 10 + x[0] ** -2 + x[0] ** 0 + x[0] ** 3.0,
        lambda x: 0 ** x[1] + x[0] * (0 * x[0]) ** x[1] + x[1],
        lambda x: np.sum(np.array([[1.0, 2], [3, 4]]) @ np.exp(np.array(x)) * x[0]),
        lambda x: np.mean(x[1] - np.arange(3) / x[0]) + abs(x[0]),
    ],
)
def test_powers_of_negative_numbers_and_of_zero_and_arrays(function):
    assert_as_numpy(function, (-1.3, 2.2))


@pytest.mark.parametrize(
    ("prior", "known"),
    [
        (stated.Normal(1, 2), stats.norm(1, 2)),
        (stated.LogNormal(3, 0.4), stats.lognorm(0.4, 0, 3)),
        (stated.Beta(2, 5), stats.beta(2, 5)),
        (stated.HalfNormal(2), stats.halfnorm(0, 2)),
        (stated.TruncatedNormal(0.4, 0.5), stats.truncnorm(-0.8, np.inf, 0.4, 0.5)),
        (stated.TruncatedNormal(0, 1, 9, 11), stats.truncnorm(9, 11)),
        (stated.TruncatedNormal(0, 1, -np.inf, 1), stats.truncnorm(-np.inf, 1)),
        (stated.Exponential(5), stats.expon(0, 0.2)),
        (stated.Gamma(3, 2), stats.gamma(3, 0, 0.5)),
        (stated.Uniform(-1, 3), stats.uniform(-1, 4)),
        (stated.HalfCauchy(10), stats.halfcauchy(0, 10)),
    ],
)
def test_a_prior_is_the_distribution_that_it_names(prior, known):
    values, log_density = prior.at(x := np.linspace(-1, 1, 2001))
    wanted = known.logpdf(values) + np.log(abs(np.gradient(values, x, edge_order=2)))
    assert np.ptp(log_density - wanted) < 1e-5
    assert prior.unconstrained(values) == pytest.approx(x, abs=1e-9)
    assert stats.kstest(prior.draw(np.random.default_rng(1), 2000), known.cdf).pvalue > 0.001
    assert_as_numpy(lambda x: prior.at(x[0])[1], [0.3])


@pytest.mark.parametrize(
    ("noise", "known"),
    [
        (stated.Poisson(6.0), stats.poisson(6)),
        (stated.NegativeBinomial(9.0, 4.0), stats.nbinom(4, 4 / 13)),
        (stated.Binomial(12, 0.3), stats.binom(12, 0.3)),
        (stated.Normal(4.0, 2.0), stats.norm(4, 2)),
        (stated.StudentT(4.0, 2.0, df=9), stats.t(9, 4, 2)),
    ],
)
def test_a_noise_is_the_distribution_that_it_names(noise, known):
    logs = [noise.log_mass(k) + noise.log_constant(k) for k in range(13)]
    assert logs == pytest.approx((getattr(known, "logpmf", None) or known.logpdf)(range(13)))
    for days, one in ((1, noise), (3, type(noise).total([noise] * 3))):
        draws = one.draw(np.random.default_rng(1), 40_000)
        assert (draws.mean(), draws.var()) == pytest.approx(
            days * np.array(known.stats()), rel=0.04
        )


@pytest.mark.parametrize(("mean", "sd"), [(8.3, None), (8.3, 3.0), (3.0, 3.0), (12.0, 0.6)])
def test_a_delay_has_its_mean_and_loses_nobody(mean, sd):
    history = [{("A", "B"): float(day == 0)} for day in range(41)]
    due = [
        After({}, history[: k + 1], history[0]).delayed("A -> B", mean, sd, longest=40)
        for k in range(41)
    ]
    assert (sum(due), np.dot(due, range(41))) == pytest.approx((1, mean), rel=0.01)
