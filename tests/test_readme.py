"""Every headline number in the README is the one in the result tables."""

import pandas as pd
import pytest

from helpers import ROOT
from sihc.paper.published import RECOMMENDED_DATES, published
from sihc_ext.evaluation.chances import ABROAD, IN_STATES
from sihc_ext.evaluation.scorecard import scorecard
from sihc_ext.stated.variants import VARIANTS

README = " ".join((ROOT / "README.md").read_text().split())


def result(name):
    return pd.read_csv(ROOT / f"data/processed/{name}.csv")


def card(truth):
    return result("scorecard").set_index("truth").loc[truth]


def listed(dates):
    first, second, third = (f"{day:%B} {day.day}" for day in pd.to_datetime(dates))
    return f"{first}, {second} and {third}"


def expected(name, row, column):
    """The mean over many seeds, which a `make all` on another processor leaves as it is."""
    return result("expected").set_index(["result", "row", "column"]).expected[name, row, column]


def test_verdicts():
    compatible, width = (
        float(expected("audit_estimates", "september", x)) for x in ("compatible", "width_ratio")
    )
    assert f"{compatible:.0f} of the final version's {len(published('september'))} are" in README
    assert f"typically {width:.0%} as wide" in README


def test_dates():
    printed = RECOMMENDED_DATES["september"]
    ours = [expected("recommended_dates", state, "date") for state in printed]
    assert f"level on {listed(ours)}. The paper has {listed(list(printed.values()))}." in README


def test_what_holds_across_the_variants():
    table = result("audit_sensitivity")
    table = table[table["setting"].isin(VARIANTS)]
    dates = table.pivot(index="setting", columns="state", values="date").fillna("never")
    printed = {
        x: f"{pd.Timestamp(day):%Y-%m-%d}" for x, day in RECOMMENDED_DATES["september"].items()
    }
    assert len(dates) == 3 and (dates["Connecticut"] > printed["Connecticut"]).all()
    assert (
        (dates["New York"] < dates["New Jersey"]) & (dates["New Jersey"] <= dates["Connecticut"])
    ).all()
    assert dates["New Jersey"].min() < printed["New Jersey"] < dates["New Jersey"].max()


def test_hindsight():
    error = float(expected("audit_projection", "California, 2020-07-20", "error_percent"))
    assert f"California is {-error:.0f}% too low" in README


def test_real_reopenings():
    states = result("audit_reopening_thesis").iloc[0]
    assert f"of {states.with_cases:.2f}, but it is {states.placebo:.2f} with no reopening" in README


def test_forecast_scores():
    timely, final = (
        card("US states in 2020, from the " + x) for x in ("files of the day", "final counts")
    )
    assert f"{timely.ours:.2f} of the baseline in real time and {final.ours:.2f} on final" in README
    assert f"best entry has {timely.best_peer:.2f} and {final.best_peer:.2f}" in README
    covid, rsv = (card(f"US states, {x}, 2025-26") for x in ("COVID-19", "RSV"))
    assert f"{covid.ours:.2f} for COVID-19 and {rsv.ours:.2f} for RSV" in README
    assert f"ensembles have {covid.best_peer:.2f} and {rsv.best_peer:.2f}" in README


def test_the_manual_holds_the_scorecard_of_the_committed_studies():
    table = (ROOT / "data/processed/scorecard.md").read_text()
    assert table.strip() in (ROOT / "docs/trust.md").read_text()
    gathered = scorecard(ROOT / "data/processed")
    assert list(gathered.ours) == pytest.approx(list(result("scorecard").ours), rel=1e-5)


def test_speed():
    table = pd.read_csv(ROOT / "benchmarks/samplers.csv", index_col="sampler")
    ratios = table["default is x"]
    assert table["run s"].iloc[0] < 1 and "takes under a second" in README
    assert ratios["NumPyro, dense mass"] > 100 and "over 100 times NumPyro's dense-mass" in README
    assert (
        ratios["NumPyro, vectorised and whitened"] > 2 and "over twice NumPyro vectorised" in README
    )


def test_chances():
    table = result("reliability_summary").set_index(["places", "measure"]).value
    for places in (IN_STATES, ABROAD):
        stated, true = (table[places, f"likely: {x}"] for x in ("stated", "came true"))
        assert f"{stated:.0%} came true {true:.0%} of the time" in README


def test_the_level():
    table = result("level_summary").groupby("study").last()
    assert f"off by a factor of {table.off_by['US rounds']:.1f} in US states" in README
    assert f"{table.off_by['England']:.1f} in England" in README
    assert f"typically {table.bias['Other countries']:.2f} of a national survey" in README


def test_every_state():
    table = result("all_states")
    assert f"two weeks' cases in {table.two_weeks_covered.sum()} of {len(table)}." in README
