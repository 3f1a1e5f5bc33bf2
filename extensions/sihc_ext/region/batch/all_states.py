"""The paper's model, or a variant of it, for every state, over the paper's dates."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path

import pandas as pd

from sihc.fitting import REGION_RUN, estimate_carefully
from sihc.summaries import LEVELS, trajectories
from sihc_ext.common.fit import Fit
from sihc_ext.common.jobs import Result, run_batch
from sihc_ext.common.us_states import state_policies, times_series
from sihc_ext.region.preparing import paper_model
from sihc_ext.series.case_series import CaseSeries
from sihc_ext.stated import read_model
from sihc_ext.stated.model import StatedModel
from sihc_paper.data import SCORED_DAYS, TIMES_JUNE_2020
from sihc_paper.settings import SEPTEMBER, after
from sihc_paper.tables import next_weeks

START, END = SEPTEMBER.start, SEPTEMBER.end


def fit_region(
    series: CaseSeries, population: int, intervention: str, variant: str | None = None
) -> Result:
    """Fit the counts up to the paper's last day, and score the projection on those after it."""
    paper = paper_model(series.within(START, END), population, intervention)
    model = (
        StatedModel(read_model(variant), paper.series, population, paper.d) if variant else paper
    )
    fit = estimate_carefully(
        model, replace(REGION_RUN, progress=False, threads=1), target_acceptance=0.95
    )
    curves = trajectories(fit.paths(), ["infectious_per_100k", "rt", "expected_cases"])
    latest = curves.groupby("quantity").last()
    estimates = pd.concat([fit.summary().set_index("parameter"), latest.drop("expected_cases")])
    row = {
        name if level == "median" else f"{name}_{level}": float(estimates.loc[name, level])
        for name in estimates.index
        for level in LEVELS
    }
    checks = {
        "max_r_hat": fit.convergence.max_r_hat,
        "min_ess": fit.convergence.min_ess,
        "divergences": fit.convergence.divergences,
        "converged": fit.convergence.ok,
        "fits_recent_counts": fit.misfit is None,
        "flag": " ".join(Fit.of(fit).warnings),
    }
    (scored,) = next_weeks({"": fit.paths(series.end)}, {"": series}, END).to_dict("records")
    checks |= {f"two_weeks_{name}": scored[name] for name in ("reported", *LEVELS, "covered")}
    curve = curves[curves["quantity"] == "expected_cases"].astype({"date": str})
    return {"row": row | checks, "curve": curve.to_dict("list")}


def fit_states(
    states: Iterable[str] | None = None,
    folder: Path | None = None,
    scheduler: str | None = None,
    variant: str | None = None,
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A row for each state, and the fitted and reported daily cases of each. By default, all 50 and DC.

    `folder` keeps finished jobs, and `scheduler` is the address of a Dask cluster. `variant` is a
    model's file, in place of the paper's model.
    """
    if folder and variant:  # An edit to the file must refit.
        folder = folder / read_model(variant).source_hash
    policies = state_policies()
    policies = policies if states is None else policies.loc[list(states)]
    jobs = {}
    for state, policy in policies.iterrows():
        series = times_series(TIMES_JUNE_2020)[str(state)]
        window = series.within(START, after(END, SCORED_DAYS))
        order = f"{policy['intervention']:%Y-%m-%d}"
        jobs[str(state)] = (window, policy["population"], order, variant)
    rows, curves = {}, []
    for state, result in run_batch(fit_region, jobs, folder, scheduler).items():
        failed = {"converged": False, "fits_recent_counts": False, "flag": result.get("error")}
        rows[state] = result.get("row", failed)
        daily = (
            jobs[state][0].between(end=END).to_frame().set_index("date").diff().assign(state=state)
        )
        fitted = pd.DataFrame(result.get("curve"), columns=["date", *LEVELS])
        fitted = fitted.set_index(pd.to_datetime(fitted.pop("date"))).astype(float)
        curves.append(daily.join(fitted).reset_index())
    table = policies.join(pd.DataFrame.from_dict(rows, orient="index")).reset_index()
    return table, pd.concat(curves, ignore_index=True)


def compare_models(tables: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """For each model's table from `fit_states`, the states where it converged and held two weeks.

    A fit that failed counts as a miss. `width` is the median of the intervals' widths over their medians.
    """
    return pd.DataFrame(
        {
            "model": name,
            "states": len(x),
            "converged": x["converged"].sum(),
            "covered": x["two_weeks_covered"].eq(True).sum(),
            "too_high": (x["two_weeks_lower"] > x["two_weeks_reported"]).sum(),
            "too_low": (x["two_weeks_upper"] < x["two_weeks_reported"]).sum(),
            "width": (
                (x["two_weeks_upper"] - x["two_weeks_lower"]) / x["two_weeks_median"].clip(lower=1)
            ).median(),
        }
        for name, x in tables.items()
    )
