"""Score forecasts made from only what had been published on each date."""

from collections.abc import Iterable
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

from sihc.data.series import DAY, CaseSeries
from sihc.data.sources import fetch
from sihc.errors import InputError
from sihc.evaluation.hub_scores import ADMISSIONS_2025
from sihc.evaluation.surveys import us_places
from sihc.posterior.run import estimate
from sihc.posterior.scoring import hub_baseline, score
from sihc.region.batch import Result, run_every_job
from sihc.region.fit import bind_adaptive
from sihc.region.hub import HUB_QUANTILES
from sihc.region.options import FitOptions
from sihc.region.shared_trend import shared_trend
from sihc.region.submission import weekly_quantiles
from sihc.region.usual import SharedTrend, waves_of
from sihc.sampling.chains import Run

ROUNDS = {  # Reference dates.
    "covid": pd.date_range("2025-11-22", "2026-05-30", freq="7D"),
    "rsv": pd.date_range("2025-11-22", "2026-05-30", freq="7D"),
    "flu": pd.date_range("2024-11-23", "2025-05-31", freq="7D"),
}
LEVELS = np.array(HUB_QUANTILES)
RUN = Run(warmup=75, draws=300, chains=2, progress=False, threads=1)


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


def known_for(table: pd.DataFrame, reference: pd.Timestamp) -> dict[str, CaseSeries]:
    """Each place, from the first version that holds the Saturday before `reference`."""
    end, regions = reference - 7 * DAY, {}
    as_of = table.loc[~table["visits"] & (table["date"] == end), "as_of"].min()
    for code, rows in table[(table["as_of"] <= as_of) & (table["date"] <= end)].groupby("location"):
        counts, visits = rows[~rows["visits"]], rows[rows["visits"]].sort_values("as_of")
        versions = counts.pivot_table("value", "date", "as_of", aggfunc="last").ffill(axis=1)
        regions[str(code)] = CaseSeries(
            versions.index,
            versions.iloc[:, -1].round().cumsum().to_numpy(),
            measure="admissions",
            versions=versions
            if (counts["as_of"] != counts["date"]).any() and versions.shape[1] > 1
            else None,
            visits=visits.groupby("date")["value"].last() if len(visits) else None,
        )
    return regions


def _baseline(series: CaseSeries) -> np.ndarray:
    return hub_baseline(np.diff(series.cumulative).astype(float), LEVELS)


def forecast(
    series: CaseSeries, population: int, disease: str, shared: SharedTrend | None, ends: list[str]
) -> Result:
    """A place whose zeros look like a stop is scored as its user would be told: with --absent zero.

    One that the model refuses gets the baseline's forecast, and is counted.
    """
    if (series.end - series.reports["date"].max()).days > 14:
        series = replace(series, absent="zero")
    try:
        model, _ = bind_adaptive(series, population, FitOptions(disease=disease), shared)
    except InputError:
        return {"quantiles": _baseline(series).tolist(), "refused": True}
    return {
        "quantiles": weekly_quantiles(
            estimate(model, RUN, target_acceptance=0.9, warn=False), ends, list(LEVELS)
        ).tolist()
    }


def score_rounds(
    disease: str,
    rounds: Iterable[pd.Timestamp],
    folder: Path | None = None,
    table: pd.DataFrame | None = None,
) -> pd.DataFrame:
    """One row for each round, place and horizon."""
    table = published(disease) if table is None else table
    people = us_places().set_index("location")["population"].astype(int).to_dict()
    truth = (
        table[~table["visits"]].sort_values("as_of").groupby(["location", "date"])["value"].last()
    )
    jobs, rows = {}, []
    for reference in rounds:
        regions, ends = known_for(table, reference), pd.date_range(reference, periods=4, freq="7D")
        shared = shared_trend(regions, people, waves_of(disease))
        for code, series in regions.items():
            jobs[f"{disease} {reference:%Y%m%d} {code}"] = (
                series,
                people[code],
                disease,
                shared,
                list(ends.astype(str)),
            )
            seen = truth[code].reindex(ends).to_numpy()
            baseline = _baseline(series)
            columns = {
                "disease": disease,
                "reference_date": reference,
                "location": code,
                "horizon": range(4),
                "date": ends,
            }
            rows.append(
                pd.DataFrame(
                    columns | {"truth": seen, "baseline_wis": score(baseline, seen, LEVELS)["wis"]}
                )
            )
    scores = pd.concat(rows, ignore_index=True)
    results = run_every_job(forecast, jobs, folder).values()
    quantiles = np.vstack([x["quantiles"] for x in results])
    scores["refused"] = np.repeat(["refused" in x for x in results], 4)
    bounds = dict(zip(("lower", "median", "upper"), quantiles[:, [1, 11, 21]].T, strict=True))
    return scores.assign(**bounds, **score(quantiles, scores["truth"].to_numpy(), LEVELS)).dropna(
        subset="truth"
    )


def summarise_rounds(scores: pd.DataFrame) -> pd.DataFrame:
    groups = scores.groupby("disease", sort=False)
    table = groups[["wis", "baseline_wis", "coverage_50", "coverage_95"]].mean()
    hubs = pd.DataFrame(ADMISSIONS_2025, ["baseline", "ensemble"]).T.reindex(table.index)
    baseline = hubs["baseline"].fillna(table["baseline_wis"])  # Influenza's is our own copy.
    ratios = {"relative_wis": table["wis"] / baseline, "hub_ensemble": hubs["ensemble"] / baseline}
    return table.assign(
        **ratios, forecasts=groups.size(), refused=groups["refused"].sum()
    ).reset_index()
