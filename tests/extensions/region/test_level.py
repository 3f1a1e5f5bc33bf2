"""The real level, on simulated epidemics whose infections are known."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import special, stats

import sihc
from helpers import assert_gradient
from sihc.chains import Run
from sihc_ext.cli import main
from sihc_ext.evaluation.surveys import us_series
from sihc_ext.region.answer.answer import Answer
from sihc_ext.region.answer.report import write_answer
from sihc_ext.region.level.history import History
from sihc_ext.region.level.sampling import sample_level
from sihc_ext.region.level.share import Share
from sihc_ext.region.level.surveys import Survey
from sihc_ext.workplace.model import Workplace
from sihc_ext.workplace.mondays import monday_plans

pytestmark = pytest.mark.filterwarnings("ignore::sihc.FitWarning")
PEOPLE, DAYS, INFECTIONS = 20_000_000, 200, 6000  # A day, once the epidemic has levelled off.
LEVEL = 3.3 * INFECTIONS * 100_000 / PEOPLE
TRIPLING = 1 + 2 * special.expit((np.arange(DAYS) - 150) / 5)


def simulated(confirmed, testing=None, fatality=0.006, start="2020-06-01"):
    rng, dates = np.random.default_rng(1), pd.date_range(start, periods=DAYS)
    infections = INFECTIONS * special.expit((np.arange(DAYS) - 40) / 7)
    cases = rng.negative_binomial(80, 80 / (80 + infections * confirmed))
    due = np.convolve(infections * fatality, stats.gamma.pdf(np.arange(80), 4, scale=4.5))[:DAYS]
    deaths = pd.Series(np.cumsum(rng.poisson(due)), dates)
    tests = None if testing is None else pd.Series(np.cumsum(1.5 * infections * testing), dates)
    return sihc.CaseSeries(
        dates, np.cumsum(cases), deaths=deaths if fatality else None, tests=tests
    )


def fitted(series, people=PEOPLE, **options):
    return sihc.fit(series, people, progress=False, draws=300, **options)


def bounds(fit, quantity, date=None):
    """Of the draws themselves, whether or not they are stated."""
    draws = sihc.Fit.paths(fit).on(date or fit.model.series.end, quantity)
    return np.quantile(draws, [0.025, 0.5, 0.975])


def share(series, surveys=(), **options):
    return Share.of(History.of(series), PEOPLE, 3.3, surveys, **options)


def infections_per_case(one):
    z = sample_level(one, Run(100, 500, progress=False))[0].draws
    return np.quantile(one.multiplier(z)[..., -30], [0.025, 0.5, 0.975])


@pytest.fixture(scope="module")
def from_cases():
    return fitted(simulated(0.1, fatality=0))


def test_cases_alone_give_a_wide_level_and_leave_the_cases_alone(from_cases):
    lower, _, upper = bounds(from_cases, "infectious_per_100k")
    assert upper / lower > 2.5
    paper = fitted(simulated(0.1, fatality=0), level="paper")
    for ours, theirs in (("paper_scale_per_100k", "infectious_per_100k"), ("expected_cases",) * 2):
        np.testing.assert_allclose(
            getattr(from_cases.paths(), ours), getattr(paper.paths(), theirs)
        )
    assert bounds(from_cases, "rt")[1] == pytest.approx(bounds(paper, "rt")[1], abs=0.01)


def test_without_evidence_the_level_has_no_median_or_upper_bound(from_cases, tmp_path):
    write_answer(Answer.of(from_cases), tmp_path)
    real = "infect|unconfirmed|never_confirmed|H_1|alpha"
    for table in (
        from_cases.summary(),
        from_cases.forecast().drop(columns="date"),
        pd.read_csv(tmp_path / "parameters.csv"),
        pd.read_csv(tmp_path / "trajectories.csv").drop(columns="date"),
    ):
        bounded = table.iloc[:, 0].str.contains(real)
        assert bounded.any() and table["lower"].notna().all()
        assert table["upper"].isna().equals(bounded) and table["median"].isna().equals(bounded)
    assert np.isnan(from_cases.paths().infectious).all()
    assert Answer.of(from_cases).now("infectious_per_100k")["lower"] < LEVEL
    assert "At least" in (tmp_path / "summary.txt").read_text()
    assert not re.search(
        r"\bnan\b", re.sub('src="[^"]*"', "", (tmp_path / "report.html").read_text())
    )


def test_each_parameter_names_its_scale(from_cases):
    scales = from_cases.summary().set_index("parameter")["scale"]
    assert list(scales[["D_C", "never_confirmed_percent", "D_I"]]) == ["paper", "real", "both"]


@pytest.mark.parametrize("gain", [TRIPLING, np.sqrt(TRIPLING)], ids=["in step", "diminishing"])
def test_testing_that_triples_is_not_a_rise_in_transmission(gain):
    series = simulated(0.12 * gain, TRIPLING)
    fit, blind = fitted(series), fitted(replace(series, tests=None, deaths=None))
    turn = series.dates[150]
    lower, median, upper = bounds(fit, "rt", turn)
    assert lower < 1 < upper and abs(median - 1) < (bounds(blind, "rt", turn)[1] - 1) / 2
    assert bounds(blind, "rt", turn)[0] > 1  # The test can fail.
    for date in (series.dates[131], series.end):
        lower, _, upper = bounds(fit, "infectious_per_100k", date)
        assert lower < LEVEL < upper
    assert bounds(fit, "paper_scale_per_100k")[1] == pytest.approx(
        LEVEL * 0.12 * gain[-1] / 0.65, rel=0.12
    )
    target = fit.model.target()
    assert_gradient(
        target, target.start + np.random.default_rng(0).normal(0, 0.1, len(target.start))
    )


def test_deaths_and_the_fatality_ratio_move_the_level():
    series = simulated(0.1, fatality=0.002)
    lower, median, upper = infections_per_case(share(series, fatality=0.2))
    assert lower < 10 < upper and median > 1.8 * infections_per_case(share(series))[1]


@pytest.mark.parametrize(
    ("series", "reason"),
    [
        (simulated(0.1, start="2022-01-01"), "before vaccines"),
        (simulated(0.5, fatality=0.0005), "cannot hold"),
    ],
)
def test_the_default_fatality_ratio_is_not_applied_where_it_cannot_hold(series, reason):
    assert not share(series).measured and reason in share(series).unused[0]
    assert share(series, fatality=0.05).measured


def surveys():
    percent = 100 * INFECTIONS / PEOPLE
    antibodies = [("2020-10-13", 80 * percent), ("2020-12-12", 140 * percent)]
    rows = [("serosurvey", *x) for x in antibodies] + [
        ("prevalence survey", "2020-11-20", 8.7 * percent)
    ]
    return [Survey.of(kind, (date, x, 0.9 * x, 1.1 * x)) for kind, date, x in rows]


@pytest.mark.parametrize("given", [slice(0, 2), slice(2, 3)], ids=["antibodies", "PCR"])
def test_surveys_pull_the_level_to_the_truth(given):
    series = simulated(0.125, fatality=0)
    lower, median, upper = infections_per_case(share(series, surveys()[given]))
    assert lower < 8 < upper and median == pytest.approx(8, rel=0.25)
    assert infections_per_case(share(series))[1] < 4


def test_the_gradient():
    target = share(simulated(0.12 * TRIPLING, TRIPLING), surveys()).target
    assert_gradient(target, np.random.default_rng(1).normal(0, 0.5, len(target.start)))


def independent_chain(one, rng, walkers=150, steps=900):
    """Elliptical slice sampling of the evidence as it is stated."""

    def log_likelihood(z):
        m, total = one.multiplier(z), 0
        for x in one.measured:
            miss = x.log_observed - np.log(x.floor + m @ x.weights.T)
            total -= np.sum(miss @ np.linalg.inv(x.covariance) * miss, axis=1) / 2
        return total

    z, kept = rng.standard_normal((walkers, one.basis.shape[1])), []
    for step in range(steps):
        other, level = (
            rng.standard_normal(z.shape),
            log_likelihood(z) - rng.exponential(size=walkers),
        )
        high = rng.uniform(0, 2 * np.pi, walkers)
        low, angle, waiting = high - 2 * np.pi, high.copy(), np.arange(walkers)
        for _ in range(100):
            turn = angle[waiting, None]
            trial = z[waiting] * np.cos(turn) + other[waiting] * np.sin(turn)
            inside = log_likelihood(trial) > level[waiting]
            z[waiting[inside]], waiting = trial[inside], waiting[~inside]
            if not len(waiting):
                break
            low, high = np.where(angle < 0, angle, low), np.where(angle < 0, high, angle)
            angle = rng.uniform(low, high)
        kept += [z.copy()] * (step >= steps // 3 and step % 10 == 0)
    return np.concatenate(kept)


@pytest.mark.real_data
@pytest.mark.parametrize(
    ("state", "end"),
    [("Florida", "2020-12-06"), ("California", "2020-04-26"), ("North Dakota", "2020-11-08")],
)
def test_the_draws_agree_with_a_long_independent_chain(state, end):
    one = share(us_series(state).between(end=end))
    ours = np.concatenate(sample_level(one, Run(100, 2000, progress=False))[0].draws)
    theirs = independent_chain(one, np.random.default_rng(1))
    ours, theirs = (one.multiplier(z) @ one.history.cases for z in (ours, theirs))
    shares = [np.mean(ours < edge) for edge in np.quantile(theirs, [0.05, 0.5, 0.95])]
    assert shares == pytest.approx([0.05, 0.5, 0.95], abs=0.035)


def test_the_threshold_and_the_workplace_use_the_right_scale():
    series = simulated(0.05)  # 7.6 on the paper's scale, and 99 in truth.
    fit = fitted(series, fatality=0.6)
    assert fit.chances("2020-12-21")["probability"].min() > 0.95
    assert fit.amended(threshold=20.0).chances("2020-12-21")["probability"].max() < 0.05
    monday = monday_plans(Workplace(on_site=100_000), fit).iloc[0]
    assert monday["probability_under_20"] > 0.95 and monday["carriers"] > 40


def test_a_lower_bound_never_calls_a_place_under_a_threshold():
    fit = fitted(simulated(0.05), threshold=5000)
    said = " ".join(Answer.of(fit).lines())
    assert (
        fit.chances("2020-12-21").empty and "may be under or over" in said and "--fatality" in said
    )
    assert "more, over your threshold" in " ".join(Answer.of(replace(fit, threshold=1.0)).lines())


def test_the_command_and_the_saved_fit(tmp_path, capsys):
    series = simulated(0.12 * TRIPLING, TRIPLING)
    frame = series.to_frame().assign(
        total_deaths=series.deaths.to_numpy(), total_tests=series.tests.round().to_numpy()
    )
    frame.to_csv(tmp_path / "cases.csv", index=False)
    flags = f"--population {PEOPLE} --draws 300 --threshold 150 --fatality 0.6".split()
    for one in surveys():
        flags += [f"--{one.kind.split()[0]}", f"{one.date:%Y-%m-%d}", *map(str, one[2:])]
    assert main(["fit", str(tmp_path / "cases.csv"), *flags, "--out", str(tmp_path)]) == 0
    out, page = capsys.readouterr().out, (tmp_path / "report.html").read_text()
    assert (
        "your threshold of 150" in " ".join(out.split())
        and "About" in out
        and "under 150 is" in out
    )
    assert all(x in page for x in ("2 serosurveys", "deaths to", "tests that were positive"))
    written = pd.read_csv(tmp_path / "trajectories.csv")
    loaded = sihc.load(tmp_path / "posterior.nc")
    np.testing.assert_allclose(
        loaded.forecast(written["date"].max())["median"], written["median"], rtol=1e-5
    )
    assert loaded.threshold == 150 and set(pd.read_csv(tmp_path / "chances.csv")["threshold"]) == {
        150
    }


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"serosurvey": ("2020-11-01", 0.005, 0.004, 0.006)}, "in percent"),
        ({"prevalence": ("2021-11-01", 1, 0.5, 2)}, "outside the data"),
        ({"prevalence": ("2020-11-01", 1, 0.5, 2), "level": "paper"}, "--level evidence"),
        ({"fatality": 0.5}, "--deaths-column"),
        ({"fatality": -1}, "must be a number from"),
        ({"threshold": float("nan")}, "must be a number from"),
        ({"generation_days": 0}, "must be a number from"),
        ({"level": "true"}, "must be one of 'evidence', 'paper'"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(sihc.InputError, match=message):
        fitted(simulated(0.1, fatality=0), **options)
