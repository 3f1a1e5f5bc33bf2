import numpy as np
import pandas as pd
import pytest
from scipy import stats

import sihc
from helpers import assert_gradient
from sihc.chains import Run
from sihc.fitting import estimate
from sihc.special import log_gamma_and_slope
from sihc.summaries import interval
from sihc_ext.common.counts import log_negative_binomial
from sihc_ext.region.adaptive.coordinates import SIZE
from sihc_ext.region.adaptive.model import AdaptiveModel
from sihc_ext.region.adaptive.renewal import COVID_IN_2020
from sihc_ext.region.adaptive.two_waves import POPULATION, two_waves
from sihc_ext.region.preparing import adaptive_model

SERIES = two_waves(1).series


def fit_adaptive(series, population=POPULATION, **options):
    return sihc.fit(series, population, progress=False, **{"level": "paper"} | options)


def weekly(series):
    return sihc.CaseSeries(series.dates[::-7][::-1], series.cumulative[::-7][::-1])


def on_last_day(fit, quantity):
    return fit.paths().on(fit.model.series.end, quantity)


@pytest.fixture(scope="module")
def fitted():
    return fit_adaptive(SERIES)


@pytest.mark.parametrize("series", [SERIES, weekly(SERIES)], ids=["daily", "weekly"])
@pytest.mark.parametrize("survey", [None, (1.2, 0.2)])
def test_gradient(series, survey):
    target = AdaptiveModel(series, 500_000, survey).target()
    assert_gradient(
        target, target.start + np.random.default_rng(0).normal(0, 0.1, len(target.start))
    )


def test_rounding_makes_no_false_mode_at_a_huge_size():
    target = adaptive_model(SERIES, POPULATION).target()
    points = np.tile(target.start, (200, 1))
    points[:, SIZE] = np.linspace(15, 60, 200)
    assert max(target.evaluate(x)[0] for x in points) < target.evaluate(target.start)[0]


def test_the_likelihood_is_negative_binomial():
    ours = log_negative_binomial(17.0, 12.0, 3.5, log_gamma_and_slope(3.5))[0] - np.sum(
        np.log(np.arange(1, 18))
    )
    assert ours == pytest.approx(stats.nbinom.logpmf(17, 3.5, 3.5 / 15.5))


@pytest.mark.parametrize("weeks", [10, 20])
def test_intervals_cover_the_truth_of_two_waves(weeks):
    covered = {"rt": [], "infectious": []}
    for seed in range(40):
        series, truth = two_waves(seed)
        truth["rt"] = COVID_IN_2020.rt(truth["infectious"].to_numpy()[None])[0]
        model = adaptive_model(series, POPULATION, weeks)
        paths = estimate(model, Run(150, 250, progress=False), warn=False).paths()
        for quantity, found in covered.items():
            bounds = interval(getattr(paths, quantity))
            found.append(
                truth.loc[paths.dates, quantity].between(bounds["lower"], bounds["upper"]).mean()
            )
    assert all(0.90 <= np.mean(found) <= 0.99 for found in covered.values())


@pytest.mark.parametrize("quantity", ["rt", "infectious"])
def test_weekly_reports_give_a_compatible_answer(fitted, quantity):
    daily, coarse = (on_last_day(fit, quantity) for fit in (fitted, fit_adaptive(weekly(SERIES))))
    assert abs(np.median(daily) - np.median(coarse)) < 1.5 * daily.std()
    assert 0.7 < coarse.std() / daily.std() < 2


@pytest.mark.parametrize("jump", [-3000, 20_000], ids=["correction", "backlog"])
def test_one_odd_report_barely_moves_the_answer(fitted, jump):
    odd = sihc.CaseSeries(SERIES.dates, SERIES.cumulative + jump * (np.arange(140) > 135))
    clean, moved = (on_last_day(fit, "infectious") for fit in (fitted, fit_adaptive(odd)))
    assert abs(np.median(clean) - np.median(moved)) < clean.std()


def test_growth_is_damped_and_counts_are_never_negative():
    rising = fit_adaptive(SERIES.between(end="2020-05-30"))
    paths = rising.paths("2020-09-01")
    now, later = (np.median(paths.on(day, "rt")) for day in ("2020-05-30", "2020-06-27"))
    assert now > 1.1 and later - 1 < (now - 1) / 3
    assert np.nanmin(paths.new_cases) >= 0 and (np.diff(paths.confirmed) >= 0).all()
    np.testing.assert_array_equal(rising.paths("2020-06-09").new_cases, paths.new_cases[:, :81])


@pytest.mark.parametrize("reopening", [None, sihc.Reopening("2020-08-15")])
def test_brief_paths_are_the_last_days_of_the_whole_ones(fitted, reopening):
    simulate = fitted.model.simulator(fitted.draws, 120, seed=1)
    whole, brief = simulate(reopening), simulate(reopening, brief=True)
    assert (brief.dates[0], brief.dates[-1]) == (SERIES.end, whole.dates[-1])
    for quantity in ("confirmed", "paper_scale_per_100k"):
        found = getattr(brief, quantity)
        np.testing.assert_array_equal(found, getattr(whole, quantity)[:, -len(brief.dates) :])


def test_split_steps_give_the_posterior_of_plain_ones():
    """In a small place, where the posterior is furthest from normal."""
    few = sihc.CaseSeries(SERIES.dates, SERIES.cumulative // 300)
    model = adaptive_model(few, POPULATION)
    split, plain = (estimate(model, Run(200, 1500, progress=False), split=x) for x in (True, False))
    assert split.stats["step_size"].min() > plain.stats["step_size"].max()
    for name in ("I_1", "volatility", "size"):
        edges = np.quantile(plain.draws[name], [0.05, 0.5, 0.95])
        shares = [np.mean(split.draws[name] < edge) for edge in edges]
        assert shares == pytest.approx([0.05, 0.5, 0.95], abs=0.03)


def test_a_long_series_with_most_people_infected_uses_recent_weeks():
    dates = pd.date_range("2020-03-01", periods=1100)
    fit = fit_adaptive(
        sihc.CaseSeries(dates, np.cumsum(np.random.default_rng(1).poisson(700, 1100))), 10**6
    )
    assert len(fit.model.series) == 71
    assert [concern.kind for concern in fit.concerns] == ["nearly all infected"]
    assert np.median(on_last_day(fit, "rt")) == pytest.approx(1, abs=0.05)


def test_a_serosurvey_sets_the_share_never_confirmed(fitted, tmp_path):
    percent = 5 * 100 * SERIES.cumulative[40] / POPULATION
    fit = fit_adaptive(SERIES, serosurvey=(SERIES.dates[40], percent, 0.9 * percent, 1.1 * percent))
    assert np.median(fit.draws["never_confirmed_percent"]) == pytest.approx(80, abs=1)
    surveyed, assumed = (np.median(on_last_day(one, "infectious")) for one in (fit, fitted))
    assert surveyed > 5 * assumed
    fit.save(tmp_path / "fit.nc")
    assert sihc.load(tmp_path / "fit.nc").forecast("2020-08-01").equals(fit.forecast("2020-08-01"))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"serosurvey": ("2020-06-01", 0.005, 0.004, 0.006)}, "in percent"),
        ({"serosurvey": ("2021-06-01", 5, 4, 6)}, "outside the data"),
        ({"serosurvey": ("2020-06-01", 5, 6, 4)}, "lower < estimate"),
        ({"serosurvey": ("2020-06-01", 5)}, "two bounds"),
        ({"weeks": 1}, "weeks must be"),
        ({"model": "paper", "weeks": 8}, "Only the adaptive"),
        ({"model": "sir"}, "must be 'adaptive' or 'paper'"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(sihc.InputError, match=message):
        fit_adaptive(SERIES, **options)


def test_a_reopening_has_the_users_length_and_level(fit, fitted):
    scenario = "2020-09-01", sihc.Reopening("2020-08-01", 10, 1.7)
    days, paper, adaptive = (
        pd.date_range("2020-08-01", periods=10),
        *(x.paths(*scenario) for x in (fit, fitted)),
    )
    assert list(paper.dates[np.isclose(paper.rt, 1.7).all(axis=0)]) == list(days)
    growth = np.median(np.diff(np.log(adaptive.infectious)), axis=0)
    raised = np.isclose(growth, COVID_IN_2020.growth_rate(1.7), rtol=0.01)
    assert list(adaptive.dates[:-1][raised]) == list(days)


def test_isolated_first_cases_are_dropped():
    totals = np.append(np.repeat([1, 3], 15), 3 + SERIES.cumulative[:30] * 5)
    series = sihc.CaseSeries(pd.date_range("2020-02-01", periods=60), totals)
    assert adaptive_model(series, POPULATION).series.start == pd.Timestamp("2020-03-01")
