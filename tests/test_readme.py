"""Every headline number in the README is the one in the result tables."""

import pandas as pd

from helpers import ROOT
from sihc.evaluation.hub_scores import HUB_SCORES

README = " ".join((ROOT / "README.md").read_text().split())


def result(name):
    return pd.read_csv(ROOT / f"data/processed/{name}.csv")


def listed(dates):
    first, second, third = (f"{day:%B} {day.day}" for day in pd.to_datetime(dates))
    return f"{first}, {second} and {third}"


def test_verdicts():
    table = result("audit_estimates").query("version == 'september'")
    assert f"{sum(table.verdict != 'differs')} of the final version's {len(table)} are" in README
    assert f"typically {table.width_ratio.median():.0%} as wide" in README


def test_dates():
    table = result("recommended_dates")
    assert f"level on {listed(table.date)}. The paper has {listed(table.published)}." in README


def test_hindsight():
    error = result("audit_projection").set_index("state").error_percent["California"]
    assert f"California is {-error:.0f}% too low" in README
    survey = result("audit_serosurveys").iloc[1]
    assert f"{survey['median']:.1f}% of Connecticut" in README
    assert f"serosurvey found {survey.survey_estimate:.1f}%" in README


def test_scores_in_real_time():
    best, ours = result("real_time_cases").relative_wis.iloc[-2:]
    assert f"score is {ours:.2f} of the baseline's, and the best entry's {best:.2f}" in README
    covid, rsv = result("real_time_admissions").iloc[:2].itertuples()
    assert f"{covid.relative_wis:.2f} for COVID-19 and {rsv.relative_wis:.2f} for RSV" in README
    assert f"ensembles have {covid.hub_ensemble:.2f} and {rsv.hub_ensemble:.2f}" in README


def test_the_backtest_in_the_manual():
    page, ours = (ROOT / "docs/forecasts.md").read_text(), result("backtest_summary").iloc[0]
    assert f"makes {ours.forecasts:,.0f} forecasts" in page
    assert (
        f"| Adaptive | {ours.relative_wis:.2f} | {ours.coverage_50:.0%} | {ours.coverage_95:.0%} |"
        in page
    )
    assert all(f"| *{score.relative_wis:.2f}* |" in page for score in HUB_SCORES.values())


def test_speed():
    table = pd.read_csv(ROOT / "benchmarks/samplers.csv", index_col="sampler")
    ratios = table["default is x"]
    assert table["run s"].iloc[0] < 1 and "takes under a second" in README
    assert ratios["NumPyro, dense mass"] > 100 and "over 100 times NumPyro's dense-mass" in README
    assert (
        ratios["NumPyro, vectorised and whitened"] > 2 and "over twice NumPyro vectorised" in README
    )


def test_the_answers_warning_about_its_chances_is_true():
    bands = result("reliability_chances").query("0.5 < stated < 0.98")
    assert len(bands) == 6 and bands.happened.max() < 0.5
    assert "came true less than half of the time" in README


def test_the_level():
    table = result("level_summary").groupby("study").last()
    assert f"off by a factor of {table.off_by['US rounds']:.1f} from US" in README
    assert f"{table.off_by['England']:.1f} from England's" in README
    assert (
        f"hold {table.coverage_95['US rounds']:.0%} and {table.coverage_95['England']:.0%}"
        in README
    )
