"""Refit at each past date with the data up to it, and score the forecasts against what followed."""

from collections.abc import Iterable, Mapping
from pathlib import Path

import numpy as np
import pandas as pd

from sihc.counts import DAY
from sihc.diagnostics import MAX_R_HAT
from sihc_ext.common.jobs import Result, run_every_job
from sihc_ext.common.scoring import QUANTILES, damped_growth, hub_baseline, score
from sihc_ext.common.us_states import state_policies, times_series
from sihc_ext.evaluation.defaults import default_fit, weekly_totals
from sihc_ext.evaluation.paper_forecasts import fit_forecast, paper_forecast
from sihc_ext.region.answer.weekly_forecast import HORIZONS
from sihc_ext.series.case_series import CaseSeries
from sihc_paper.data import TIMES_FINAL

SCORED_DATES = pd.date_range("2020-07-25", "2020-12-26", freq="7D")
MODELS = ("adaptive", "paper", "damped_growth", "baseline")

Region = tuple[CaseSeries, int, pd.Timestamp]  # The whole series, the population, the order's date.


def states() -> dict[str, Region]:
    series = times_series(TIMES_FINAL)
    return {
        str(state): (series[str(state)], row["population"], row["intervention"])
        for state, row in state_policies().iterrows()
    }


def adaptive_forecast(known: CaseSeries, population: int) -> Result:
    return fit_forecast(default_fit(known, population))


def yardstick_forecast(model: str, known: CaseSeries) -> Result:
    rule = hub_baseline if model == "baseline" else damped_growth
    return {"quantiles": rule(weekly_totals(known, known.end).to_numpy()).tolist()}


def _forecasts(
    model: str, known: Mapping[str, Region], folder: Path | None, scheduler: str | None
) -> dict[str, Result]:
    """Each kind has a function of its own, so a change to one model spares the others' kept results."""
    if model == "paper":
        return run_every_job(paper_forecast, known, folder, scheduler)
    if model == "adaptive":
        jobs = {name: region[:2] for name, region in known.items()}
        return run_every_job(adaptive_forecast, jobs, folder, scheduler)
    return {name: yardstick_forecast(model, region[0]) for name, region in known.items()}


def backtest(
    regions: Mapping[str, Region],
    dates: Iterable[pd.Timestamp] = SCORED_DATES,
    models: Iterable[str] = MODELS,
    folder: Path | None = None,
    scheduler: str | None = None,
) -> pd.DataFrame:
    """One row for each model, region, date (a Saturday) and horizon, with quantiles and scores."""
    keys = [(name, date) for date in dates for name in regions]
    known = {
        f"{name} {date:%Y%m%d}": (regions[name][0].between(end=date), *regions[name][1:])
        for name, date in keys
    }
    results = [
        (model, *key, result)
        for model in models
        for key, result in zip(
            keys, _forecasts(model, known, folder, scheduler).values(), strict=True
        )
    ]
    rows = []
    for model, name, date, result in results:
        quantiles = np.array(result.pop("quantiles"))
        ends = [date + 7 * horizon * DAY for horizon in HORIZONS]
        truth = weekly_totals(regions[name][0], date)[ends].to_numpy()
        columns = {"model": model, "region": name, "date": date, "horizon": HORIZONS}
        levels = {
            f"q{level:g}": values for level, values in zip(QUANTILES, quantiles.T, strict=True)
        }
        rows.append(pd.DataFrame(columns | levels | score(quantiles, truth) | result))
    return pd.concat(rows, ignore_index=True)


def summarise(scores: pd.DataFrame, by: str | None = None) -> pd.DataFrame:
    """Each model's mean WIS over the baseline's, and its coverage, overall or for each `by`."""
    keys = ["model"] if by is None else ["model", by]
    mixed = (scores["max_r_hat"] <= MAX_R_HAT).where(scores["max_r_hat"].notna()).astype(float)
    groups = scores.assign(r_hat_ok=mixed).groupby(keys, sort=False)
    table = groups[["coverage_50", "coverage_95", "wis", "r_hat_ok"]].mean()
    table.insert(0, "forecasts", groups.size())
    table.insert(1, "relative_wis", table["wis"] / table.loc["baseline"]["wis"])
    return table.reset_index()
