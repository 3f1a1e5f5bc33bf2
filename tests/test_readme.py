"""Every headline number in the README is the one in the result tables."""

import pandas as pd

from helpers import ROOT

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
