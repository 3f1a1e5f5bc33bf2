"""One odd report does not steer the forecast, and what the file cannot settle is a doubt."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import sihc
from sihc_ext.common.us_states import times_series
from sihc_ext.evaluation.countries import countries
from sihc_ext.region.adaptive.pull import rebound
from sihc_ext.region.adaptive.season import weekly_history
from sihc_ext.region.answer.answer import Answer
from sihc_ext.region.answer.report import write_answer
from sihc_ext.region.doubts import fast_growth
from sihc_ext.region.doubts import testing_collapsed as doubt_of_tests
from sihc_ext.region.late_reports.hypotheses import judge_newest
from sihc_ext.region.level.history import History
from sihc_ext.region.trusted import trusted_totals
from sihc_paper.data import TIMES_FINAL

pytestmark = pytest.mark.filterwarnings("ignore::sihc.FitWarning")
FLAT = np.random.default_rng(5).negative_binomial(80, 80 / 330, 84).astype(float)  # 250 a day.


def read(daily, end="2020-10-25", step="D", **columns):
    dates = pd.date_range(end=end, periods=len(daily), freq=step)
    counts = {"new_cases": daily, **columns}
    return sihc.read_cases(
        pd.DataFrame({"date": dates} | {k: np.round(x) for k, x in counts.items()})
    )


def times(factors, before=0, counts=FLAT):
    """`counts`, with `factors` on the days that end `before` days before the last."""
    return counts * np.pad(
        factors, (len(counts) - len(factors) - before, before), constant_values=1
    )


def answer(series, people=2_000_000, **options):
    return Answer.of(sihc.fit(series, people, draws=300, progress=False, **options))


def kinds(fit):
    return {concern.kind: concern for concern in fit.concerns}


@pytest.fixture(scope="module")
def steady():
    return answer(read(FLAT))


@pytest.mark.parametrize(
    "daily",
    [times([-9], 3), times([6, 7, 4.5], 4), times([5, 5], 2)],
    ids=["correction", "backlog over three days", "backlog over two days"],
)
def test_an_odd_report_in_the_last_week_leaves_the_answer_as_it_was(steady, daily):
    odd = answer(read(daily))
    assert odd.next_week["median"] == pytest.approx(steady.next_week["median"], rel=0.1)
    ours, right = (x.quantity("expected_cases")["median"].iloc[-1] for x in (odd, steady))
    assert ours == pytest.approx(right, rel=0.3) and "odd reports aside" in odd.lines()[1]


@pytest.mark.parametrize(
    "odd", [times([-9], 3), times([-9]), times([30], 2), [*FLAT[:-4], 0, 0, 0, 0]]
)
def test_nothing_reads_past_the_trusted_reports(odd):
    plain, odd = read(FLAT), read(odd)
    assert rebound(odd) == pytest.approx(rebound(plain), abs=0.01) and not fast_growth(odd)
    assert History.of(odd).rate[-1] == pytest.approx(History.of(plain).rate[-1], rel=0.06)


def test_a_correction_reaches_neither_the_season_nor_a_shared_total():
    weeks = np.full(120, 700.0)
    odd = read(times([-3], 1, weeks), step="7D")
    assert (weekly_history(odd) == 701).all()
    assert (trusted_totals(odd).diff().dropna() == 700).all()


def test_short_last_days_bring_no_rebound():
    shares = [0.7, 0.5, 0.3, 0.1]
    late = read(times(shares))
    assert rebound(late, np.log(shares)) == pytest.approx(rebound(read(FLAT)), abs=0.002)
    assert rebound(late) > rebound(read(FLAT)) + 0.03


def test_a_backlog_of_tests_is_no_fall_in_positivity():
    history = History.of(read(FLAT, new_tests=times([25], 2, 20 * FLAT)))
    assert np.exp(history.log_positivity[-1]) == pytest.approx(0.05, rel=0.02)


@pytest.mark.parametrize(("factors", "before"), [([6, 7, 4.5], 0), ([8, 8], 0), ([6, 6, 6], 1)])
def test_a_backlog_over_the_newest_days_is_a_doubt(factors, before):
    series = read(times(factors, before))
    verdict, first = judge_newest(series), series.dates[-len(factors) - before]
    assert [hypothesis.name for hypothesis in verdict.hypotheses] == ["as reported", "backlog"]
    assert f"--end {first - pd.Timedelta(days=1):%Y-%m-%d}" in verdict.concerns[0].text


def test_a_step_that_lasts_and_a_weekly_pattern_are_no_backlogs():
    for daily in (times([5] * 9), FLAT * np.resize([3, 3, 0.3, 0.2, 0.2, 0.2, 0.1], 84)):
        assert set(read(daily).reports["kind"]) == {"regular"}


def test_a_short_week_that_ends_in_an_empty_day():
    usual = 10 * FLAT * np.resize([1.35, 1.2, 1.2, 1.15, 1.1, 0.55, 0.45], 84)
    found = answer(read(times([0.75, 0.65, 0.6, 0.4, 0.002], counts=usual)), 60_000_000)
    assert found.next_week["lower"] < 17_500 < found.next_week["upper"]
    assert found.next_week["median"] > 14_000 and len(found.nowcast) >= 5


@pytest.mark.parametrize("options", [{}, {"level": "paper"}])
def test_a_collapse_in_testing_is_a_doubt(options):
    series = read(times([0.4] * 14), new_tests=times([0.3] * 14, counts=np.full(84, 4000)))
    found = answer(series, **options)
    assert "fewer tests" in kinds(found.fit) and found.chances.empty
    assert "under their threshold" not in " ".join(found.lines())


def test_fewer_tests_in_an_epidemic_that_is_ending_are_no_doubt():
    fall = np.exp(-0.03 * np.arange(84))
    assert not doubt_of_tests(History.of(read(FLAT * fall, new_tests=5000 * fall**0.6)))


@pytest.mark.parametrize("options", [{}, {"model": "paper", "intervention": "2020-08-10"}])
def test_an_implausible_population_is_a_doubt(options):
    found = answer(read(FLAT), 26_000, **options)
    assert "--population" in kinds(found.fit)["nearly all infected"].text and found.chances.empty


@pytest.mark.parametrize("days", [None, 6])
def test_fast_growth_gets_no_chance_and_its_peak_is_called_an_assumption(days):
    daily = np.random.default_rng(1).poisson(6 * np.exp(0.25 * np.arange(28)))
    found = answer(read(daily), 300_000_000, generation_days=days)
    text = " ".join(found.lines())
    assert found.fit.sound and found.chances.empty and not found.fit.gives_dates
    assert "more than doubled" in text and "assumes a peak" in text and len(found.lines()) <= 15
    cases = found.quantity("expected_cases")
    assert cases["upper"].iloc[-1] > 100 * daily[-1] > 100 * cases["lower"].iloc[-1]


def test_fast_growth_is_seen_in_the_shortest_series_that_can_be_fitted():
    assert fast_growth(read(3 * np.exp(0.25 * np.arange(14))))


def test_a_few_more_cases_are_not_fast_growth():
    few = replace(read([1, *[0, 1, 0, 0, 1, 0, 0] * 4, 1, 1, 0, 2, 1, 1, 1]), absent="zero")
    assert not fast_growth(few)


@pytest.mark.real_data
def test_new_yorks_first_wave_has_small_costs_that_are_not_shown_as_none(tmp_path):
    series = times_series(TIMES_FINAL)["New York"].between(end="2020-03-22")
    found = Answer.of(sihc.fit(series, 19_453_561, progress=False))
    write_answer(found, tmp_path)
    page = (tmp_path / "report.html").read_text()
    assert "(-0." in page and "+0%" not in page and "what-if assumes a peak" in page
    assert "(-" in found.reopening.table()[0][2] and "can be under zero" in page


@pytest.mark.real_data
def test_massachusetts_after_its_correction():
    series = times_series(TIMES_FINAL)["Massachusetts"].between(end="2020-09-06")
    cases = answer(series, 6_900_000).quantity("expected_cases")["median"]
    assert "correction" in set(series.reports["kind"].tail(7))
    assert cases.iloc[-1] < 3 * cases[series.end]


@pytest.mark.real_data
def test_denmark_in_its_omicron_wave():
    series, people, _ = countries()["Denmark"]
    assert "nearly all infected" in kinds(answer(series.between(end="2022-02-13"), people).fit)
