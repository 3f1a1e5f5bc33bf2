"""Ordinary faults in a file must never make a place look safe."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import sihc
from helpers import assert_gradient
from sihc.attempts import last_of_each
from sihc_ext.cli import main
from sihc_ext.region.answer.answer import Answer
from sihc_ext.region.late_reports.nowcast import nowcast
from sihc_ext.region.preparing import adaptive_model, allow_for_newest

pytestmark = pytest.mark.filterwarnings("ignore::sihc.FitWarning")
PEOPLE = 2_500_000
FLAT = np.random.default_rng(3).negative_binomial(120, 120 / 320, 77)  # 200 a day, so I is 41.
LATE = [0.9, 0.75, 0.5, 0.25, 0.05]


def table(counts, step="D", column="new_cases"):
    dates = pd.date_range("2021-01-04", periods=len(counts), freq=step)
    return pd.DataFrame({"date": dates, column: np.round(counts)})


def ending(shares, counts=FLAT):
    return counts * np.pad(shares, (len(counts) - len(shares), 0), constant_values=1)


def fitted(frame, people=PEOPLE, reading=None, **options):
    series = sihc.read_cases(frame, **reading or {})
    return sihc.fit(series, people, progress=False, draws=400, **options)


def now(fit, quantity="paper_scale_per_100k"):
    return fit.forecast().query("quantity == @quantity").iloc[-1]


def verdict(counts, step="D", **options):
    return allow_for_newest(adaptive_model(sihc.read_cases(table(counts, step)), PEOPLE), **options)


@pytest.fixture(scope="module")
def control():
    return fitted(table(FLAT))


@pytest.mark.parametrize(
    ("frame", "word"),
    [
        (table(ending(LATE)), "incomplete"),
        (table(ending([0.4] * 3)), "dip"),
        (table(ending([0.3], FLAT.reshape(-1, 7).sum(axis=1)), "7D"), "incomplete"),
        (table(ending([3.4])), "jumps"),
    ],
    ids=["late reports", "holiday", "part week", "backlog"],
)
def test_the_newest_reports_are_named_and_do_not_swing_the_answer(control, frame, word):
    fit = fitted(frame)
    assert not control.warnings and word in fit.warnings[0]
    hypotheses = [x for x in last_of_each(fit.attempts) if x.posterior != "level"]
    assert fit.gives_dates == (len(hypotheses) == 1)
    for quantity in ("paper_scale_per_100k", "rt"):
        ours, right = now(fit, quantity), now(control, quantity)
        assert ours["median"] == pytest.approx(right["median"], rel=0.12)
        assert ours["upper"] - ours["lower"] > 0.95 * (right["upper"] - right["lower"])


def test_the_user_has_the_last_word(control):
    unchecked = fitted(table(ending(LATE)), incomplete_days=0)
    assert now(unchecked)["median"] < 0.8 * now(control)["median"]
    model, _ = verdict(FLAT, incomplete_days=6)
    assert (
        len(model.completeness) == 6
        and "2021-03-16 to 2021-03-21" in model.series.concerns[-1].text
    )
    for days, message in ((-1, "whole number"), (70, "under 3 complete")):
        with pytest.raises(sihc.InputError, match=message):
            fitted(table(FLAT), incomplete_days=days)


def test_a_real_steep_decline_is_not_called_incomplete():
    growth = np.interp(np.arange(77), [35, 60], [0.04, -0.09])
    counts = np.random.default_rng(1).poisson(FLAT * np.exp(np.cumsum(growth)))
    model, (believed, *_) = verdict(counts)
    assert believed.name == "as reported" and believed.chance > 0.8
    assert not any(concern.kind == "incomplete" for concern in model.series.concerns)


def test_the_papers_model_withholds_its_date():
    fit = fitted(table(ending(LATE)), model="paper", intervention="2021-01-10")
    assert "incomplete" in fit.warnings[0] and not fit.gives_dates


def test_gradient_with_completeness():
    target = verdict(ending(LATE))[0].target()
    assert_gradient(
        target, target.start + np.random.default_rng(0).normal(0, 0.1, len(target.start))
    )


def versions(every=1):
    """Three weeks of delay, which no single snapshot could tell from a real decline."""
    final, share = table(FLAT), 1 - 0.7 * np.exp(-np.arange(200) / 8)
    return pd.concat(
        final[: k + 1].assign(as_of=day, new_cases=np.round(FLAT[: k + 1] * share[k::-1]))
        for k, day in list(enumerate(final["date"]))[::-every]
    )


@pytest.mark.parametrize("every", [1, 7])
def test_revisions_give_the_completeness(control, every, tmp_path):
    fit = fitted(versions(every))
    assert "incomplete" in fit.warnings[0] and "versions" in fit.warnings[0]
    assert now(fit)["median"] == pytest.approx(now(control)["median"], rel=0.08)
    week = nowcast(fit).tail(7)
    assert week["reported"].sum() < 0.6 * FLAT[-7:].sum()
    assert ((week["lower"] <= FLAT[-7:]) & (FLAT[-7:] <= week["upper"])).all()
    fit.save(tmp_path / "fit.nc")
    loaded = sihc.load(tmp_path / "fit.nc")
    assert loaded.warnings == fit.warnings and nowcast(loaded).equals(nowcast(fit))


def test_later_versions_change_nothing():
    def judged(frame):
        series = sihc.read_cases(frame, as_of="2021-03-07")
        return json.dumps(allow_for_newest(adaptive_model(series, PEOPLE))[0].settings())

    frame = versions()
    later, earlier = (
        frame.assign(new_cases=frame["new_cases"] * np.where(frame["as_of"] > day, 2, 1))
        for day in ("2021-03-07", "2021-03-06")
    )
    assert judged(frame) == judged(later) != judged(earlier)


@pytest.mark.parametrize(
    "after",
    [[0] * 30, [0] * 400, [0] * 50 + [2, 0, 0, -1] + [0] * 9],
    ids=["lately", "long ago", "with adjustments"],
)
def test_reporting_that_stopped_is_refused(after):
    with pytest.raises(sihc.InputError, match="--end 2021-03-21"):
        fitted(table([*FLAT, *after]))


def test_a_weekly_total_that_stands_still_is_refused():
    totals = np.cumsum([*FLAT.reshape(-1, 7).sum(axis=1), *[0] * 15])
    with pytest.raises(sihc.InputError, match="--end 2021-03-15"):
        fitted(table(totals, "7D", "cumulative_cases"))


def test_a_short_silence_withholds_the_date():
    assert "last 12 days" in verdict([*FLAT, *[0] * 12])[0].series.doubts[0]


@pytest.mark.parametrize("zeros", [20, 45, 120])
def test_an_outbreak_that_tapered_off_is_over(zeros):
    taper = np.random.default_rng(2).poisson(70 * np.exp(-np.arange(50) / 10))
    fit = fitted(table([*taper, *[0] * zeros]), 300_000)
    assert fit.gives_dates and now(fit)["upper"] < 1
    assert (
        fit.forecast(fit.model.series.end + pd.Timedelta(days=7))
        .query("quantity == 'new_cases'")["upper"]
        .iloc[-1]
        <= 2
    )


def test_absent_days_follow_the_option(control):
    weekdays = table(FLAT[:-2]).query("date.dt.day_of_week < 5")
    assumed, unknown = (now(fitted(weekdays, reading={"absent": x})) for x in (None, "unknown"))
    assert unknown["median"] == pytest.approx(now(control)["median"], rel=0.1)
    assert assumed["median"] == pytest.approx(5 / 7 * unknown["median"], rel=0.1)

    few = table([1, *np.random.default_rng(1).poisson(0.7, 60), 1])
    sparse = few.query("new_cases > 0")
    assert "--absent" in fitted(sparse, 40_000).warnings[0]
    zeros, whole = fitted(sparse, 40_000, {"absent": "zero"}), fitted(few, 40_000)
    assert zeros.gives_dates and now(zeros).equals(now(whole))


def test_absent_strata_are_zeros():
    rng = np.random.default_rng(1)
    bands = {"0-39": 30, "40-79": 25, "80-89": 0.8, "90+": 0.3}
    rows = pd.concat(table(rng.poisson(mean, 42)).assign(age=x) for x, mean in bands.items())
    fit = fitted(rows.query("new_cases > 0"), 100_000)
    assert fit.gives_dates and now(fit)["median"] == pytest.approx(5.1 * 56, rel=0.15)


def run(frame, folder, *flags):
    frame.to_csv(folder / "counts.csv", index=False)
    assert (
        main(
            [
                "fit",
                str(folder / "counts.csv"),
                f"--population={PEOPLE}",
                f"--out={folder}",
                "--draws=400",
                *flags,
            ]
        )
        == 0
    )
    return {path.stem: pd.read_csv(path) for path in folder.glob("*.csv")}


def test_admissions_give_a_trend_but_no_level(tmp_path, capsys):
    files = run(table(FLAT // 10, column="admissions"), tmp_path, "--cases-column=admissions")
    out = capsys.readouterr().out
    assert "no level" in out and "R(t)" in out and "under 20" not in out and "Reopening" not in out
    assert files["chances"].empty and files["reopening"].empty
    assert not files["trajectories"]["quantity"].str.contains("infect|paper").any()
    assert set(files["forecast"]["target"]) == {"wk inc hosp"}
    with pytest.raises(sihc.InputError, match="no level"):
        sihc.load(tmp_path / "posterior.nc").chances("2021-05-01")


def test_a_doubtful_guess_withholds_the_date(tmp_path, capsys):
    files = run(table(90 * 1.2 ** np.arange(11), "7D", "cases"), tmp_path)
    out, err = capsys.readouterr()
    assert "--counts" in err and "No safe date" in out and files["chances"].empty
    assert not sihc.load(tmp_path / "posterior.nc").gives_dates


def test_the_report_leads_with_the_warning_and_the_answer(tmp_path, capsys):
    chances = run(table(ending(LATE)), tmp_path)["chances"]
    assert "incomplete" in capsys.readouterr().err
    assert list(chances) == ["date", "scenario", "threshold", "probability"]
    assert chances.groupby("scenario").size().to_dict() == {"forecast": 9}
    assert set(pd.to_datetime(chances["date"]).dt.day_name()) == {"Monday"}
    page = (tmp_path / "report.html").read_text()
    places = [
        page.index(x) for x in ("incomplete", "The chance of", "<img", "was read", "Diagnostics")
    ]
    assert places == sorted(places)


def test_a_mild_shortfall_widens_the_interval_without_a_warning():
    frame = table(np.cumsum(ending([0.95, 0.85, 0.72])), column="cumulative_cases")
    both, believed = fitted(frame), fitted(frame, incomplete_days=0)
    assert [x.posterior for x in last_of_each(both.attempts)][:2] == ["as reported", "incomplete"]
    assert not both.warnings and both.gives_dates
    ours, theirs = (Answer.of(x).next_week for x in (both, believed))
    assert ours["upper"] > theirs["upper"]
    assert ours["median"] == pytest.approx(theirs["median"], rel=0.03)


def test_in_a_flat_epidemic_a_later_reopening_is_no_cheaper(control):
    large = replace(control, model=replace(control.model, population=100 * PEOPLE))  # No depletion.
    costs = Answer.of(large).costs.pivot(index="date", columns="quantity", values="median")
    ratios = costs.iloc[-1] / costs.iloc[0]
    assert ratios["excess_cases"] < 0.7 and ratios["excess_cases_equal_time"] == pytest.approx(
        1, abs=0.15
    )


def test_a_quiet_summer_between_two_cases_is_no_gap_in_reporting():
    series = sihc.read_cases(table([9, 6, 2, 1, *[0] * 25, 1], "7D"))
    assert set(series.reports["days"]) == {7} and set(series.reports["kind"]) == {"regular"}
