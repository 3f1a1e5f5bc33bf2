"""Refit at each past date with the data up to it, and score the forecasts against what followed."""

from collections.abc import Iterable, Mapping
from pathlib import Path

import numpy as np
import pandas as pd

from sihc.data.policies import state_policies
from sihc.data.series import DAY, CaseSeries
from sihc.data.states import START, TIMES_FINAL, times_series
from sihc.models.paper import PaperModel
from sihc.posterior.fit import Fit
from sihc.posterior.run import estimate, estimate_carefully
from sihc.posterior.scoring import QUANTILES, damped_growth, hub_baseline, score
from sihc.region.batch import Result, run_every_job
from sihc.region.hub import HORIZONS, weekly_cases
from sihc.region.preparing import adaptive_model, allow_for_newest
from sihc.sampling.chains import Run

SCORED_DATES = pd.date_range("2020-07-25", "2020-12-26", freq="7D")
MODELS = ("adaptive", "paper", "damped_growth", "baseline")
ADAPTIVE_RUN = Run(warmup=150, draws=350, progress=False, threads=1)
PAPER_RUN = Run(
    warmup=100, draws=400, chains=2, progress=False, threads=1
)  # It has up to 293 unknowns.
R_HAT_LIMIT = 1.05

Region = tuple[CaseSeries, int, pd.Timestamp]  # The whole series, the population, the order's date.


def states() -> dict[str, Region]:
    series = times_series(TIMES_FINAL)
    return {
        str(state): (series[str(state)], row["population"], row["intervention"])
        for state, row in state_policies().iterrows()
    }


def weekly_totals(series: CaseSeries, end: pd.Timestamp) -> pd.Series:
    """New cases in each whole week that ends on `end`'s weekday."""
    totals = pd.Series(series.cumulative, series.dates).asfreq("D").ffill()
    return totals[totals.index.day_of_week == end.day_of_week].diff().dropna()


def fit_adaptive(known: CaseSeries, population: int) -> Fit:
    """The default model, on chains that are long enough for a score."""
    model, cautions = allow_for_newest(adaptive_model(known, population))
    fit = estimate_carefully(model, ADAPTIVE_RUN, lambda c: c.max_r_hat <= R_HAT_LIMIT)
    return fit.amended(cautions=cautions)


def forecast(model: str, known: CaseSeries, population: int, intervention: pd.Timestamp) -> Result:
    """Quantiles [horizon, level] from `known`, which ends on the forecast date."""
    if model in ("baseline", "damped_growth"):
        rule = hub_baseline if model == "baseline" else damped_growth
        return {"quantiles": rule(weekly_totals(known, known.end).to_numpy()).tolist()}
    if model == "adaptive":
        fit = fit_adaptive(known, population)
    else:
        # No series is refused for its irregularities here: every forecast must be scored.
        known = known.between(max(known.start, pd.Timestamp(START)))
        paper = PaperModel(known, population, d=(intervention - known.start).days + 1)
        fit = estimate(paper, PAPER_RUN, warn=False)
    return {
        "quantiles": np.quantile(weekly_cases(fit), QUANTILES, axis=0).T.tolist(),
        "max_r_hat": fit.convergence.max_r_hat,
        "divergences": fit.convergence.divergences,
    }


def backtest(
    regions: Mapping[str, Region],
    dates: Iterable[pd.Timestamp] = SCORED_DATES,
    models: Iterable[str] = MODELS,
    folder: Path | None = None,
    scheduler: str | None = None,
) -> pd.DataFrame:
    """One row for each model, region, date (a Saturday) and horizon, with quantiles and scores."""
    keys = [(model, name, date) for date in dates for name in regions for model in models]
    jobs = {
        f"{model} {name} {date:%Y%m%d}": (
            model,
            regions[name][0].between(end=date),
            *regions[name][1:],
        )
        for model, name, date in keys
    }
    results = run_every_job(forecast, jobs, folder, scheduler)
    rows = []
    for (model, name, date), result in zip(keys, results.values(), strict=True):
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
    mixed = (scores["max_r_hat"] <= R_HAT_LIMIT).where(scores["max_r_hat"].notna()).astype(float)
    table = (
        scores.assign(r_hat_ok=mixed)
        .groupby(keys, sort=False)
        .agg(
            forecasts=("wis", "size"),
            coverage_50=("coverage_50", "mean"),
            coverage_95=("coverage_95", "mean"),
            wis=("wis", "mean"),
            r_hat_ok=("r_hat_ok", "mean"),
        )
    )
    table.insert(1, "relative_wis", table["wis"] / table.loc["baseline"]["wis"])
    return table.reset_index()
