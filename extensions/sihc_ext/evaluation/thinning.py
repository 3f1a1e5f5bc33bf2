"""Hide some of a state's newest cases, as late reporting would. Does the forecast still hold?"""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from sihc.counts import DAY
from sihc_ext.common.jobs import Result, run_every_job
from sihc_ext.common.scoring import QUANTILES, score
from sihc_ext.evaluation.backtest import Region
from sihc_ext.evaluation.defaults import default_fit, weekly_totals, weeks_ahead
from sihc_ext.series.case_series import CaseSeries

SCORED_DATES = pd.date_range("2020-05-05", "2020-12-22", freq="33D")  # They fall on all weekdays.
# The share reported, against the delay as a share of the thinned days.
CURVES = {
    "straight": lambda x: x,
    "quick, then slow": stats.expon(scale=0.35).cdf,
    "slow, then quick": stats.gamma(3, scale=0.15).cdf,
    "S-shaped": stats.logistic(0.5, 0.13).cdf,
    "mild": lambda x: 0.5 + x / 2,
}
# What the file says of itself.
LABELS: dict[str, dict[str, Any]] = {
    "dated by specimen": {"dated_by_event": True, "from_new_counts": True},
    "new counts": {"from_new_counts": True},
    "running totals": {},
}


def thinned(series: CaseSeries, curve: str, rng: np.random.Generator) -> CaseSeries:
    """Each case of the last 3 to 10 days is kept with the chance that it has been reported."""
    days = int(rng.integers(3, 11))
    daily = np.diff(series.cumulative[-days - 1 :]).clip(min=0)
    kept = rng.binomial(daily, CURVES[curve](np.arange(days, 0, -1) / (days + 1)))
    lost = np.pad(np.cumsum(daily - kept), (len(series) - days, 0))
    return replace(series, cumulative=series.cumulative - lost)


def next_week(series: CaseSeries, population: int) -> Result:
    fit = default_fit(series, population)
    return {
        "quantiles": np.quantile(weeks_ahead(fit, 1), QUANTILES).tolist(),
        "said_incomplete": any(attempt.posterior == "incomplete" for attempt in fit.attempts),
    }


def score_thinning(
    regions: Mapping[str, Region],
    dates: Iterable[pd.Timestamp] = SCORED_DATES,
    folder: Path | None = None,
) -> pd.DataFrame:
    """Each region and date under each of LABELS: untouched, and thinned by a curve drawn at random."""
    rng, jobs, rows = np.random.default_rng(1), {}, []
    for date in dates:
        for name, (series, population, _) in regions.items():
            known, curve = series.between(end=date), str(rng.choice(list(CURVES)))
            about = {"region": name, "date": date}
            truth = weekly_totals(series, date)[date + 7 * DAY]
            for kind, given in (("untouched", known), (curve, thinned(known, curve, rng))):
                for label, says in LABELS.items():
                    job = f"{name} {date:%Y%m%d} {kind} {label}"
                    jobs[job] = replace(given, **says), population
                    rows.append(about | {"curve": kind, "file": label, "truth": truth})
    table = pd.DataFrame(rows).join(pd.DataFrame(run_every_job(next_week, jobs, folder).values()))
    quantiles, truth = np.array(table.pop("quantiles").tolist()), table["truth"].to_numpy()
    return table.assign(**score(quantiles, truth), too_low=truth > quantiles[:, -1])


def summarise_thinning(scores: pd.DataFrame, file: str = "running totals") -> pd.DataFrame:
    """One row for each curve, for one of LABELS."""
    scores = scores[scores["file"] == file]
    every = scores[scores["curve"] != "untouched"].assign(curve="all thinned")
    groups = pd.concat([scores, every]).groupby("curve")
    means = groups[["said_incomplete", "coverage_95", "too_low"]].mean()
    order = ["untouched", "all thinned", *CURVES]
    return means.assign(forecasts=groups.size()).reindex(order).dropna().reset_index()


def summarise_by_file(scores: pd.DataFrame) -> pd.DataFrame:
    tables = [summarise_thinning(scores, file).assign(file=file) for file in LABELS]
    return pd.concat(tables, ignore_index=True)
