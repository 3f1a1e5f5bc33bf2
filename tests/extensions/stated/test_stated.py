"""Models stated in plain Python: their derivatives, their projections, and their mistakes."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import special, stats

import sihc
from helpers import ROOT, assert_gradient
from sihc.chains import Run
from sihc.fitting import estimate
from sihc.model import OMEGA, _unconstrain
from sihc.whitening import whiten
from sihc_ext.stated import tape
from sihc_ext.stated.distributions import Beta, LogNormal, NegativeBinomial, Normal, Poisson
from sihc_ext.stated.model import StatedModel
from sihc_ext.stated.statement import read_model

EXAMPLES = sorted(path.name for path in ROOT.glob("examples/models/*.py"))
SIHC = read_model("paper.py")
FUNCTIONS = {name: getattr(np, name, None) or getattr(special, name) for name in tape.FUNCTIONS}


def stated(statement, model):
    return StatedModel(statement, model.series, model.population, model.d)


def near_the_mode(model, seed=0):
    space = whiten(model.target())
    return space.place(np.random.default_rng(seed).standard_normal(len(space.centre)))


@pytest.fixture(scope="module")
def restated(model):
    return sihc.Fit.of(estimate(stated(SIHC, model), Run(200, 500, progress=False), warn=False))


@pytest.mark.parametrize("name", FUNCTIONS)
@pytest.mark.parametrize("point", [(0.7, 2.5), (12.0, 0.3)])
def test_each_recorded_function_has_numpys_value_and_its_own_gradient(name, point):
    def function(x):
        one = FUNCTIONS[name]
        return one(2 * x[0], x[1] / 3) + one(1.5, x[0]) if one.nin == 2 else one(x[0] * x[1] / 4)

    target = tape.recorded(function, np.array(point))
    assert target.evaluate(target.start)[0] == pytest.approx(function(point), rel=1e-10)
    assert_gradient(target, target.start, step=1e-6, tolerance=1e-5)


@pytest.mark.parametrize("file", EXAMPLES)
def test_every_examples_gradient(model, file):
    variant = stated(read_model(file), model)
    assert_gradient(variant.target(), near_the_mode(variant), step=1e-5, tolerance=2e-3)


@pytest.mark.parametrize("seed", range(3))
def test_the_stated_paper_has_the_hand_written_density(model, seed):
    """The map between their coordinates has a Jacobian of 1."""
    own = stated(SIHC, model)
    draws = own.unpack((x := near_the_mode(own, seed))[None])
    theta = np.concatenate([*(draws[name] for name in OMEGA), draws["I"][0]])
    by_hand = model.target().evaluate(_unconstrain(theta))[0]
    assert own.target().evaluate(x)[0] == pytest.approx(by_hand, rel=1e-13)


def test_and_its_posterior_and_projections(fit, restated):
    def gaps(table, keys):
        both = table(fit).merge(table(restated), on=keys).query("upper_x > lower_x + 1e-6")
        assert len(both) > 2
        reach = both["upper_x"] - both["lower_x"]
        return max(
            ((both[f"{x}_x"] - both[f"{x}_y"]).abs() / reach).max() for x in ("median", "upper")
        )

    assert gaps(lambda one: one.summary(), "parameter") < 0.1
    assert gaps(lambda one: one.forecast("2020-06-20", "2020-05-18"), ["date", "quantity"]) < 0.15
    assert gaps(lambda one: one.reopening_cost("2020-05-18", "2020-06-20"), "quantity") < 0.1


def test_the_projection_has_the_noise_of_the_fit(model):
    truth = {"alpha0": 0.5, "eta": 0.45, "m": 30, "D_C": 5, "I_1": 3000, "size": 4}
    paths = stated(read_model("negative_binomial.py"), model).simulate(truth, runs=4000)
    assert np.var(paths.new_cases[:, 30] / paths.expected_cases[:, 30]) == pytest.approx(
        1 / 4, rel=0.1
    )
    masses = [NegativeBinomial(9.0, 4.0).log_mass(k) - special.gammaln(k + 1) for k in range(5)]
    assert masses == pytest.approx(stats.nbinom.logpmf(range(5), 4, 4 / 13))


@pytest.mark.parametrize(
    ("prior", "known"),
    [
        (Normal(1, 2), stats.norm(1, 2)),
        (LogNormal(3, 0.4), stats.lognorm(0.4, 0, 3)),
        (Beta(2, 5), stats.beta(2, 5)),
    ],
)
def test_a_prior_is_the_distribution_that_it_names(prior, known):
    values, log_density = prior.at(x := np.linspace(-1, 1, 2001))
    wanted = known.logpdf(values) + np.log(np.gradient(values, x, edge_order=2))
    assert np.ptp(log_density - wanted) < 1e-5
    assert stats.kstest(prior.draw(np.random.default_rng(1), 2000), known.cdf).pvalue > 0.001


def test_r_counts_every_stage_that_infects(model):
    class TwoStages(SIHC):
        compartments, infectious = "S I A H C", "I A"

        def rates(self, p, t, x, alpha):
            return {
                "S -> I": alpha * x.S * (x.I + x.A / 2) / p.N,
                "I -> C": x.I / p.D_C,
                "I -> A": x.I / 5,
                "A -> H": x.A / 4,
            }

    paths = stated(TwoStages, model).simulate({"alpha0": 0.5, "eta": 0.4, "D_C": 5, "I_1": 100})
    assert paths.rt == pytest.approx(paths.alpha * (2.5 + 0.5 * 4 / 2))
    assert np.diff(paths.infected[0])[0] == pytest.approx(paths.new_infections[0, 1], abs=60)


def rates(**more):
    return lambda self, p, t, x, alpha: (
        SIHC.rates(self, p, t, x, alpha) | {k.replace("_", " -> "): f(x) for k, f in more.items()}
    )


@pytest.mark.parametrize(
    ("parts", "message"),
    [
        (
            {"alpha": lambda self, p, t: p.alpha_0},
            "no parameter 'alpha_0'. This model has .*alpha0",
        ),
        ({"alhpa": lambda self, p, t: 0.3}, "has 'alhpa'. If it is 'alpha'"),
        ({"priors": SIHC.priors | {"size": LogNormal(1, 1)}}, "never uses p.size"),
        ({"priors": SIHC.priors | {"m": (30, 1)}}, "prior of m must be"),
        ({"rates": rates(I_D=lambda x: x.I)}, "'I -> D' does not conserve people"),
        ({"rates": rates(I=lambda x: x.I)}, "'I' does not conserve people"),
        ({"rates": rates(I_H=lambda x: x.E)}, "no compartment 'E'"),
        ({"rates": rates(I_C=lambda x: -x.I * 90)}, "density is zero at the start"),
        ({"start": lambda self, p: {"E": p.I_1}}, "compartments lacks E"),
        ({"noise": lambda *_: {"I": Poisson(1.0)}}, 'either "C"'),
        ({"noise": lambda *_: {"C": Normal(1, 1)}}, "must be a Poisson or"),
        ({"alpha": lambda self, p, t: math.exp(p.eta)}, r"line \d+ .*cannot be differentiated"),
        ({"alpha": lambda self, p, t: 0.5 if t < p.m else 0.3}, "cannot be differentiated"),
        ({"alpha": lambda self, p, t: 0.5 * (p.m == 30) + 0.1}, "cannot be differentiated"),
        ({"alpha": lambda self, p, t: np.floor(p.m) / 60}, "floor cannot be differentiated"),
        ({"alpha": lambda self, p, t: np.mean([p.eta, p.alpha0])}, "cannot be differentiated"),
        ({"alpha": lambda self, p, t: undefined}, "NameError: name 'undefined'"),  # noqa: F821
    ],
)
def test_a_mistake_is_explained(model, parts, message):
    with pytest.raises(sihc.InputError, match=message) as caught:
        stated(type("Mine", (SIHC,), parts), model).target()
    assert len(str(caught.value)) < 600


def test_a_saved_fit_runs_no_code_and_projects_once_given_its_model(restated, tmp_path):
    restated.save(path := tmp_path / "fit.nc")
    alone = sihc.load(path)
    assert alone.summary().equals(restated.summary()) and repr(alone) == repr(restated)
    with pytest.raises(sihc.InputError, match="model="):
        alone.forecast("2020-06-01")
    with pytest.raises(sihc.InputError, match="not the model of this fit"):
        sihc.load(path, model="negative_binomial.py")
    with pytest.warns(sihc.FitWarning, match="not the one that was fitted"):
        sihc.load(path, model="exposed.py")
    whole = sihc.load(path, model=ROOT / "examples/models/paper.py")
    assert whole.forecast("2020-06-01").equals(restated.forecast("2020-06-01"))


def test_an_edit_makes_another_model(model, tmp_path):
    def settings(text):
        (tmp_path / "mine.py").write_text(text)
        return stated(read_model(tmp_path / "mine.py"), model).settings()

    text = (ROOT / "examples/models/rising_again.py").read_text()
    assert settings(text) == settings(text) != settings(text.replace("- 56", "- 55.9"))
    wider = replace(stated(SIHC, model), changed={"m": (30, 0.25)})
    assert (
        wider.priors["m"] == LogNormal(30, 0.25)
        and wider.settings() != stated(SIHC, model).settings()
    )
