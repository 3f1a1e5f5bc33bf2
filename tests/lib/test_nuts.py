"""NUTS on distributions with known answers, beside wrong samplers that the same test rejects."""

import numpy as np
import pytest
from scipy import stats

from sihc import nuts
from sihc.chains import Run, Target
from sihc.compiling import kernel
from sihc.diagnostics import Convergence, ess
from sihc.errors import InputError
from sihc.integrators import Limits
from sihc.nuts import sample_nuts
from sihc.whitening import Whitening, whiten

RUN = Run(500, 4000, progress=False)
MIXING = np.array([[1.0, 0, 0], [30.0, 1.0, 0], [0.01, 0.02, 0.001]])


@kernel
def density(x, gradient, data):
    """After unmixing: a normal, the log of a Gamma(3) and a t(8), all raised to `power`."""
    unmix, power = data
    a, b, c = unmix @ x
    gradient[:] = power * np.array([-a, 3 - np.exp(b), -9 * c / (8 + c * c)]) @ unmix
    return power * (-a * a / 2 + 3 * b - np.exp(b) - 4.5 * np.log1p(c * c / 8))


@kernel
def funnel(x, gradient, data):
    precision = np.exp(-x[0])
    gradient[0] = -x[0] / 9 - 0.5 + 0.5 * precision * x[1] ** 2
    gradient[1] = -precision * x[1]
    return -(x[0] ** 2) / 18 - 0.5 * x[0] - 0.5 * precision * x[1] ** 2


@kernel
def normal(x, gradient, data):
    for k in range(len(x)):
        gradient[k] = -x[k]
    return -0.5 * np.dot(x, x)


@kernel
def creviced(x, gradient, data):
    """A standard normal, but with deep, narrow ruts beyond x[0] = 3.5. `top` is their log density."""
    top, value = data[1], normal(x, gradient, data)
    if x[0] < 3.5:
        return value
    gradient[0] = -20_000 * np.sin(1000 * x[0])
    return top + 20 * (np.cos(1000 * x[0]) - 1) - 0.5 * x[1] ** 2


def target(power=1.0):
    return Target(density, (np.ascontiguousarray(np.linalg.inv(MIXING)), power), np.zeros(3))


def worst_error(draws):
    """The largest miss of a known quantile's probability, in Monte Carlo standard errors."""
    unmixed, errors = draws @ np.linalg.inv(MIXING).T, []
    for k, truth in enumerate([stats.norm(), stats.loggamma(3), stats.t(8)]):
        for p in (0.025, 0.25, 0.5, 0.75, 0.975):
            below = (unmixed[..., k] < truth.ppf(p)).astype(float)
            errors.append(abs(below.mean() - p) / np.sqrt(p * (1 - p) / ess(below)))
    return max(errors)


@pytest.mark.parametrize("split", [False, True])
def test_known_quantiles(split):
    samples = sample_nuts(target(), RUN, 0.97 if split else 0.85, limits=Limits(split=split))
    assert worst_error(samples.draws) < 4
    assert samples.stats["diverging"].sum() == 0


def test_negative_control_a_slightly_tempered_sampler_is_rejected():
    assert worst_error(sample_nuts(target(power=0.8), RUN).draws) > 4


def test_negative_control_the_gaussian_at_the_mode_is_rejected():
    space = whiten(target())
    z = np.random.default_rng(1).standard_normal((4, 4000, 3))
    assert worst_error(space.centre + z @ space.factor.T) > 4


def test_a_higher_target_acceptance_takes_smaller_steps():
    loose, tight = (sample_nuts(target(), RUN, aim).stats for aim in (0.7, 0.97))
    assert tight["step_size"].max() < loose["step_size"].min()
    assert tight["acceptance_rate"].mean() == pytest.approx(0.97, abs=0.02)


def test_split_steps_are_exact_for_a_normal_and_do_not_mirror_its_draws():
    standard = Target(normal, target().data, np.ones(50))
    split, plain = (sample_nuts(standard, RUN, limits=Limits(split=x)) for x in (True, False))
    assert split.stats["acceptance_rate"].min() > 1 - 1e-6
    assert split.draws.var() == pytest.approx(1, abs=0.01)
    split_yield, plain_yield = (
        ess(x.draws[..., 0] ** 2) / x.stats["n_steps"].sum() for x in (split, plain)
    )
    assert split_yield > 1.5 * plain_yield


@pytest.mark.parametrize("split", [False, True])
def test_divergences_are_counted(split):
    neck = Target(funnel, target().data, np.array([0.0, 0.1]))
    assert sample_nuts(neck, RUN, 0.6, limits=Limits(split=split)).stats["diverging"].sum() > 0


def test_halved_steps_reach_the_neck_of_a_funnel_where_fixed_ones_do_not():
    neck, starts = Target(funnel, target().data, np.zeros(2)), np.zeros((4, 2))
    errors, divergences = [], []
    for limits in (Limits(halvings=10), Limits()):
        samples = sample_nuts(neck, Run(500, 15_000, progress=False), 0.6, starts, limits)
        log_variance, shares = samples.draws[..., 0], np.array([0.01, 0.05, 0.5, 0.95])
        found = [np.mean(log_variance < x) for x in stats.norm(0, 3).ppf(shares)]
        errors.append(np.abs(np.log(np.add(found, 1e-6) / shares)).max())
        divergences.append(samples.stats["diverging"].sum())
    assert errors[0] < 0.4 < errors[1]
    assert divergences[0] == 0 < divergences[1]


@pytest.mark.parametrize("split", [False, True])
def test_halved_steps_keep_known_quantiles(split):
    """So low an acceptance makes steps so long that many are halved, and many cannot go back."""
    samples = sample_nuts(target(), RUN, 0.3, limits=Limits(halvings=8, split=split))
    assert worst_error(samples.draws) < 4


@kernel
def counting(x, gradient, data):
    data[0][0] += 1
    return funnel(x, gradient, data)


def test_every_gradient_and_every_irreversible_step_is_counted():
    calls, run = np.zeros(1), Run(0, 100, threads=1, progress=False)
    starts = np.tile([-7.0, 0.0], (4, 1))  # In the neck, where steps must be halved.
    limits = Limits(halvings=8)
    samples = sample_nuts(Target(counting, (calls,), starts[0]), run, starts=starts, limits=limits)
    assert samples.stats["n_steps"].sum() == calls[0] - run.chains  # One more finds each start.
    found = convergence_of(samples)
    assert found.irreversible == samples.stats["irreversible"].sum() > 0
    assert "irreversible" in str(found)


@pytest.mark.parametrize("split", [False, True])
def test_bfmi_is_one_for_a_normal_however_many_trajectories_make_a_draw(split):
    samples = sample_nuts(
        Target(normal, target().data, np.ones(50)), RUN, limits=Limits(split=split)
    )
    assert Convergence.of([samples.draws[..., 0]], samples.stats).min_bfmi == pytest.approx(
        1, abs=0.1
    )


def test_draws_depend_on_the_seed_and_not_on_the_threads():
    one, two, other = (
        sample_nuts(target(), Run(50, 50, seed=seed, threads=threads, progress=False)).draws
        for seed, threads in ((1, 1), (1, 2), (2, 2))
    )
    np.testing.assert_array_equal(one, two)
    assert not np.allclose(one, other) and not np.allclose(one[0], one[1])


def chains_in_the_ruts(top):
    ruts = Target(creviced, (target().data[0], top), np.zeros(2))
    samples = sample_nuts(ruts, Run(100, 100, chains=100, progress=False))
    return (samples.draws[..., 0].min(axis=1) > 3.5).sum(), convergence_of(samples)


def test_a_chain_stranded_where_there_is_no_probability_starts_again(monkeypatch):
    stuck, found = chains_in_the_ruts(top=-30.0)
    assert stuck == 0 and found.max_r_hat < 1.05
    monkeypatch.setattr(nuts, "_stranded", lambda *_: [])
    assert chains_in_the_ruts(top=-30.0)[0] > 0


def test_a_chain_in_a_rival_mode_is_left_for_r_hat_to_report():
    stuck, found = chains_in_the_ruts(top=0.0)
    assert stuck > 0 and not found.mixed


def test_an_unconverged_fit_gives_numbers_and_remedies():
    text = str(Convergence(1.25, 40, 3))
    for part in ("not converged", "1.250", "ESS 40", "10 times", "target_acceptance"):
        assert part in text
    assert not Convergence(np.nan, np.nan, 0).ok


def test_a_centre_without_density_is_an_error_and_not_an_endless_search():
    nowhere = Whitening(np.full(3, np.nan), np.eye(3))
    with pytest.raises(InputError, match="No chain can start"):
        nowhere.dispersed_start(target(), np.random.default_rng(1))


def convergence_of(samples):
    return Convergence.of(np.moveaxis(samples.draws, -1, 0), samples.stats)


def test_the_energy_is_the_hamiltonian_of_each_draw():
    samples = sample_nuts(target(), RUN)
    kinetic = samples.stats["energy"] + samples.stats["lp"]
    assert kinetic.min() >= 0 and kinetic.mean() == pytest.approx(3 / 2, abs=0.06)
    assert convergence_of(samples).ok and convergence_of(samples).min_bfmi > 0.7


def test_each_further_check_can_fail_alone():
    rng = np.random.default_rng(1)
    draws, wandering = rng.standard_normal((4, 2000)), rng.standard_normal((4, 2000)).cumsum(axis=1)
    assert Convergence.of([draws], {"energy": draws, "n_steps": np.full((4, 2000), 511)}).ok
    assert "not converged" in str(Convergence.of([draws], {"energy": wandering}))
    deep = Convergence.of([draws], {"n_steps": np.full((4, 2000), 1023)})
    assert deep.mixed and not deep.ok and "100.0% at the largest tree depth" in str(deep)

    # The same values, but each chain meets its upper tail in two long visits.
    order = np.argsort(draws, axis=1)
    for chain, ranks in zip(draws, order, strict=True):
        tail, rest = chain[ranks[-100:]], rng.permutation(chain[ranks[:-100]])
        chain[:] = np.concatenate([rest[:400], tail[::2], rest[400:1400], tail[1::2], rest[1400:]])
    stuck = Convergence.of([draws], {})
    assert stuck.min_ess > 400 > stuck.min_tail_ess and not stuck.mixed
