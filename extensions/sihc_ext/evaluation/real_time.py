"""Score forecasts made from only what had been published on each date."""

from collections.abc import Iterable
from functools import cache
from pathlib import Path

import joblib
import numpy as np
import pandas as pd

from sihc.counts import DAY
from sihc_ext.common.jobs import Result, run_every_job
from sihc_ext.common.scoring import hub_baseline, score
from sihc_ext.evaluation.defaults import DRAWS
from sihc_ext.evaluation.hub_scores import ADMISSIONS_2025
from sihc_ext.evaluation.surveys import us_places
from sihc_ext.region.answer.weekly_forecast import HORIZONS, HUB_QUANTILES
from sihc_ext.region.batch.many import fit_many
from sihc_paper.sources import fetch

ROUNDS = {  # Reference dates.
    "covid": pd.date_range("2025-11-22", "2026-05-30", freq="7D"),
    "rsv": pd.date_range("2025-11-22", "2026-05-30", freq="7D"),
    "flu": pd.date_range("2024-11-23", "2025-05-31", freq="7D"),
}
LEVELS = np.array(HUB_QUANTILES)


@cache
def published(disease: str) -> pd.DataFrame:
    """Columns date, location, as_of, value and visits. Influenza's file has only one version."""
    if disease == "flu":
        table = pd.read_csv(fetch("flu_hub_admissions_2025-07.csv"), dtype={"location": str})
        table = table.assign(as_of=table["date"], target="hosp")
    else:
        table = pd.read_parquet(fetch(f"{disease}_hub_time_series.parquet"))
        table = table.rename(columns={"target_end_date": "date", "observation": "value"})
    table = table.astype({"date": "datetime64[s]", "as_of": "datetime64[s]"}).dropna(subset="value")
    return table.assign(visits=table["target"].str.contains("visits"))[
        table["location"].isin(us_places()["location"])
    ]


def file_for(table: pd.DataFrame, reference: pd.Timestamp) -> pd.DataFrame:
    """The file, up to the first version that holds the Saturday before `reference`."""
    end = reference - 7 * DAY
    as_of = table.loc[~table["visits"] & (table["date"] == end), "as_of"].min()
    return table[(table["as_of"] <= as_of) & (table["date"] <= end)]


def _as_a_file(known: pd.DataFrame) -> pd.DataFrame:
    has_versions = (known["as_of"] != known["date"]).any()
    return known[["date", "location", "value", *["as_of", "target"] * int(has_versions)]]


def _latest_counts(table: pd.DataFrame) -> pd.Series:
    """By location and date."""
    counts = table[~table["visits"]].sort_values("as_of")
    return counts.groupby(["location", "date"])["value"].last()


def forecast_round(known: pd.DataFrame, disease: str, incomplete_days: int | None) -> Result:
    """One batch. `forecast` has its quantiles, and `guessed` the places that got a nowcast."""
    with joblib.parallel_config(backend="sequential"):  # The rounds fill the cores already.
        batch = fit_many(
            _as_a_file(known),
            us_places()[["location", "population"]],
            signal="admissions",
            disease=disease,
            incomplete_days=incomplete_days,
            draws=DRAWS,
            progress=False,
        )
    weeks = batch.table("forecast").groupby(["region", "target_end_date"])["value"].agg(list)
    return {
        "forecast": {f"{code} {day}": values for (code, day), values in weeks.items()},
        "guessed": sorted(set(batch.table("nowcast")["region"])),
    }


def _scored(known: pd.DataFrame, result: Result, truth: pd.Series) -> pd.DataFrame:
    """A place that the batch refused gets the baseline's forecast, and is counted."""
    reference, tables = known["date"].max() + 7 * DAY, []
    ends = pd.date_range(reference, periods=len(HORIZONS), freq="7D")
    for code, counts in _latest_counts(known).groupby("location"):
        seen = truth[code].reindex(ends).to_numpy()
        baseline = hub_baseline(counts.to_numpy(), LEVELS)
        ours = [result["forecast"].get(f"{code} {day:%Y-%m-%d}") for day in ends]
        quantiles = baseline if None in ours else np.array(ours)
        columns = {
            "reference_date": reference,
            "location": code,
            "horizon": range(len(ends)),
            "date": ends,
            "truth": seen,
            "baseline_wis": score(baseline, seen, LEVELS)["wis"],
            "refused": None in ours,
            "guessed": code in result["guessed"],
        }
        bounds = dict(zip(("lower", "median", "upper"), quantiles[:, [1, 11, 21]].T, strict=True))
        tables.append(pd.DataFrame(columns | bounds | score(quantiles, seen, LEVELS)))
    return pd.concat(tables).dropna(subset="truth")


def score_rounds(
    disease: str,
    rounds: Iterable[pd.Timestamp],
    folder: Path | None = None,
    table: pd.DataFrame | None = None,
    incomplete_days: int | None = None,
) -> pd.DataFrame:
    """One row for each round, place and horizon."""
    table = published(disease) if table is None else table
    jobs = {
        f"{disease} {reference:%Y%m%d}": (file_for(table, reference), disease, incomplete_days)
        for reference in rounds
    }
    results, truth = run_every_job(forecast_round, jobs, folder), _latest_counts(table)
    scores = [_scored(jobs[name][0], result, truth) for name, result in results.items()]
    return pd.concat(scores, ignore_index=True).assign(disease=disease)


def summarise_rounds(scores: pd.DataFrame) -> pd.DataFrame:
    groups = scores.groupby("disease", sort=False)
    table = groups[["wis", "baseline_wis", "coverage_50", "coverage_95"]].mean()
    hubs = pd.DataFrame(ADMISSIONS_2025, ["baseline", "ensemble"]).T.reindex(table.index)
    baseline = hubs["baseline"].fillna(table["baseline_wis"])  # Influenza's is our own copy.
    ratios = {"relative_wis": table["wis"] / baseline, "hub_ensemble": hubs["ensemble"] / baseline}
    return table.assign(
        **ratios, forecasts=groups.size(), refused=groups["refused"].sum()
    ).reset_index()
