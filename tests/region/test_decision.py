"""The rebound from a low level, what a reopening means, and the printed answer."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import sihc
from helpers import ROOT
from sihc.cli import main
from sihc.region.adaptive.pull import rebound
from sihc.region.answer import Answer
from sihc.region.answer.record import SCORECARD, record_of_chances
from sihc.region.answer.spoken import amount, count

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
    paths, stated = after.paths(UNTIL), after.chances(UNTIL).query("scenario == 'forecast'")
    for day, chance in zip(stated["date"], stated["probability"], strict=True):
        assert chance == np.mean(paths.on(day, "paper_scale_per_100k") < 20)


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
    for reopen, size in (("2020-11-02", 3), (sihc.Reopening("2020-11-02", rise=10), 10)):
        rise = 100 * (flat.paths(UNTIL, reopen).rt / closed.rt - 1)
        median = pd.Series(np.median(rise, axis=0), closed.dates)
        assert not median[:"2020-11-01"].any()
        assert median["2020-11-22"] == pytest.approx(size / 2, rel=0.2)
        assert median[UNTIL] == pytest.approx(size, rel=0.35)  # Less what the infections take.
        cost = flat.reopening_cost([reopen], UNTIL).iloc[0]
        assert cost["lower"] == 0 < cost["median"]


def test_a_saved_fit_keeps_its_meaning_of_a_date(flat, tmp_path):
    older = replace(flat, model=replace(flat.model, reopening_rise=None))
    for fit, shocked in ((flat, False), (older, True)):
        fit.save(tmp_path / "fit.nc")
        rt = sihc.load(tmp_path / "fit.nc").paths(UNTIL, "2020-11-02").on("2020-11-03", "rt")
        assert (rt.min() >= 1.5) == shocked


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({}, "climbs about 3%"),
        ({"reopen_rise": 12.5}, "climbs about 12.5%"),
        ({"reopen_days": 7}, "7 days with R(t) at 1.5"),
        ({"reopen_rt": 1.2}, "7 days with R(t) at 1.2"),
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
    assert len(lines) <= 15 and max(map(len, lines)) <= 100
    openings = ("On the paper's scale", "The epidemic", "Expect", "The chance of being under 20")
    assert all(map(str.startswith, lines[1:5], openings)) and record_of_chances() in lines
    assert sum("real level" in line for line in lines) == 1


def test_a_date_comes_from_a_stated_chance(flat):
    assert "no Monday" in Answer.of(flat).safe_date()
    assert "90% or more from 2020-11-02" in Answer.of(flat.amended(threshold=5000.0)).safe_date()


def test_the_record_is_the_scorecards():
    assert SCORECARD.read_text() == (ROOT / "data/processed/scorecard.csv").read_text()
    gaps = pd.read_csv(SCORECARD).query("score.str.startswith('Chances of')")["ours"]
    assert len(gaps) == 2 and all(f" {abs(100 * x):.0f} " in record_of_chances() for x in gaps)


def test_numbers_are_rounded_for_reading_aloud():
    assert [count(x) for x in (0.2, 57.4, 62_228)] == ["0", "57", "62,200"]
    assert [amount(x) for x in (0, 0.0123, 2.0, 9.99, 1234)] == ["0", "0.012", "2", "10", "1,230"]
