"""One table of every claim that has been scored, gathered from the studies' own tables."""

import math
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from sihc_ext.evaluation.chances import ABROAD, IN_STATES
from sihc_ext.evaluation.hub_scores import HUB_SCORES, NOWCAST_HUB_ENSEMBLE
from sihc_ext.evaluation.level import NOTHING
from sihc_ext.evaluation.reopening.forecasts import DEFAULT
from sihc_ext.evaluation.rt_scores import UNSEEN

SMALL = 0.2  # A score under this is given a third decimal.
OVER_BASELINE = "WIS over the baseline's"
TOO_HOPEFUL = "Chances of 50 to 98%, less the share that came true"
DISEASES = {"covid": "COVID-19, 2025-26", "rsv": "RSV, 2025-26", "flu": "influenza, 2024-25"}
# Whether the settings had seen a truth. "In design" means that no setting was fitted to it, but
# that we knew how it went when we chose the model's form.
NO, IN_DESIGN, PARTLY, YES = "no", "in design", "partly", "yes"


class Line(NamedTuple):
    """Lower is better, unless the score's name says otherwise."""

    claim: str
    truth: str
    score: str
    ours: float
    best_peer: float = math.nan
    coverage_95: float = math.nan
    settings_had_seen: str = NO
    peer: str = ""


def _cases(tables: Path) -> Iterator[Line]:
    claim, best = "Cases, 1 to 4 weeks ahead", "LNQ-ens1, the Forecast Hub's best entry"
    final = pd.read_csv(tables / "backtest_summary.csv", index_col="model").loc["adaptive"]
    timely = pd.read_csv(tables / "real_time_cases.csv")
    for truth, ours, peer in (
        ("US states in 2020, from the final counts", final, HUB_SCORES["Best Hub entry"]),
        ("US states in 2020, from the files of the day", timely.iloc[-1], timely.iloc[-2]),
    ):
        scores = ours.relative_wis, peer.relative_wis, ours.coverage_95
        yield Line(claim, truth, OVER_BASELINE, *scores, IN_DESIGN, best)


def _admissions(tables: Path) -> Iterator[Line]:
    for row in pd.read_csv(tables / "real_time_admissions.csv").itertuples():
        yield Line(
            "Admissions, 1 to 4 weeks ahead",
            f"US states, {DISEASES[row.disease]}",
            OVER_BASELINE,
            row.relative_wis,
            row.hub_ensemble,
            row.coverage_95,
            peer="" if math.isnan(row.hub_ensemble) else "The CDC hub's ensemble",
        )


def _turns(tables: Path) -> Iterator[Line]:
    for row in pd.read_csv(tables / "turning_points.csv").itertuples():
        yield Line(
            f"At a turning point, {row.weeks}",
            row.study,
            "WIS over that with --incomplete-days 0",
            row.wis_over_unchecked,
            coverage_95=row.coverage_95,
            settings_had_seen=NO if row.study.startswith("Countries") else IN_DESIGN,
        )


def _late_reports(tables: Path) -> Iterator[Line]:
    german = pd.read_csv(tables / "reliability_nowcasts.csv").iloc[0]
    yield Line(
        "Final counts, from revisions",
        "German admissions, 2021-22",
        "WIS over the uncorrected error",
        german.relative_wis,
        NOWCAST_HUB_ENSEMBLE,
        german.coverage_95,
        peer="The German nowcast hub's ensemble",
    )
    thinned = pd.read_csv(tables / "reliability_thinning_by_file.csv")
    for row in thinned.query("curve == 'all thinned'").itertuples():
        yield Line(
            "Next week, when the last days are short",
            f"US states in 2020, thinned: {row.file}",
            "Share of weeks above the interval",
            row.too_low,
            coverage_95=row.coverage_95,
            settings_had_seen=IN_DESIGN,
        )


def _chances(tables: Path) -> Iterator[Line]:
    claim, peer = "The chance of being under 20", "Saying that nothing will change"
    table = pd.read_csv(tables / "reliability_summary.csv", index_col=["places", "measure"])
    for truth, seen in ((IN_STATES, PARTLY), (ABROAD, IN_DESIGN)):
        found = table.loc[truth, "value"]
        scores = found["brier"], found["brier of no change"], found["level's coverage at 8 weeks"]
        yield Line(claim, truth, "Brier score", *scores, seen, peer)
        yield Line(claim, truth, TOO_HOPEFUL, found["likely: gap"], settings_had_seen=seen)


def _fast_growth(tables: Path) -> Iterator[Line]:
    for row in pd.read_csv(tables / "fast_growth.csv").itertuples():
        failed = row.stated * (1 - row.stated_came_true) if row.stated else 0
        yield Line(
            "The level in 8 weeks, after cases tripled",
            row.places,
            "Share of chances of 70% or more that were stated and failed",
            failed / (row.stated + row.withheld),
            coverage_95=row.coverage_95,
            settings_had_seen=IN_DESIGN,
        )


def _reopenings(tables: Path) -> Iterator[Line]:
    table = pd.read_csv(tables / "after_reopening.csv")
    for (places, weeks), rows in table[table["scenario"] == DEFAULT].groupby(
        ["places", "weeks"], sort=False
    ):
        found = rows.set_index("measure")["value"]
        yield Line(
            f"Cases in the {weeks} weeks after a reopening",
            str(places),
            "Forecast over outcome (1 is best)",
            found["forecast over outcome"],
            coverage_95=found["coverage_95"],
            settings_had_seen=IN_DESIGN,
        )


def _level(tables: Path) -> Iterator[Line]:
    truths = {
        "US rounds": ("CDC antibody surveys of 2020, in the scored states", IN_DESIGN),
        "US spring": ("Statewide antibody surveys of spring 2020", YES),
        "England": ("ONS PCR survey of 2020, in English regions", IN_DESIGN),
        "Other countries": ("National antibody surveys of 2020", IN_DESIGN),
    }
    for row in pd.read_csv(tables / "level_summary.csv").itertuples():
        truth, seen = truths[row.study]
        if row.given == NOTHING:
            claim, score = "The real level's lower bound", "Typical survey over the bound"
            ours = row.over_lower
        else:
            claim, score = f"The real level, given {row.given}", "Typical factor off"
            ours = row.off_by
        yield Line(claim, truth, score, ours, coverage_95=row.held, settings_had_seen=seen)


def _reproduction_number(tables: Path) -> Iterator[Line]:
    row = pd.read_csv(tables / "rt_scores.csv", index_col="shape").loc[UNSEEN]
    scores = row.mae, row.cori_mae, row.coverage_95
    claim, peer = "R(t), by sihc rt", "Cori's estimator at its best"
    yield Line(claim, "Simulated epidemics", "Mean absolute error", *scores, peer=peer)


def scorecard(tables: Path) -> pd.DataFrame:
    """`tables` is the folder to which the studies wrote."""
    forecasts = _cases, _admissions, _turns, _late_reports, _chances, _fast_growth, _reopenings
    parts = *forecasts, _level, _reproduction_number
    return pd.DataFrame([line for part in parts for line in part(tables)])


def readable(card: pd.DataFrame) -> pd.DataFrame:
    """For the manual. A claim is named on its first line only."""

    def text(values: pd.Series, form: str) -> pd.Series:
        return values.map(lambda x: "" if math.isnan(x) else format(x, form))

    def score(values: pd.Series) -> pd.Series:
        return text(values, ".2f").where(~(values.abs() < SMALL), text(values, ".3f"))

    peers = (score(card["best_peer"]) + ", " + card["peer"]).where(card["best_peer"].notna(), "")
    columns = {
        "Claim": card["claim"].mask(card["claim"] == card["claim"].shift(), ""),
        "Truth": card["truth"],
        "Score": card["score"],
        "Ours": score(card["ours"]),
        "Best peer": peers,
        "In the 95% interval": text(card["coverage_95"], ".0%"),
        "Settings had seen it": card["settings_had_seen"],
    }
    return pd.DataFrame(columns)
