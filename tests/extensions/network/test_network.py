from dataclasses import replace

import arviz
import h5py
import numpy as np
import pandas as pd
import pytest
from scipy.integrate import solve_ivp

import sihc
from helpers import ROOT, assert_gradient
from sihc.dynamics import step
from sihc_ext.cli import main
from sihc_ext.network import guide
from sihc_ext.network.cautions import check_complete
from sihc_ext.network.coordinates import place
from sihc_ext.network.density import SCALARS
from sihc_ext.network.dynamics import C, Rates, run
from sihc_ext.network.exchange import Links
from sihc_ext.network.inputs import make_network
from sihc_ext.network.model import NetworkModel
from sihc_ext.network.questions import spillover
from sihc_ext.network.sampling import in_coordinates

COUNT, DAYS, HEAL = 24, 57, 1 / 9.5
TRUTH = {"transmission: age": 0.1, "D_C: tests": -0.15, "movement_scale": 0.3}


def simulate(world, scale, first=None):
    """The model's states, [day, region, compartment], at the world's true rates."""
    network, (start, alpha, rate, heal) = make_network(**world[0]), world[1]
    links = Links.of(network.flows, network.population.to_numpy())
    start = np.ascontiguousarray((start if first is None else first).T)
    return run(start, Rates(alpha, rate, heal, scale), links)[0].transpose(0, 2, 1)


@pytest.fixture(scope="module")
def world():
    """Towns on a ring, simulated from the continuous equations and not from the model's code."""
    rng, names = np.random.default_rng(1), [f"town {k}" for k in range(COUNT)]
    people = rng.integers(200_000, 900_000, COUNT).astype(float)
    age, tests = (rng.permutation(np.linspace(-1.7, 1.7, COUNT)) for _ in range(2))
    age, tests = (x / x.std(ddof=1) for x in (age, tests))
    regions = pd.DataFrame({"region": names, "population": people, "age": age, "tests": tests})
    regions = regions.assign(latitude=40 + 0.2 * np.arange(COUNT), longitude=-74.0)
    flow = rng.uniform(5_000, 40_000, COUNT)
    flows = pd.DataFrame({"origin": names, "destination": np.roll(names, -1), "flow": flow})

    matrix = np.roll(np.diag(flow), 1, axis=1)
    omega = TRUTH["movement_scale"] * (matrix + matrix.T) / 2 / people
    level = TRUTH["transmission: age"] * age + rng.normal(0, 0.03, COUNT)
    rate = np.exp(-TRUTH["D_C: tests"] * tests) / 5.1
    alpha = np.exp(np.interp(np.arange(DAYS - 1), [7, 28], np.log([0.42, 0.27]))[:, None] + level)
    first = np.zeros((COUNT, 4))
    first[:, 1] = people * np.exp(rng.normal(-9, 1.5, COUNT))
    first[:, 0] = people - first[:, 1]

    def rates(t, y):
        s, i, h, c = y.reshape(COUNT, 4).T
        infected = alpha[min(int(t), DAYS - 2)] * s * i / (s + i + h + c)
        ds, di, dh = (omega @ x - omega.sum(axis=0) * x for x in (s, i, h))
        return np.column_stack(
            [ds - infected, di + infected - (rate + HEAL) * i, dh + HEAL * i, rate * i]
        ).ravel()

    solved = solve_ivp(
        rates, (0, DAYS - 1), first.ravel(), t_eval=range(DAYS), rtol=1e-7, max_step=0.25
    )
    exact = solved.y.T.reshape(DAYS, COUNT, 4)
    daily = rng.negative_binomial(20, 20 / (20 + np.diff(exact[..., C], axis=0)))
    totals = np.vstack([np.zeros(COUNT), np.cumsum(daily, axis=0)])
    cases = pd.DataFrame(
        totals,
        pd.date_range("2020-03-01", periods=DAYS, name="date"),
        pd.Index(names, name="region"),
    )
    tables = {
        "regions": regions,
        "cases": cases.stack().rename("cases").reset_index(),
        "flows": flows,
    }
    return tables, (first, alpha, rate, HEAL), exact


@pytest.fixture(scope="module")
def fitted(world):
    return sihc.fit_network(
        **world[0], transmission=["age"], confirmation=["tests"], draws=1000, progress=False
    )


def test_people_are_conserved_and_populations_do_not_drift(world):
    network = make_network(**world[0])
    states = simulate(world, 0.3)
    np.testing.assert_allclose(states.sum(axis=(1, 2)), network.population.sum(), rtol=1e-13)
    healthy = np.outer(network.population, [1.0, 0, 0, 0])
    still = simulate(world, 0.3, healthy)
    np.testing.assert_allclose(still[-1], healthy, rtol=1e-12)


def test_daily_steps_follow_the_continuous_equations(world):
    moving, static = (simulate(world, scale)[-1, :, C] for scale in (0.3, 0.0))
    np.testing.assert_allclose(moving, world[2][-1, :, C], rtol=0.06)
    assert np.abs(static / world[2][-1, :, C] - 1).max() > 0.5


def test_no_movement_is_the_single_region_model(world):
    first, alpha, rate, _ = world[1]
    states = simulate(world, 0.0)
    (s, i, h, c), people = first[3], first[3].sum()
    for today in alpha[:, 3]:
        new_i, new_h, new_c = step(s, i, today / people, rate[3], HEAL)
        s, i, h, c = s - new_i, i + new_i - new_h - new_c, h + new_h, c + new_c
    np.testing.assert_allclose(states[-1, 3], [s, i, h, c], rtol=1e-10)


@pytest.mark.parametrize("flows", ["given", "distance", None])
def test_gradient(world, flows):
    tables = world[0] | ({} if flows == "given" else {"flows": flows})
    target = NetworkModel(
        make_network(**tables, transmission=["age"], confirmation=["tests"])
    ).target()
    x = target.start + np.random.default_rng(0).normal(0, 0.05, len(target.start))
    assert_gradient(target, x, tolerance=1e-3)
    x[SCALARS] += 1.5  # Here alpha is levelling off, and people run out.
    assert_gradient(target, x, tolerance=2e-3)


@pytest.mark.filterwarnings("ignore::sihc.FitWarning")
def test_the_coefficients_and_the_movement_scale_are_recovered(fitted):
    summary = fitted.summary().set_index("parameter")
    # One data set misses one of three 95% intervals too often, so the bound is in posterior sds.
    sds = (summary.upper - summary.lower) / (2 * 1.96)
    for name, truth in TRUTH.items():
        assert abs(summary["median"][name] - truth) < 3.5 * sds[name], summary
    assert summary.lower["transmission: age"] > 0 > summary.upper["D_C: tests"]
    assert summary.upper["movement_scale"] < 1.6 * summary.lower["movement_scale"]
    assert fitted.convergence.max_r_hat < 1.05
    assert fitted.divergences == 0 and fitted.convergence.min_bfmi > 0.3


@pytest.fixture(scope="module")
def learnt(fitted):
    x = fitted.x[:, :50].reshape(-1, fitted.x.shape[-1])
    return x, *guide.from_pilot(fitted.model.target(), fitted.model.data, x)


def test_the_coordinates_are_one_to_one_and_their_jacobian_is_in_the_density(fitted, learnt):
    x, space, z = learnt
    np.testing.assert_allclose([place(row, space)[0] for row in z], x, atol=1e-5)
    target, volumes, added = fitted.model.target(), [], []
    for row in z[:200:40]:
        steps = 0.01 * np.eye(len(row))
        slopes = [place(row + h, space)[0] - place(row - h, space)[0] for h in steps]
        volumes.append(np.linalg.slogdet(slopes)[1])
        at_x = target.evaluate(place(row, space)[0])[0]
        added.append(in_coordinates(target, space).evaluate(row)[0] - at_x)
    assert np.ptp(volumes) > 1
    np.testing.assert_allclose(np.diff(added), np.diff(volumes), atol=0.01)


def test_gradient_in_the_coordinates(fitted, learnt):
    target = in_coordinates(fitted.model.target(), learnt[1])
    assert_gradient(target, learnt[2][0], step=2e-2, tolerance=5e-3)  # The axes are 32-bit.


def test_a_saved_fit_is_the_same_fit(fitted, tmp_path):
    few = replace(fitted, x=fitted.x[:, :20], stats={k: x[:, :20] for k, x in fitted.stats.items()})
    few.save(path := tmp_path / "towns.nc")
    again = sihc.load(path)
    assert again.forecast("2020-05-10").equals(few.forecast("2020-05-10"))
    assert again.summary().equals(few.summary())
    assert again.warnings == few.warnings and "has not converged" in again.warnings[0]
    assert arviz.from_netcdf(path).posterior["D_C: tests"].shape == (4, 20)
    with h5py.File(path, "r+") as file:
        file["constant_data/flow"][0] += 1
    with pytest.raises(sihc.InputError, match="checksums"):
        sihc.load(path)


def test_a_stored_network_fit_still_opens(capsys, tmp_path):
    """It comes from simulated data, and must never be regenerated."""
    path = ROOT / "tests/stored/network/network_format2.nc"
    found = sihc.load(path).forecast("2020-05-10", sihc.Reopening("2020-05-01"), regions=[1])
    found = found[found.date == "2020-05-10"].drop(columns="date").reset_index(drop=True)
    pd.testing.assert_frame_equal(found, pd.read_csv(path.with_suffix(".csv")), rtol=1e-6)
    assert main(["workplace", "--fit", str(path), "--out", str(tmp_path / "out")]) != 0
    assert "a network's fit" in capsys.readouterr().err


def test_regions_without_cases_links_or_recent_reports_fit_and_are_named(world):
    regions, cases, flows = world[0]["regions"][:5], world[0]["cases"], world[0]["flows"][:3]
    cases = cases[cases.region.isin(regions.region)].copy()
    cases.loc[cases.region == "town 2", "cases"] = 0
    cases = cases[(cases.region != "town 0") | (cases.date <= "2020-04-12")]
    with pytest.warns(sihc.FitWarning) as caught:
        fit = sihc.fit_network(regions, cases, flows, draws=100, progress=False)
    assert [str(warning.message) for warning in caught] == fit.warnings
    for text in ("stopped in 'town 0':", "reported in 'town 2'.", "No flow reaches 'town 4',"):
        assert text in " ".join(fit.warnings)
    assert np.isfinite(fit.forecast()[["lower", "upper"]]).all(axis=None)


def test_flows_that_are_all_zero_mean_no_movement(world):
    network = make_network(**world[0] | {"flows": world[0]["flows"].assign(flow=0)})
    target = NetworkModel(network).target()
    still = NetworkModel(make_network(**world[0] | {"flows": None})).target()
    assert target.evaluate(target.start)[0] == still.evaluate(still.start)[0] > -np.inf


def test_a_reopening_spills_over_only_through_movement(fitted):
    halves = pd.Series(np.repeat(["A", "B"], COUNT // 2), fitted.model.network.population.index)
    few = replace(fitted, x=fitted.x[:, :20])
    own, other = spillover(few, halves, "2020-05-01", "2020-06-01")["median"][:2]
    assert own > other > 0
    apart = replace(
        few, model=NetworkModel(replace(few.model.network, flows=0 * few.model.network.flows[:, :]))
    )
    apart.model.network.flows.eliminate_zeros()
    assert spillover(apart, halves, "2020-05-01", "2020-06-01")["upper"][1] == 0


def test_a_bare_date_is_a_gradual_rise_and_is_saved_so(fitted, tmp_path):
    replace(fitted, x=fitted.x[:, :20]).save(tmp_path / "fit.nc")
    few = sihc.load(tmp_path / "fit.nc")
    ways = (None, "2020-05-01", *(sihc.Reopening("2020-05-01", rise=x) for x in (20, None)))
    closed, *opened = (few.paths("2020-06-01", way).cases[:, -1].sum(axis=1) for way in ways)
    usual, large, shock = (x - closed for x in opened)
    assert usual.min() == 0 < np.median(usual) < np.median(large) < np.median(shock)


def test_a_falling_week_is_left_out_and_a_missing_one_is_merged(world):
    cases = world[0]["cases"].set_index(["region", "date"])
    cases.loc[("town 0", "2020-04-26"), "cases"] = cases.loc[("town 0", "2020-04-19"), "cases"] - 1
    cases = cases.drop(("town 1", pd.Timestamp("2020-03-15"))).reset_index()
    reports = make_network(**world[0] | {"cases": cases}).weekly_reports()
    assert reports[reports[:, 0] == 0, 1].max() == 49
    assert list(reports[reports[:, 0] == 1, 2][:3]) == [7, 14, 7]


@pytest.mark.parametrize(
    ("table", "change", "message"),
    [
        ("flows", lambda x: x.replace("town 3", "Town 3"), "not in the regions table: 'Town 3'"),
        ("cases", lambda x: x.replace("town 3", "town 99"), "not in the regions table: 'town 99'"),
        ("cases", lambda x: x[x.region != "town 3"], "no counts for 'town 3'"),
        ("cases", lambda x: pd.concat([x, x.head(1)]), "one row for each date and region"),
        ("cases", lambda x: x[x.date < "2020-03-10"], "Too few days"),
        ("flows", lambda x: x.assign(flow=-x.flow), "cannot be negative"),
        ("regions", lambda x: x.assign(age=x.age.mask(x.index == 2)), "'age' is missing.*'town 2'"),
        ("regions", lambda x: x.drop(columns="age"), "lacks the columns 'age'"),
        ("regions", lambda x: x.assign(age=1), "same in every region"),
    ],
)
def test_bad_tables(world, table, change, message):
    with pytest.raises(sihc.InputError, match=message):
        sihc.fit_network(**world[0] | {table: change(world[0][table])}, transmission=["age"])


def test_last_days_that_are_short_are_refused_with_a_day_that_works():
    dates, rng = pd.date_range("2020-03-01", periods=57), np.random.default_rng(1)
    shares = np.pad([0.8, 0.5, 0.2, 0.05], (53, 0), constant_values=1)
    cases = pd.concat(
        pd.DataFrame({"date": dates, "region": x, "cases": rng.poisson(300 * shares).cumsum()})
        for x in "AB"
    )
    regions = pd.DataFrame({"region": ["A", "B"], "population": 1e6})
    with pytest.raises(sihc.InputError, match="probably incomplete") as refusal:
        sihc.fit_network(regions, cases, None)
    last = pd.Timestamp(str(refusal.value)[-11:-1])
    assert dates[-12] <= last <= dates[-5]
    check_complete(make_network(regions, cases[cases["date"] <= last], None))
