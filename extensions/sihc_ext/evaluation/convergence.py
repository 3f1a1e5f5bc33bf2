"""How often does a default fit converge, on the kinds of series that people bring?"""

from collections.abc import Mapping
from dataclasses import asdict, replace
from pathlib import Path

import pandas as pd

from sihc.counts import DAY
from sihc.fitting import REGION_RUN
from sihc_ext.common.jobs import Result, run_batch
from sihc_ext.evaluation import defaults
from sihc_ext.evaluation.backtest import Region
from sihc_ext.series.case_series import CaseSeries

DAILY_DATES = ("2020-05-24", "2020-12-06", "2021-06-20", "2022-02-13")
WEEKLY_DATES = ("2020-08-15", "2021-04-17")


def hard_series(series: CaseSeries) -> dict[tuple[str, str], CaseSeries]:
    """By kind and last day."""
    found = {("daily", day): series.between(end=day) for day in DAILY_DATES}
    for day in WEEKLY_DATES:
        known = series.between(end=day)
        found["weekly", day] = replace(
            known, dates=known.dates[::-7][::-1], cumulative=known.cumulative[::-7][::-1]
        )
    first_weeks = series.between(end=series.start + 27 * DAY)
    return found | {("first four weeks", f"{first_weeks.end:%Y-%m-%d}"): first_weeks}


def default_fit(series: CaseSeries, population: int) -> Result:
    result = defaults.default_fit(series, population, draws=REGION_RUN.draws)
    return asdict(result.convergence) | {
        "converged": result.convergence.ok,
        "misfit": result.misfit is not None,
    }


def convergence_rates(regions: Mapping[str, Region], folder: Path | None = None) -> pd.DataFrame:
    """One row for each kind of series. A refused series counts as not converged."""
    jobs = {
        f"{kind}: {name} {day}": (one, population)
        for name, (series, population, _) in regions.items()
        for (kind, day), one in hard_series(series).items()
    }
    table = pd.DataFrame(run_batch(default_fit, jobs, folder).values())
    table = table.assign(
        kind=[job.split(":")[0] for job in jobs], converged=table["converged"].eq(True)
    )
    return (
        pd.concat([table, table.assign(kind="all")])
        .groupby("kind", sort=False)
        .agg(
            fits=("converged", "size"),
            converged=("converged", "mean"),
            largest_r_hat=("max_r_hat", "max"),
        )
        .reset_index()
    )
