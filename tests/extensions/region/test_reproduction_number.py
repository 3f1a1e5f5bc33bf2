"""The R(t) of a fit is the renewal equation's, as that of `sihc rt` is."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import sihc
from sihc_ext.region.adaptive.renewal import GenerationTime, usual_generation
from sihc_ext.region.answer.answer import Answer

PEOPLE, DAYS = 10**9, 49


def steady(rt, mean=5.2, sd=1.7, end="2020-05-03", **about):
    """Counts from the renewal equation, which shares no code with the fit."""
    weights = stats.gamma.pdf(np.arange(1, 41), (mean / sd) ** 2, scale=sd**2 / mean)
    curve = np.ones(200)
    for t in range(40, 200):
        curve[t] = rt * curve[t - 40 : t][::-1] @ weights / weights.sum()
    curve = 300 * curve[-DAYS:] / curve[-DAYS:].min()
    counts = np.random.default_rng(1).negative_binomial(200, 200 / (200 + curve))
    return sihc.CaseSeries(pd.date_range(end=end, periods=DAYS), np.cumsum(counts), **about)


def fitted(series, **options):
    return sihc.fit(series, PEOPLE, draws=400, progress=False, **options)


def daily(fit, quantity, *scenario):
    return fit.forecast(*scenario).query("quantity == @quantity").set_index("date")


@pytest.mark.filterwarnings("ignore::sihc.FitWarning")
@pytest.mark.parametrize("rt", [0.7, 1.0, 1.5, 2.0])
def test_steady_growth(rt):
    found = daily(fitted(steady(rt)), "rt")
    assert found["median"].iloc[[0, 20, -1]].to_numpy() == pytest.approx(rt, rel=0.07)
    assert found["lower"].iloc[-1] < rt < found["upper"].iloc[-1]


@pytest.mark.filterwarnings("ignore::sihc.FitWarning")
def test_a_given_generation_time_changes_r_alone_and_agrees_with_sihc_rt():
    series, timing = steady(1.8, 12, 3), {"generation_days": 12, "generation_sd": 3}
    usual, given = fitted(series), fitted(series, **timing)
    by_rt = sihc.estimate_rt(series, progress=False, **timing).table["median"].iloc[-1]
    assert daily(given, "rt")["median"].iloc[-1] == pytest.approx(by_rt, rel=0.07)
    assert by_rt == pytest.approx(1.8, rel=0.07)
    one, other = (x.forecast("2020-06-01").query("quantity != 'rt'") for x in (usual, given))
    pd.testing.assert_frame_equal(one, other)
    said = " ".join(Answer.of(given).lines())
    assert "reported on 2020-05-03, with a generation time of 12 days (sd 3)" in said


@pytest.mark.parametrize("level", ["evidence", "paper"])
def test_a_reopenings_r_is_on_the_same_scale(level):
    fit = fitted(steady(0.9), level=level)
    shock = "2020-06-15", sihc.Reopening("2020-05-04", days=35, rt=1.4)
    assert daily(fit, "rt", *shock).loc["2020-05-25", "median"] == pytest.approx(1.4, rel=0.01)
    rise = "2020-07-01", sihc.Reopening("2020-05-04", rise=20)
    opened, closed = (fit.paths(*x).rt[:, -1] for x in (rise, rise[:1]))
    assert np.median(opened / closed) == pytest.approx(1.2, abs=0.03)


def test_an_unknown_sd_is_carried_in_the_draws():
    curves = np.tile(np.exp(0.1 * np.arange(30)), (9, 1))
    narrow, wide = (GenerationTime(10, sd).rt(curves)[0, -1] for sd in (3, 7))
    unknown = GenerationTime(10, None).rt(curves)[:, -1]
    assert (unknown.min(), unknown.max()) == pytest.approx((wide, narrow)) and narrow > 1.1 * wide


def test_each_disease_and_era_has_its_generation_time():
    before, after = pd.Timestamp("2021-06-01"), pd.Timestamp("2022-06-01")
    asked = [(None, before), ("covid", after), ("flu", before), ("rsv", after)]
    assert [usual_generation(*x).mean for x in asked] == [5.2, 2.9, 2.6, 7.5]


def test_an_sd_needs_its_mean():
    with pytest.raises(sihc.InputError, match="--generation-days"):
        fitted(steady(1), generation_sd=2)
