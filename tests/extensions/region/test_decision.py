"""The rebound from a low level, what a reopening means, and the printed answer."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import sihc
from helpers import ROOT
from sihc_ext.cli import main
from sihc_ext.region.adaptive.calibration import calibrated
from sihc_ext.region.adaptive.pull import rebound
from sihc_ext.region.answer.answer import Answer
from sihc_ext.region.answer.spoken import amount, count, points
from sihc_ext.series.concerns import Concern, Cost

pytestmark = pytest.mark.filterwarnings("ignore::sihc.FitWarning")
PEOPLE, DATES = 3_000_000, pd.date_range("2020-03-01", "2020-11-01")
DAYS, UNTIL = np.arange(len(DATES)), "2020-12-31"
FLAT = np.random.default_rng(1).poisson(100, len(DATES))
WAVE = np.round(2000 * np.exp(-(((DAYS - 110) / 14) ** 2)))  # Over before the fitted weeks.


def series(daily):
    return sihc.CaseSeries(DATES, np.cumsum(daily), "Flatland")


@pytest.fixture(scope="module")
def flat():
    return sihc.fit(series(FLAT), PEOPLE, draws=300, progress=False)


def test_the_same_recent_counts_rebound_more_after_a_wave(flat):
    after = sihc.fit(series(FLAT + WAVE), PEOPLE, draws=300, progress=False)
    now, later = (
        [np.median(x.paths(UNTIL).on(day, "paper_scale_per_100k")) for x in (flat, after)]
        for day in (DATES[-1], UNTIL)
    )
    assert now[1] == pytest.approx(now[0], rel=0.03) and later[1] > 1.8 * later[0]


def test_a_small_places_chances_are_lower_than_the_share_of_its_draws(flat):
    paths, stated = flat.paths(UNTIL), flat.chances(UNTIL)
    shares = [np.mean(paths.on(day, "paper_scale_per_100k") < 20) for day in stated["date"]]
    assert set(stated["scenario"]) == {"forecast"} and (stated["probability"] < shares).all()
    assert (stated["probability"][1:] < np.subtract(shares[1:], 0.15)).all()


def test_calibration_keeps_certainty_order_today_and_large_places():
    chances = [calibrated(share, 28, PEOPLE) for share in np.linspace(0, 1, 11)]
    assert chances == sorted(chances) and (chances[0], chances[-1]) == (0, 1)
    assert calibrated(0.7, 0, PEOPLE) == pytest.approx(0.7)
    assert calibrated(0.7, 28, 100_000_000) == pytest.approx(0.7, abs=0.01)


def test_the_pull_knows_no_absolute_level_and_no_backlog():
    pull = rebound(series(FLAT + WAVE))
    assert rebound(series(1000 * (FLAT + WAVE))) == pytest.approx(pull, rel=0.01)
    assert rebound(series(FLAT + 50_000 * (DAYS == 150))) < pull / 5
    assert rebound(series(FLAT).between(end="2020-03-15")) == 0


def test_another_disease_is_not_pulled_back():
    fit = sihc.fit(series(FLAT + WAVE), PEOPLE, disease="other", draws=300, progress=False)
    assert not fit.model.usual_g and not fit.model.tuning.pull_sd


def test_a_bare_date_is_a_gradual_lasting_and_uncertain_rise(flat):
    closed = flat.paths(UNTIL)
    for reopen, size in (("2020-11-02", 5), (sihc.Reopening("2020-11-02", rise=10), 10)):
        rise = 100 * (flat.paths(UNTIL, reopen).rt / closed.rt - 1)
        median = pd.Series(np.median(rise, axis=0), closed.dates)
        assert not median[:"2020-11-01"].any()
        assert median["2020-11-25"] == pytest.approx(size / 2, rel=0.2)
        assert median[UNTIL] == pytest.approx(size, rel=0.35)  # Less what the infections take.
        cost = flat.reopening_cost([reopen], UNTIL).iloc[0]
        assert cost["lower"] == 0 < cost["median"]


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({}, "climbs about 5%"),
        ({"reopen_rise": 12.5}, "climbs about 12.5%"),
        ({"reopen_days": 7}, "R(t) at 1.5 or more for 7 days"),
        ({"reopen_rt": 1.2}, "R(t) at 1.2 for 7 days"),
    ],
)
def test_the_assumption_stands_beside_the_cost(flat, options, said):
    assert said in Answer.of(flat, **options).reopenings()[0]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"reopen_rise": 5, "reopen_days": 7}, "one or the other"),
        ({"reopen_rise": -1}, "from 0 to"),
        ({"reopen_rise": float("nan")}, "from 0 to"),
    ],
)
def test_refusals(flat, options, message):
    with pytest.raises(sihc.InputError, match=message):
        Answer.of(flat, **options)


def test_the_papers_model_has_no_gradual_rise():
    with pytest.raises(sihc.InputError, match="adaptive model"):
        fit = sihc.load(ROOT / "tests/stored/paper_format1.nc")
        fit.paths("2020-04-20", sihc.Reopening("2020-04-06", rise=5))


def test_the_printed_answer_fits_on_one_screen(tmp_path, capsys):
    series(FLAT).to_frame().to_csv(tmp_path / "cases.csv", index=False)
    flags = f"--population {PEOPLE} --draws 300 --out {tmp_path}".split()
    assert main(["fit", str(tmp_path / "cases.csv"), *flags]) == 0
    lines = capsys.readouterr().out.splitlines()
    assert len(lines) <= 13 and max(map(len, lines)) <= 100
    said = (
        f"population {PEOPLE:,}",
        f"{FLAT[-7:].sum()} cases in the last 7",
        "R(t)",
        "generation time",
        "At least",
        "not a count of people",
    )
    assert all(text in line for text, line in zip(said, lines, strict=False))
    assert "under their threshold of 20" in lines[5]


def test_a_date_says_until_when_it_holds(flat):
    def answer(threshold):
        return Answer.of(replace(flat, threshold=threshold, estimates_level=True))

    assert "under 90% on every Monday" in answer(5.0).safe_date()
    assert answer(50_000.0).safe_date().endswith("90% or more from 2020-11-02 to 2020-12-28.")
    between = answer(200.0)
    sure = [date for date, chance in between.chances_by_monday() if round(chance, 2) >= 0.9]
    assert between.safe_date().endswith(f"from {sure[0]} to {sure[-1]}. After that it is lower.")


def test_after_a_wave_the_rebound_is_said_and_waiting_is_not_called_cheaper():
    fall = np.round(FLAT * np.exp(0.04 * np.minimum(DAYS[::-1], 70)))
    answer = Answer.of(sihc.fit(series(fall), PEOPLE, draws=300, progress=False))
    assert "assumes a rebound" in answer.assumption()[0] and len(answer.lines()) <= 15
    costs = answer.costs.pivot(index="date", columns="quantity", values="median")
    assert costs["excess_percent_of_new"].is_monotonic_decreasing
    first, last = costs["excess_cases_equal_time"].iloc[[0, -1]]
    assert last > first and "cuts" not in answer.summary()
    assert f"{count(first)} more for the first date, and {count(last)} for" in answer.lines()[-1]
    day, end = costs.index[-1], costs.index[-1] + pd.Timedelta(days=56)
    closed, opened = (answer.fit.paths(end, x) for x in (None, day))
    closed, opened = (x.on(end, "confirmed") - x.on(day, "confirmed") for x in (closed, opened))
    percent = np.median(100 * (opened / closed - 1))
    assert costs["excess_percent_equal_time"].iloc[-1] == pytest.approx(percent)


def test_the_present_can_be_read_from_the_overview(flat):
    figure = flat.plot()
    level = figure.axes[1]
    now = Answer.of(flat).now("paper_scale_per_100k")["median"]
    for value in (now, 20):
        height = (level.transData + level.transAxes.inverted()).transform((0, value))[1]
        assert 0.15 < height < 0.85
    assert len(level.collections) == 2 and figure._repr_png_().startswith(b"\x89PNG")


def test_a_notebook_shows_the_answer_and_the_doubts(flat, tmp_path):
    flat.save(tmp_path / "fit.nc")
    for fit in (flat, sihc.load(tmp_path / "fit.nc")):
        assert isinstance(fit, sihc.Fit) and "chance of being under 20" in fit._repr_html_()
    shown = replace(
        series(FLAT), region="<b>", concerns=(Concern("x", "A <doubt>.", cost=Cost.DATE),)
    )._repr_html_()
    assert "Warning: A &lt;doubt&gt;." in shown and "<b>" not in shown


def test_numbers_are_rounded_once_for_reading_aloud():
    assert [count(x) for x in (0.2, 13.46, 57.4, 62_228)] == ["0", "13", "57", "62,200"]
    assert [amount(x) for x in (0, 0.0123, 2.0, 9.99, 1234)] == ["0", "0.012", "2", "10", "1,230"]
    percents = (-0.21, -0.03, 0.29, 0.97, 13.46)
    assert [points(x) for x in percents] == ["-0.2", "0", "0.3", "1", "13"]
