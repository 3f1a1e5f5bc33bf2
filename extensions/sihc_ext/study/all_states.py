"""The paper's model, or a stated one, for every US state, from the paper's first day."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path

import pandas as pd

from sihc.fitting import REGION_RUN, estimate_carefully
from sihc.summaries import LEVELS, trajectories
from sihc_ext.common.fit import Fit
from sihc_ext.common.jobs import Result, run_batch
from sihc_ext.common.us_states import state_policies
from sihc_ext.region.preparing import paper_model
from sihc_ext.series.case_series import CaseSeries
from sihc_ext.stated.binding import bind
from sihc_ext.stated.files import EXAMPLES, read_model
from sihc_ext.stated.fit import RUN
from sihc_ext.study.backtest import log_wis
from sihc_ext.study.regions import counts_of
from sihc_paper.data import SCORED_DAYS
from sihc_paper.settings import SEPTEMBER, after
from sihc_paper.tables import next_weeks

START, END = SEPTEMBER.start, SEPTEMBER.end


def fit_region(
    series: CaseSeries,
    population: int,
    intervention: str,
    variant: str | None = None,
    end: str = END,
) -> Result:
    """Fit the counts up to `end`, and score the projection on those after it."""
    fitted = series.within(START, end)
    if variant:  # With the defaults of `sihc.fit`.
        model = bind(fitted, population, EXAMPLES / variant, intervention)
        fit = estimate_carefully(model, replace(RUN, progress=False, threads=1))
    else:
        paper = paper_model(fitted, population, intervention)
        fit = estimate_carefully(paper, replace(REGION_RUN, progress=False, threads=1), 0.95)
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
    (scored,) = next_weeks({"": fit.paths(series.end)}, {"": series}, end).to_dict("records")
    checks |= {f"two_weeks_{name}": scored[name] for name in ("reported", *LEVELS, "covered")}
    curve = curves[curves["quantity"] == "expected_cases"].astype({"date": str})
    return {"row": row | checks, "curve": curve.to_dict("list")}


def fit_states(
    states: Iterable[str] | None = None,
    folder: Path | None = None,
    scheduler: str | None = None,
    variant: str | None = None,
    end: str = END,
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A row for each state, and the fitted and reported daily cases of each. By default, all 50 and DC.

    `folder` keeps finished jobs, and `scheduler` is the address of a Dask cluster. `variant` is a
    file in examples/models, in place of the paper's model. `end` is the last day to fit.
    """
    if folder and variant:  # An edit to the file must refit.
        folder = folder / read_model(EXAMPLES / variant).source_hash
    policies = state_policies()
    policies = policies if states is None else policies.loc[list(states)]
    jobs = {}
    for state, policy in policies.iterrows():
        window = counts_of(str(state), {}, end).within(START, after(end, SCORED_DAYS))
        order = f"{policy['intervention']:%Y-%m-%d}"
        jobs[str(state)] = (window, policy["population"], order, variant, end)
    rows, curves = {}, []
    for state, result in run_batch(fit_region, jobs, folder, scheduler).items():
        failed = {"converged": False, "fits_recent_counts": False, "flag": result.get("error")}
        rows[state] = result.get("row", failed)
        totals = jobs[state][0].between(end=end).to_frame().set_index("date")
        fitted = pd.DataFrame(result.get("curve"), columns=["date", *LEVELS])
        fitted = fitted.set_index(pd.to_datetime(fitted.pop("date"))).astype(float)
        curves.append(totals.diff().assign(state=state).join(fitted).reset_index())
    table = policies.join(pd.DataFrame.from_dict(rows, orient="index")).reset_index()
    return table, pd.concat(curves, ignore_index=True)


def compare_models(tables: Mapping[tuple[str, str], pd.DataFrame], baseline: str) -> pd.DataFrame:
    """For each table from `fit_states`, by end and model: the states where it converged and held two weeks.

    A fit that failed counts as a miss. `log_wis` is the mean score where the `baseline` model was
    fitted too, and `relative_wis` its ratio to that model's.
    """
    rows = []
    for (end, name), table in tables.items():
        own, other = (
            x.filter(like="two_weeks_").rename(columns=lambda c: c.removeprefix("two_weeks_"))
            for x in (table, tables[end, baseline])
        )
        both = pd.concat([log_wis(own), log_wis(other)], axis=1).dropna().mean()
        rows.append(
            {
                "end": end,
                "model": name,
                "states": len(table),
                "fitted": own["median"].count(),
                "converged": table["converged"].sum(),
                "covered": own["covered"].eq(True).sum(),
                "too_high": (own["lower"] > own["reported"]).sum(),
                "too_low": (own["upper"] < own["reported"]).sum(),
                "log_wis": both[0],
                "relative_wis": both[0] / both[1],
            }
        )
    return pd.DataFrame(rows)
