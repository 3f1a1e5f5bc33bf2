from dataclasses import replace

import arviz
import h5py
import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import sihc
from helpers import ROOT


@pytest.fixture
def saved(fit, tmp_path):
    fit.save(tmp_path / "fit.nc")
    return tmp_path / "fit.nc"


def test_a_saved_fit_forecasts_identically(fit, saved):
    loaded = sihc.load(saved)
    pd.testing.assert_frame_equal(loaded.summary(), fit.summary(), check_exact=True)
    before, after = (one.forecast("2020-07-01", reopen="2020-06-01") for one in (fit, loaded))
    pd.testing.assert_frame_equal(before, after, check_exact=True)


def test_arviz_opens_it(fit, saved):
    data = arviz.from_netcdf(saved)
    assert float(arviz.rhat(data)["eta"]) == pytest.approx(fit.summary().r_hat[1])
    assert data.sample_stats["diverging"].shape == (4, 500)


@pytest.mark.filterwarnings("ignore:Estimated shape parameter")
def test_arviz_checks_it(fit, saved):
    data, series = arviz.from_netcdf(saved), fit.model.series
    assert arviz.bfmi(data).min() > 0.3
    assert arviz.loo(data).n_data_points == len(series) - 1
    assert (data.posterior["I"].sel(date=series.end) == fit.posterior["I"][..., -1]).all()
    assert data.observed_data["cases"].sel(date=series.end) == series.cumulative[-1]
    last = data.observed_data["new_cases"].sel(report_date=series.end)
    assert last == series.cumulative[-1] - series.cumulative[-2]
    arviz.plot_ppc(data, num_pp_samples=2, ax=Figure().subplots())


@pytest.fixture(params=["as stored", "saved again"])
def stored(request, tmp_path):
    """Opens a file of stored/. Those come from simulated data, and must never be regenerated."""

    def opened(name):
        fit = sihc.load(path := ROOT / f"tests/stored/{name}.nc")
        if request.param == "saved again":
            fit.save(tmp_path / "again.nc")
            fit = sihc.load(tmp_path / "again.nc")
            assert np.isfinite(
                arviz.from_netcdf(tmp_path / "again.nc").log_likelihood.new_cases
            ).all()
        with h5py.File(path) as file:
            kept = {name: x[:] for name, x in file["posterior"].items() if x.ndim > 1}
        np.testing.assert_equal(fit.posterior, kept)
        return fit

    return opened


def expected(name, index="quantity"):
    return pd.read_csv(ROOT / f"tests/stored/{name}.csv", index_col=index)


def on(forecast, date):
    return forecast[forecast.date == date].set_index("quantity").drop(columns="date")


def test_the_papers_fit_of_format_1_forecasts_as_it_did(stored):
    found = on(stored("paper_format1").forecast("2020-04-20", reopen="2020-04-06"), "2020-04-20")
    then = expected("paper_format1").drop(columns="date")
    pd.testing.assert_frame_equal(found.loc[then.index], then, rtol=1e-6)


@pytest.mark.parametrize(("name", "rt"), [("adaptive_format1", 2.12), ("adaptive_format2", 1.6)])
def test_an_adaptive_fit_of_format_1_or_2_is_forecast_by_todays_rules(stored, name, rt):
    """Its shock had the compartments' R at 1.5. `rt` has the same growth, for its generation time."""
    forecast = stored(name).forecast("2020-04-20", sihc.Reopening("2020-04-06", rt=rt))
    cases = ["confirmed", "expected_cases"]
    then = expected(name).loc[cases, "median"]
    pd.testing.assert_series_equal(on(forecast, "2020-04-20").loc[cases, "median"], then, rtol=0.1)


def test_a_stated_models_fit_of_format_3_opens_and_with_its_model_projects():
    path, then = ROOT / "tests/stored/stated_format3.nc", expected("stated_format3")
    assert sihc.load(path).posterior["size"].shape == (2, 200)
    fit = sihc.load(path, model=ROOT / "examples/models/negative_binomial.py")
    found = on(fit.forecast("2020-04-20", reopen="2020-04-06"), "2020-04-20")
    # Its release took the gap between reported and modelled cases out of S, which moved the people.
    shares = ["infected_percent", "unconfirmed_percent"]  # They held that gap itself.
    for rows, tolerance in (
        (["alpha", "rt"], 1e-6),
        (then.index.drop(shares), 3e-3),
        (shares, 0.03),
    ):
        wanted = then.loc[rows].drop(columns="date")
        pd.testing.assert_frame_equal(found.loc[rows], wanted, rtol=tolerance)


def test_a_fit_of_format_3_keeps_all_that_is_still_stated(stored):
    """It had no survey, so its real level keeps only the lower bound. R(t) has today's meaning."""
    fit = stored("adaptive_format3")
    days = on(fit.forecast("2020-05-25", reopen="2020-04-06"), "2020-03-29")
    for found, then in (
        (fit.summary().set_index("parameter"), expected("adaptive_format3_summary", "parameter")),
        (days.drop("rt"), expected("adaptive_format3_fitted").drop(index="rt", columns="date")),
    ):
        assert found["lower"].notna().all() and found["upper"].count() >= 5
        pd.testing.assert_frame_equal(
            found, then.where(found.notna()), rtol=1e-6, check_dtype=False
        )
    assert fit.threshold == 50
    assert {attempt.posterior for attempt in fit.attempts} >= {"incomplete", "level"}
    assert list(fit.model.series.reports["kind"]).count("backlog") == 1


@pytest.mark.parametrize("keep", [0, 100, 50_000])
def test_a_truncated_file(saved, keep):
    saved.write_bytes(saved.read_bytes()[:keep])
    with pytest.raises(sihc.InputError, match="damaged"):
        sihc.load(saved)


def test_an_altered_draw(saved):
    with h5py.File(saved, "r+") as file:
        file["posterior/eta"][0, 0] = 0.9
    with pytest.raises(sihc.InputError, match="checksums"):
        sihc.load(saved)


def test_a_newer_file(saved):
    with h5py.File(saved, "r+") as file:
        file.attrs["format_version"] = 99
    with pytest.raises(sihc.InputError, match="newer sihc"):
        sihc.load(saved)


@pytest.mark.parametrize("seed", [2**63 - 1, 2**63, 2**128 + 1])
def test_a_seed_of_any_size(fit, tmp_path, seed):
    replace(fit, seed=seed).save(tmp_path / "fit.nc")
    assert sihc.load(tmp_path / "fit.nc").seed == seed


def test_a_seed_too_long_to_save_is_refused_before_the_fit(model):
    with pytest.raises(sihc.InputError, match="1,000 digits"):
        sihc.fit(model.series, model.population, seed=10**5000)


@pytest.mark.parametrize("name", ["paper_format1", "adaptive_format1", "adaptive_format2"])
def test_an_answer_does_not_depend_on_what_was_asked_before(name):
    fresh, used = (sihc.load(ROOT / f"tests/stored/{name}.nc") for _ in range(2))
    first = fresh.forecast("2020-04-20")
    used.paths("2020-06-01").infectious[:] = 0
    assert used.forecast("2020-04-20").equals(first)


def test_an_older_fit_still_leaves_out_the_last_report_that_it_took_for_a_backlog(tmp_path):
    totals = np.cumsum([*np.random.default_rng(1).poisson(50, 40), 900])
    dates = pd.date_range("2020-03-01", periods=41)
    series = sihc.CaseSeries(dates, totals, backlogs=dates[-1:])
    sihc.fit(series, 10**6, draws=400, progress=False).save(tmp_path / "fit.nc")
    with h5py.File(tmp_path / "fit.nc", "r+") as file:
        del file.attrs["backlogs"], file.attrs["attempts"]  # Format 2 had neither.
    loaded = sihc.load(tmp_path / "fit.nc")
    assert loaded.model.trusted_reports["date"].max() == dates[-2] and loaded.misfit is None
    assert replace(series, backlogs=None).regular_reports["date"].max() == dates[-1]
