"""R(t) by the renewal equation: its parts against their definitions, and then whole epidemics."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import sihc
from sihc_ext.cli import main
from sihc_ext.common.lags import growth_rate
from sihc_ext.evaluation.outbreaks import DISEASES, by_day, cori, simulate
from sihc_ext.rt import smoothing
from sihc_ext.rt.model import RenewalModel
from sihc_ext.rt.timing import distribution

TIMING = {"generation_days": 5, "generation_sd": 2.5}
DELAY = {"delay_days": 7, "delay_sd": 3.5}


def frame(cases, **more):
    dates = pd.date_range("2021-01-04", periods=len(cases))
    return pd.DataFrame({"date": dates, "new_cases": np.asarray(cases, int), **more})


def estimate(source, **options):
    return sihc.estimate_rt(source, progress=False, **TIMING | options)


def renewed(rt, seeds, rng, imported=0):
    """Poisson infections under the daily values of `rt`, after those of `seeds`."""
    generation, local = by_day(5, 2.5, 1), np.append(seeds, np.zeros(len(rt)))
    for t, value in enumerate(rt, start=len(seeds)):
        earlier = (local + imported)[t::-1][: len(generation)]
        local[t] = rng.poisson(value * earlier @ generation[: len(earlier)])
    return local


def covariance_of_levels(days, jump, drift):
    lags = np.abs(np.subtract.outer(range(days), range(days)))
    steps = drift / (1 - smoothing.PERSISTENCE**2) * smoothing.PERSISTENCE**lags + np.diag(jump)
    sums = np.tri(days, k=-1)
    return smoothing.FIRST_SD**2 + sums @ steps @ sums.T


def test_the_filter_and_its_draws_match_the_dense_normal():
    rng, days, drift = np.random.default_rng(1), 12, 0.004
    y, noise, jump = rng.normal(size=days), *rng.uniform(0.01, 0.2, size=(2, days))
    prior = covariance_of_levels(days, jump, drift)
    whole = prior + np.diag(noise)
    value = smoothing.filter_and_smooth(y, noise, jump, drift)[0] - days / 2 * np.log(2 * np.pi)
    assert value == pytest.approx(stats.multivariate_normal(cov=whole).logpdf(y))
    n, gain = 20_000, prior @ np.linalg.inv(whole)
    draws = smoothing.draw_levels(
        np.tile(y, (n, 1)), noise, np.tile(jump, (n, 1)), np.full(n, drift), rng
    )
    assert draws.mean(axis=0) == pytest.approx(gain @ y, abs=0.01)
    assert np.cov(draws.T) == pytest.approx(prior - gain @ prior, abs=0.004)


@pytest.mark.parametrize("days", [1, 7])
def test_the_gradient(days):
    rng, dates = np.random.default_rng(days), pd.date_range("2021-01-04", periods=42)
    reports = pd.DataFrame({"date": dates[::days], "days": days})
    reports = reports.assign(
        cases=rng.poisson(3 * days, len(reports)), log_share=-0.1, log_share_sd=0.2
    )
    timing = distribution("generation", 5, 2, None), distribution("delay", 4, 3, None)
    target = RenewalModel.of(reports, pd.Series(1.0, dates), *timing).target()
    x = target.start + 0.3 * rng.normal(size=len(target.start))
    slopes = [target.evaluate(x + h)[0] - target.evaluate(x - h)[0] for h in 1e-6 * np.eye(len(x))]
    assert target.evaluate(x)[1] == pytest.approx(np.array(slopes) / 2e-6, abs=1e-4)


def test_growth_is_that_of_a_gamma_generation_time():
    shape, scale = 4, 1.25
    rate = growth_rate(2.5, distribution("generation", shape * scale, 2 * scale, None))
    assert (1 + rate * scale) ** shape == pytest.approx(2.5, rel=0.01)


@pytest.mark.parametrize(("rt", "typical"), [(0.5, 1000), (4, 3000)])
def test_a_constant_r_is_recovered(rt, typical):
    epidemic = simulate(np.full(35, np.log(rt)), DISEASES[1], typical, seed=1)
    table = estimate(epidemic.table[["date", "cases"]], counts="daily", **DELAY).table
    assert table.query("not partly_observed")["median"].mean() == pytest.approx(rt, rel=0.05)


def test_the_peer_is_right_where_it_should_be():
    epidemic = simulate(np.full(60, np.log(1.3)), DISEASES[1], 1000, seed=1)
    assert cori(epidemic)["median"].mean() == pytest.approx(1.3, rel=0.03)


def test_an_explosive_outbreak_is_covered_and_keeps_its_zeros():
    rt = np.repeat([10, 0.3], [7, 60])
    cases = renewed(rt, [3], np.random.default_rng(3))
    assert 100 < cases.sum() < 400 and not cases[-14:].any()
    found = estimate(frame(cases))
    assert (found.series.reports["days"] == 1).all() and len(found.table) == len(rt)
    assert (found.table["upper"][:7] > 10).all() and found.table["lower"][:7].max() > 2
    assert found.table["upper"][15] < 1 and not found.warnings
    assert "dated by report" in found.summary() and not found.table["partly_observed"].any()


def test_a_step_is_dated_by_infection():
    epidemic = simulate(np.log(np.repeat([1.3, 0.7], 45)), DISEASES[1], 500, seed=5)
    found = estimate(epidemic.table[["date", "cases"]], counts="daily", **DELAY)
    ours = found.table.merge(epidemic.table)
    assert (ours["median"] < 1).argmax() == pytest.approx(45, abs=2)
    assert ours["rt"].between(ours["lower"], ours["upper"]).mean() > 0.85
    partly = found.table["partly_observed"]
    assert partly.is_monotonic_increasing and 8 <= partly.sum() <= 14


def test_a_long_weekly_series_is_joined_without_a_seam():
    log_rt = 0.15 * np.cos(np.arange(280) / 20)
    epidemic = simulate(log_rt, DISEASES[1], 300, seed=2)
    weekly = epidemic.table.resample("W", on="date")["cases"].sum().reset_index()
    table = estimate(weekly, counts="daily", dated_by="week-end", **DELAY).table.merge(
        epidemic.table
    )
    assert len(table) == 280 and table["median"].diff().abs().max() < 0.03
    assert (table["median"] - table["rt"]).abs().mean() < 0.05


@pytest.mark.parametrize("imports", ["included", "separate"])
def test_imported_cases_infect_but_were_not_infected_here(imports):
    rng = np.random.default_rng(4)
    imported = rng.poisson(20, size=61)
    local = renewed(np.full(60, 0.5), [0], rng, imported)
    table = frame(local + imported * (imports == "included"), imported=imported)
    found = estimate(table, imported_column="Imported", imports=imports)
    assert found.table["median"][15:].mean() == pytest.approx(0.5, abs=0.06)


def test_late_reports_are_no_fall():
    cases = np.random.default_rng(5).poisson(400 * np.append(np.ones(56), [0.8, 0.55, 0.3, 0.1]))
    with pytest.warns(sihc.FitWarning, match="incomplete"):
        last = estimate(frame(cases), incomplete_days=5).table.iloc[-1]
    assert last["partly_observed"] and 0.85 < last["median"] < 1.15


def test_the_command_writes_its_files_and_takes_a_table(tmp_path, capsys):
    frame(np.random.default_rng(6).poisson(30 * 1.05 ** np.arange(40))).to_csv(
        tmp_path / "c.csv", index=False
    )
    (tmp_path / "g.csv").write_text("\ufeffDay;Probability\r\n3;0,25\r\n4;0,5\r\n5;0,25\r\n")
    flags = ["--generation-table", str(tmp_path / "g.csv"), "--delay-days", "3", "--delay-sd", "1"]
    assert main(["rt", str(tmp_path / "c.csv"), *flags, "--out", str(tmp_path / "out")]) == 0
    answer, table = capsys.readouterr().out, pd.read_csv(tmp_path / "out/rt.csv")
    assert "doubling every" in answer and answer == (tmp_path / "out/rt.txt").read_text()
    assert table["median"].median() == pytest.approx(1.05**4, rel=0.03)
    assert table["probability_growing"][20] > 0.99 and (tmp_path / "out/rt.png").exists()


def table_of(*chances, first=1):
    return pd.DataFrame({"day": first + np.arange(len(chances)), "probability": chances})


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "Give either --generation-days and --generation-sd"),
        ({"generation_days": 5}, "Give either"),
        (TIMING | {"generation_table": table_of(1)}, "Give either"),
        (TIMING | {"delay_days": 4}, "--delay-days and --delay-sd"),
        (TIMING | {"generation_sd": float("nan")}, "--generation-sd must be"),
        ({"generation_table": table_of(0.5, 0.3)}, "sum to 0.8"),
        ({"generation_table": table_of(1.5, -0.5)}, "negative"),
        ({"generation_table": table_of(0.5, 0.5, first=0)}, "a day or less"),
        ({"generation_table": table_of(0.5, 0.5, first=0.5)}, "whole days"),
        ({"generation_table": table_of(1).rename(columns={"day": "week"})}, "columns day and"),
        ({"generation_days": 22, "generation_sd": 6}, "too short.*44 days"),
        (TIMING | {"imported_column": "abroad"}, "new counts or running totals"),
        (TIMING | {"imports": "included"}, "--imports needs --imported-column"),
        (TIMING | {"imported_column": "abroad", "imports": "yes"}, "must be one of"),
        (TIMING | {"imported_column": "new_cases"}, "both name 'new_cases'"),
        (TIMING | {"imported_column": "nowhere"}, "nowhere"),
    ],
)
def test_bad_input_is_named(options, message):
    with pytest.raises(sihc.InputError, match=message):
        sihc.estimate_rt(frame([9, 12, 8] * 10, abroad=11), cases_column="new_cases", **options)
