"""A real turn is believed, and where late reports could explain it too, the fit carries both."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import sihc
from sihc.attempts import last_of_each
from sihc_ext.evaluation import turns
from sihc_ext.evaluation.backtest import states
from sihc_ext.evaluation.defaults import weeks_ahead
from sihc_ext.region.answer.answer import Answer
from sihc_ext.region.late_reports.hypotheses import Verdict, judge_newest
from sihc_ext.region.late_reports.shape import Reports, shortfall_shapes, weigh_tail

pytestmark = pytest.mark.filterwarnings("ignore::sihc.FitWarning")
PEAK = [9, 12, 10, 14, 12, 18, 17, 23, 29, 40, 55, 80, 130, 210, 420, 960, 975]
SURGE = [6, 8, 5, 7, 9, 7, 12, 10, 13, 16, 24, 33, 55, 90, 175, 390, 850]
WEEKS = np.random.default_rng(4).poisson(2000, 12)


def read(counts, step="7D", dated="date", column="new_cases"):
    dates = pd.date_range("2021-01-02", periods=len(counts), freq=step)
    return sihc.read_cases(pd.DataFrame({dated: dates, column: np.round(counts)}))


def fitted(series, **options):
    return sihc.fit(series, 5_000_000, progress=False, draws=400, **options)


def next_week(fit):
    return np.quantile(weeks_ahead(fit, 1), [0.025, 0.5, 0.975])


@pytest.mark.parametrize("counts", [PEAK, SURGE], ids=["peak", "steady doubling"])
def test_a_sharp_wave_of_admissions_is_believed(counts):
    series = replace(read(counts), measure="admissions")
    default, unchecked = (fitted(series, disease="flu", incomplete_days=x) for x in (None, 0))
    assert not default.warnings and not any("backlog" in note for note in series.notes)
    assert default.model.trusted_reports["cases"].iloc[-1] == counts[-1]
    # The study of turning points relies on this, to skip the second fit.
    np.testing.assert_array_equal(weeks_ahead(default, 4), weeks_ahead(unchecked, 4))


def test_a_weekly_peak_is_no_backlog_but_a_lone_week_is():
    wave = [20, 25, 30, 40, 50, 100, 400, 1200, 450, 110, 50, 30, 25, 20, 20]
    assert set(read(wave).reports["kind"]) == {"regular"}
    assert list(read([*WEEKS[:8], 20_000, *WEEKS[8:]]).reports["kind"]).count("backlog") == 1


@pytest.fixture(scope="module")
def unsure():
    series = read([*WEEKS, 1000])
    return series, fitted(series)


def test_the_forecast_spans_both_hypotheses_and_gives_no_date(unsure):
    series, fit = unsure
    (warning,) = fit.warnings
    assert "incomplete" in warning and "real turn" in warning and ". " not in warning
    assert not fit.gives_dates and Answer.of(fit).chances.empty
    settled = [
        fitted(series, incomplete_days=int(days))
        for days in re.findall(r"--incomplete-days (\d+)", warning)
    ]
    late, final = (next_week(one)[1] for one in settled)
    lower, _, upper = next_week(fit)
    assert all(one.gives_dates for one in settled)
    assert lower < final < 0.8 * late < late < upper


def test_the_draws_are_pooled_by_the_hypotheses_chances(unsure):
    believed, guessed, level = last_of_each(unsure[1].attempts)
    assert believed.chance + guessed.chance == pytest.approx(1)
    as_reported = (unsure[1].draws["completeness"] == 1).all(axis=1)
    assert as_reported.mean() == pytest.approx(believed.chance, abs=0.04)
    runs = believed, guessed, level
    assert unsure[1].convergence.min_ess == min(x.convergence.min_ess for x in runs)


def test_a_saved_fit_keeps_its_attempts(unsure, tmp_path):
    fit = unsure[1]
    fit.save(tmp_path / "fit.nc")
    loaded = sihc.load(tmp_path / "fit.nc")
    assert loaded.attempts == fit.attempts and loaded.convergence == fit.convergence
    assert loaded.warnings == fit.warnings and (next_week(loaded) == next_week(fit)).all()


def test_what_the_file_says_of_itself_weighs_the_hypotheses():
    counts = np.append(np.random.default_rng(1).negative_binomial(60, 0.2, 60), [200, 160])
    new, by_specimen = read(counts, "D"), read(counts, "D", dated="specimen_date")
    totals = read(np.cumsum(counts), "D", column="cumulative_cases")
    assert new.from_new_counts and judge_newest(totals).hypotheses[0].chance > 0.5
    assert judge_newest(by_specimen).hypotheses[-1].chance > 0.5


def test_a_huge_last_report_may_still_be_a_surge_and_the_option_believes_it():
    series = read([*np.random.default_rng(1).poisson(100, 50), 3000], "D")
    surge, backlog = judge_newest(series).hypotheses
    assert backlog.name == "backlog" and 0.05 < surge.chance < 0.5
    assert judge_newest(series, 0) == Verdict() and series.reports["kind"].iloc[-1] == "regular"


@pytest.mark.parametrize("days", [1, 2, 3, 5, 6, 7, 10, 14, 31, 60])
def test_every_guess_looks_like_a_reporting_delay(days):
    totals = np.cumsum(np.append(np.full(30, 500 * days), 200 * days))
    regular = read(totals, f"{days}D", column="cumulative_cases").regular_reports
    reports = Reports.of(regular)
    missing = (1 - np.exp(shortfall_shapes(reports)[0])) @ reports.days
    assert missing.min() > 0 and missing.max() < 7  # In days' worth of cases.
    assert np.isfinite(weigh_tail(regular).log_share).all()


def test_a_misfit_quotes_the_files_own_counts():
    counts = np.append(np.full(60, 300), [250, 150, 60, 10])
    fit = fitted(read(counts, "D"))
    assert any(x.cost == "caution" for x in fit.concerns) and fit.misfit is None
    wrong = replace(fit, posterior=fit.posterior | {"I_1": 9 * fit.posterior["I_1"]})
    assert f"where {counts[-14:].sum():,} were reported" in wrong.misfit


def test_peaks_are_the_first_and_the_highest():
    days = np.arange(400)
    waves = sum(
        h * np.exp(-(((days - d) / 18) ** 2)) for d, h in ((60, 300), (180, 200), (300, 900))
    )
    series = read(waves + 5, "D")
    found = [(day - series.start).days for day in turns.peaks(series)]
    assert found == pytest.approx([60, 300], abs=3)


@pytest.mark.real_data
def test_the_first_peak_of_2020():
    three = {name: states()[name] for name in ("New York", "Arizona", "Missouri")}
    for series, population, date in turns.in_spring(three, [pd.Timestamp("2020-04-05")]):
        lower, median, upper = turns.both_forecasts(series.between(end=date), population)[
            "default"
        ][0][::3]
        came = turns.weekly_totals(series, date)[date + pd.Timedelta(days=7)]
        assert lower < came < upper and 0.5 < median / came < 2
