from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.integrate import solve_ivp

import sihc
from helpers import ROOT
from sihc_ext.cli import main
from sihc_ext.workplace import plans, scenarios
from sihc_ext.workplace.model import TABLE_1, Workplace
from sihc_ext.workplace.mondays import monday_plans, recommendation
from sihc_ext.workplace.sensitivity import prcc
from sihc_ext.workplace.settings import read_workplace

EXAMPLE = ROOT / "examples/workplace.toml"
PEOPLE = list("SCQRD")
PPE = 0.0883 * 0.4885 * 0.3937 * 0.2391
FACTORS = {
    "I": 1,
    "II": 0.218 * PPE * 0.9786 * 0.7 * 0.88,
    "III": 0.218 * PPE * 0.9786,
    "IV": 0.218 * 0.9786,
}


@pytest.fixture(scope="module")
def days():
    return scenarios.trajectories(Workplace())


@pytest.mark.parametrize("name", FACTORS)
def test_scenarios_solve_the_equations_and_conserve_people(days, name):
    def equations(_, y):
        s, c, q, r, _ = y
        infected = FACTORS[name] * s * (3.1e-7 + (0.099 * 0.5 + 0.197 * 0.5) * c / (s + c + r))
        ill = 0.192 * 0.5 * c
        return [-infected, infected - ill + 0.00172 * q, ill - 0.05842 * q, 0.0535 * q, 0.0032 * q]

    exact = solve_ivp(
        equations, (0, 200), [9298, 35, 0, 0, 0], "DOP853", range(201), rtol=1e-13, atol=1e-14
    )
    ours = days.loc[days.scenario == name, PEOPLE].to_numpy()
    np.testing.assert_allclose(ours, exact.y.T, rtol=1e-6)
    assert np.abs(ours - exact.y.T).max() < 1e-6
    np.testing.assert_allclose(ours.sum(axis=1), 9333, rtol=1e-12)


def test_scenarios_ii_and_iii_give_the_published_figures(days):
    outcomes = scenarios.outcomes(Workplace(), days[days.day <= 100])
    assert list(outcomes.feasible) == [False, True, True, False]
    table = scenarios.beside_published(outcomes).query("scenario in ['II', 'III']")
    assert len(table) == 12
    for row in table.itertuples():
        assert round(row.ours, len(row.published.partition(".")[2])) == float(row.published), row


def test_table_2_follows_from_the_effects():
    table = scenarios.table_2()
    slip = np.where((table.rate == "outside") & (table.scenario != "I"), 1e-10, 1)
    np.testing.assert_allclose(table.ours * slip, table.published, rtol=1e-3)


def test_equation_6():
    workplace, state = Workplace(remote=50, remote_quarantined=2), np.array([90.0, 4, 3, 6, 1])
    profit = 0.674 * 0.7 * 400.73 * (48 + 100)
    costs = (3.6 + 10.45 + 0.0075 + 0.874) * 100 + 218.6 * (3 + 2)
    assert workplace.net_profit(state, tuple(range(1, 10))) == pytest.approx(profit - costs)
    assert workplace.net_profit(state, ()) == pytest.approx(400.73 * 148 - 218.6 * 5)


def test_prcc_of_a_known_function():
    """For normals, a rank correlation is (6 / pi) asin(r / 2), and monotone maps change nothing."""
    z = np.random.default_rng(1).standard_normal((100_000, 4))
    weights = np.array([2.0, -1.0, 0.0, 1.0])  # The fourth is unobserved noise.
    ranks = 6 / np.pi * np.arcsin(weights[:3] / np.linalg.norm(weights) / 2)
    expected = ranks / np.sqrt(1 - (ranks**2).sum() + ranks**2)
    found = prcc(np.exp(z[:, :3]), ((z @ weights) ** 3)[:, None])[:, 0]
    np.testing.assert_allclose(found, expected, atol=0.01)


def test_the_stochastic_mean_approaches_the_equations():
    def gap(people, runs):
        workplace = Workplace(on_site=people, carriers=people // 100)
        states = scenarios.chance_runs(workplace, (), runs)
        assert (states.sum(axis=2) == people).all() and (states >= 0).all()
        return np.abs(states.mean(axis=0) - workplace.solve(TABLE_1)[0]).max() / people

    assert gap(100, 1000) > 0.1 and gap(50_000, 40) < 0.005


def test_all_plans():
    table = plans.evaluate_plans(Workplace(days=100)).set_index("plan")
    assert len(table) == 512 and len(plans.by_transmission()) == 64
    assert (
        table.probability_feasible["none"]
        < 0.05
        < 0.5
        < table.probability_feasible["ppe + testing + reporting"]
    )
    for row in table[table.frontier].itertuples():
        assert not (
            (table.infections < row.infections) & (table.mean_net_profit >= row.mean_net_profit)
        ).any()
    assert not plans.evaluate_plans(Workplace(days=5, profit=0)).feasible.any()


def test_the_monday_follows_the_regions_fit(fit):
    table = monday_plans(Workplace(on_site=500), fit)
    share = np.median(fit.paths("2020-05-18").infectious_per_100k[:, -1]) / 100_000
    assert table.carriers[0] == pytest.approx(500 * share, rel=0.02)
    first = table.date[table.probability_under_20 >= 0.5].min()
    assert first > table.date[0] and f"Reopen on {first:%Y-%m-%d}" in recommendation(table)
    assert "No Monday" in recommendation(table.assign(probability_under_threshold=0.1))
    with pytest.raises(sihc.InputError, match="No date can be given"):
        monday_plans(Workplace(), replace(fit, stats={"diverging": np.ones((4, 500))}))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_file_saved_by_notepad(tmp_path, encoding):
    text = EXAMPLE.read_text() + '"Café" = [2]\n'
    (tmp_path / "a.toml").write_bytes(text.replace("\n", "\r\n").encode(encoding))
    example = read_workplace(EXAMPLE)
    assert read_workplace(tmp_path / "a.toml") == replace(
        example, plans=example.plans | {"Café": (2,)}
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("onsite = 5", "Did you mean 'on_site'"),
        ("on_site = -5", "on_site must be a whole number"),
        ("on_site = true", "on_site must be"),
        ("on_site = 5\ncarriers = 6", "carriers must be a number from 0 to 5"),
        ('wage = "high"', "wage must be"),
        ("profit = nan", "profit must be"),
        ("on_site = 1,200", "not valid TOML"),
        ("[costs]\nmasks = 1", "no guideline 'masks'"),
        ("[costs]\nppe = -1", "cost of protective equipment"),
        ("[costs]\nwage = 1", "before the first"),
        ("[plans]\nA = [10]", "no guideline 10"),
        ('[plans]\nA = "ppe"', "must be a list"),
        ("", "no settings"),
    ],
)
def test_bad_settings(tmp_path, text, message):
    (tmp_path / "a.toml").write_text(text)
    with pytest.raises(sihc.InputError, match=message):
        read_workplace(tmp_path / "a.toml")


def test_the_command(tmp_path):
    (tmp_path / "a.toml").write_text("on_site = 9\n[plans]\n'=1+1 $\\x$' = []")
    flags = ["--on-site", "40", "--carriers", "3", "--days", "30", "--out", str(tmp_path)]
    assert main(["workplace", str(tmp_path / "a.toml"), *flags]) == 0
    table = pd.read_csv(tmp_path / "workplace.csv")
    assert list(table)[:9] == ["scenario", "day", *PEOPLE, "prevalence", "net_profit"]
    assert list(table.iloc[0, :4]) == ["'=1+1 $\\x$", 0, 37, 3] and len(table) == 31
    assert list(pd.read_csv(tmp_path / "chance.csv").scenario) == ["'=1+1 $\\x$"]
    assert main(["workplace", "--carriers", "-1", "--out", str(tmp_path)]) == 2
