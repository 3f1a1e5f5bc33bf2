"""Refit with one assumption changed at a time."""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from sihc.models.paper import PaperModel
from sihc.paper import readable
from sihc.paper.audit.short_chains import JUNE_1, LATEST
from sihc.paper.reproduction import recommended_dates
from sihc.paper.versions import SEPTEMBER
from sihc.posterior.decisions import SAFE_LEVEL, first_under, mondays
from sihc.posterior.run import REGION_RUN, estimate
from sihc.posterior.summaries import interval

PAPER = "As in the paper"


def variations(model: PaperModel) -> dict[str, PaperModel]:
    centre, width = model.priors.D_C

    def prior(centre: float, width: float) -> PaperModel:
        return replace(model, priors=replace(model.priors, D_C=(centre, width)))

    return (
        {PAPER: model}
        | {f"D_C prior centred on {days} days": prior(days, width) for days in (3, 4, 7)}
        | {f"D_C prior {p}% wide": prior(centre, math.log1p(p / 100)) for p in (2, 10)}
        | {f"D_H = {days} days": replace(model, D_H=days) for days in (7, 14)}
        | {f"d moved by {days:+} days": replace(model, d=model.d + days) for days in (-3, 3)}
    )


def sensitivity(models: Mapping[str, PaperModel], seed: int = 1) -> pd.DataFrame:
    """One row for each setting and state. `median`, `lower` and `upper` are of D_C."""
    varied, tables = {state: variations(model) for state, model in models.items()}, []
    days = mondays(pd.Timestamp(SEPTEMBER.end), LATEST)
    run = replace(REGION_RUN, seed=seed, progress=False)
    for setting in next(iter(varied.values())):
        rows, paths = [], {}
        for state in models:
            model = varied[state][setting]
            fit = estimate(model, run, target_acceptance=0.9, warn=False)
            paths[state] = fit.paths(LATEST)
            rows.append(
                {"setting": setting, "state": state}
                | interval(fit.draws["D_C"])
                | {
                    "prior_centre": model.priors.D_C[0],
                    "sd_ratio": np.log(fit.draws["D_C"]).std() / model.priors.D_C[1],
                    "infectious_june_1": np.median(paths[state].on(JUNE_1, "infectious_per_100k")),
                    "converged": fit.convergence.ok,
                }
                | first_under(paths[state], days, SAFE_LEVEL).columns("under_20")
            )
        dates = recommended_dates(paths, SEPTEMBER).drop(columns=["level", "published"])
        tables.append(pd.DataFrame(rows).merge(dates, how="left"))
    table = pd.concat(tables, ignore_index=True)
    last = ["under_20", "converged", "date", *table.filter(regex="_(earliest|latest)$")]
    return table[[*table.columns.drop(last), *last]]


def prior_influence(table: pd.DataFrame) -> pd.DataFrame:
    """How much of D_C is the prior's.

    `follows_prior` is the slope of the log posterior median on the log prior centre, and `sd_ratio`
    is the posterior sd over the prior sd. Both are 1 when the data say nothing about D_C.
    """
    moved = table[(table["setting"] == PAPER) | table["setting"].str.contains("centred")]
    return pd.DataFrame(
        {
            "state": state,
            "D_C": rows["median"].iloc[0],
            "follows_prior": np.polyfit(np.log(rows["prior_centre"]), np.log(rows["median"]), 1)[0],
            "sd_ratio": rows["sd_ratio"].iloc[0],
        }
        for state, rows in moved.groupby("state", sort=False)
    )


def dates_table(table: pd.DataFrame) -> pd.DataFrame:
    """For reading: the Monday at California's level, and after it the Monday under 20."""
    date, under = (readable.mondays(table, column) for column in ("date", "under_20"))
    doubt = table["converged"].map({True: "", False: ", unconverged"})
    text = table.assign(text=date + "; " + under + doubt)[table["state"] != "California"]
    wide = text.pivot_table("text", "setting", "state", aggfunc="first", sort=False)
    return wide.reset_index()
