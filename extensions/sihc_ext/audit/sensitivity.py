"""Refit with one assumption changed at a time."""

import math
import warnings
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pandas as pd

from sihc.chains import one_blas_thread
from sihc.fitting import REGION_RUN, estimate_carefully
from sihc.model import Model, PaperModel
from sihc.summaries import SAFE_LEVEL, interval, mondays
from sihc_ext.audit.dates import first_under, recommended_dates
from sihc_ext.audit.short_chains import JUNE_1, LATEST
from sihc_paper import readable
from sihc_paper.settings import SEPTEMBER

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


def sensitivity(
    models: Mapping[str, PaperModel],
    seed: int = 1,
    structures: Mapping[str, Mapping[str, Model]] | None = None,
) -> pd.DataFrame:
    """A row for each of `variations` and each state, with its dates and the interval of its D_C.

    `structures` are further settings, by name: each state's model of another form, with the same
    prior of D_C.
    """
    varied = {state: variations(model) for state, model in models.items()}
    settings: dict[str, Mapping[str, Model]] = {
        x: {state: varied[state][x] for state in models} for x in varied[next(iter(models))]
    }
    settings |= structures or {}
    days = mondays(pd.Timestamp(SEPTEMBER.end), LATEST)
    run = replace(REGION_RUN, seed=seed, progress=False)

    def refitted(setting: str) -> pd.DataFrame:
        rows, paths = [], {}
        for state, model in settings[setting].items():
            centre, width = varied[state].get(setting, models[state]).priors.D_C
            fit = estimate_carefully(model, run)
            paths[state] = fit.paths(LATEST)
            rows.append(
                {"setting": setting, "state": state}
                | interval(fit.draws["D_C"])
                | {
                    "prior_centre": centre,
                    "sd_ratio": np.log(fit.draws["D_C"]).std() / width,
                    "infectious_june_1": np.median(paths[state].on(JUNE_1, "infectious_per_100k")),
                    "converged": fit.convergence.ok,
                }
                | first_under(paths[state], days, SAFE_LEVEL).columns("under_20")
            )
        dates = recommended_dates(paths, SEPTEMBER).drop(columns=["level", "published"])
        return pd.DataFrame(rows).merge(dates, how="left")

    # Two at a time, so that one's chains keep the cores busy while the other projects.
    # Both threads set and reset BLAS and the warning filters, so those are restored out here.
    with one_blas_thread(), warnings.catch_warnings(), ThreadPoolExecutor(2) as pool:
        table = pd.concat(pool.map(refitted, settings), ignore_index=True)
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
