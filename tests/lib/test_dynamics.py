import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import special, stats
from scipy.integrate import solve_ivp

from sihc.dynamics import step, step_adjoint
from sihc.special import log_gamma_and_slope, poisson_from_normal

N = 1e6
states = st.tuples(
    st.floats(0.3 * N, 0.9 * N),
    st.floats(1, 0.05 * N),
    st.floats(0.05 / N, 0.8 / N),
    st.floats(0.1, 0.4),
    st.floats(0.05, 0.2),
)


@given(states)
def test_step_solves_equation_1(state):
    s, i, contact, confirm, heal = state

    def rates(_, y):
        infected = contact * y[0] * y[1]
        return [-infected, infected - (confirm + heal) * y[1], heal * y[1], confirm * y[1]]

    end = solve_ivp(rates, (0, 1), [s, i, 0, 0], rtol=1e-12, atol=1e-10, method="DOP853").y[:, -1]
    growth = abs(contact * s - confirm - heal)
    tolerance = 2e-4 if growth < 0.25 else 2e-3
    np.testing.assert_allclose(step(*state), [s - end[0], end[2], end[3]], rtol=tolerance)


@given(states)
def test_adjoint_matches_finite_differences(state):
    weights = np.array([0.7, 1.3, 2.1])
    for k, derivative in enumerate(step_adjoint(*state, *weights)):
        h = 1e-4 * state[k] * np.eye(5)[k]
        difference = weights @ (np.array(step(*(state + h))) - step(*(state - h))) / (2 * h[k])
        assert derivative == pytest.approx(difference, rel=1e-5, abs=1e-7 * state[1] / state[k])


@given(st.floats(1e-6, 1e7))
def test_log_gamma_and_digamma(x):
    expected = special.gammaln(x), special.digamma(x)
    np.testing.assert_allclose(log_gamma_and_slope(x), expected, rtol=1e-11, atol=1e-11)


@pytest.mark.parametrize("mean", [0.0, 0.2, 7.0, 50.0, 51.0, 900.0, 4e5])
def test_poisson_quantiles_match_scipy(mean):
    z = np.random.default_rng(1).standard_normal(2000)
    error = [poisson_from_normal(mean, one) for one in z] - stats.poisson.ppf(special.ndtr(z), mean)
    assert np.abs(error).max() <= 1 and np.mean(error != 0) < 0.003
