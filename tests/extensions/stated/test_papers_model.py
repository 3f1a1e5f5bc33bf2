"""The paper's model as a statement, against the hand-written one. And a stated model's saved fit."""

from dataclasses import replace

import numpy as np
import pytest

import sihc
from helpers import ROOT
from sihc.chains import Run
from sihc.fitting import estimate
from sihc.model import OMEGA, _unconstrain
from sihc_ext.stated import LogNormal, read_model
from sihc_ext.stated.fit import StatedFit
from sihc_ext.stated.model import StatedModel
from sihc_ext.stated.predictive import simulations

SIHC = read_model("paper.py")


def stated(statement, model):
    return StatedModel(statement, model.series, model.population, model.d)


def near_the_mode(model, seed=0):
    space = model.target().space
    return space.place(np.random.default_rng(seed).standard_normal(len(space.centre)))


@pytest.fixture(scope="module")
def restated(model):
    return StatedFit.of(estimate(stated(SIHC, model), Run(200, 500, progress=False), warn=False))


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


def test_a_simulation_has_the_noise_of_the_fit(model):
    truth = {"alpha0": 0.5, "eta": 0.45, "m": 30, "D_C": 5, "I_1": 3000, "size": 4}
    cases = simulations(stated(read_model("negative_binomial.py"), model), 4000, 1, truth)[1][
        "new_cases"
    ]
    assert np.var(cases[:, 9] / cases[:, 9].mean()) == pytest.approx(1 / 4, rel=0.1)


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


def test_a_study_may_change_a_prior(model):
    wider = replace(stated(SIHC, model), changed={"m": (30, 0.25)})
    assert (
        wider.priors["m"] == LogNormal(30, 0.25) and "m LogNormal(30, 0.25)" in wider.description()
    )
