"""Score `sihc.estimate_rt` and Cori's estimator on simulated epidemics."""

import warnings
from itertools import product
from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

from sihc.errors import FitWarning
from sihc_ext.common.jobs import Result, run_every_job
from sihc_ext.evaluation.outbreaks import DISEASES, SHAPES, TUNED, Epidemic, at_random, cori
from sihc_ext.rt.estimate import estimate_rt
from sihc_paper.plots import style
from sihc_paper.plots.style import styled

FIRST_SEED, TYPICAL_CASES = 1000, (15, 100, 500)
UNSEEN = "All unseen shapes"


def _score(shape: str, disease: tuple[float, ...], typical: int, seed: int) -> Result:
    """On the days for which Cori's estimator has a value. Both are told the true distributions."""
    epidemic = at_random(shape, disease, typical, seed)
    tables = {
        f"{name}_table": pd.DataFrame(enumerate(x), columns=["day", "probability"])
        for name, x in (("generation", epidemic.generation), ("delay", epidemic.delay))
    }
    with warnings.catch_warnings(action="ignore", category=FitWarning):
        ours = estimate_rt(
            epidemic.table[["date", "cases"]], counts="daily", progress=False, **tables
        )
    theirs = cori(epidemic)
    truth = epidemic.table[epidemic.table["date"].isin(theirs["date"])]
    scores: Result = {"shape": shape, "converged": bool(ours.convergence.ok)}
    for prefix, table in (("", ours.table), ("cori_", theirs)):
        both = truth.merge(table, how="left")
        scores[f"{prefix}mae"] = (both["median"] - both["rt"]).abs().mean(skipna=False)
        scores[f"{prefix}coverage_95"] = both["rt"].between(both["lower"], both["upper"]).mean()
    return scores


def score_all(folder: Path | None = None) -> pd.DataFrame:
    """Mean scores by shape, over every disease and size. Finished jobs are kept in `folder`."""
    settings = enumerate(product(SHAPES, DISEASES, TYPICAL_CASES), start=FIRST_SEED)
    jobs = {str(seed): (*setting, seed) for seed, setting in settings}
    each = pd.DataFrame(run_every_job(_score, jobs, folder).values())
    unseen = each[~each["shape"].isin(TUNED)].assign(shape=UNSEEN)
    groups = pd.concat([each, unseen]).groupby("shape", sort=False)
    table = groups.mean().assign(epidemics=groups.size())
    return table.assign(mae_over_coris=table["mae"] / table["cori_mae"]).reset_index()


@styled
def beside_cori(epidemic: Epidemic, estimate: pd.DataFrame) -> Figure:
    """The true R(t) of `epidemic`, the table of an estimate, and Cori's."""
    figure, ax = style.single()
    style.band(ax, cori(epidemic), style.ORANGE, label="Cori's, centred and shifted")
    style.band(ax, estimate, style.BLUE, label="sihc rt")
    ax.plot(epidemic.table["date"], epidemic.table["rt"], "--", color=style.INK, label="The truth")
    ax.set(xlabel="Date of infection", ylabel="$R(t)$, with 95% intervals")
    style.date_axis(ax)
    style.legend_below(figure)
    return figure
