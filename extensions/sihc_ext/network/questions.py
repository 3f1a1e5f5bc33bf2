"""How well does a network forecast, and who pays when one part of it reopens?"""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from sihc.counts import Date
from sihc.projection import Reopening
from sihc.summaries import interval
from sihc_ext.common.scoring import QUANTILES, hub_baseline, score
from sihc_ext.network.fit import NetworkFit

COPIES = 4  # Reports simulated from each projected draw.


def holdout_scores(fit: NetworkFit, cases: pd.DataFrame, ends: Sequence[str]) -> dict[str, float]:
    """Score each region's new cases in the periods that close on `ends`, with the diagnostics."""
    network = fit.model.network
    totals = cases.pivot(index="date", columns="region", values="cases")[network.population.index]
    edges = pd.DatetimeIndex([network.end, *ends])
    truth, days = np.diff(totals.loc[edges], axis=0), np.diff(edges).astype("m8[D]").astype(float)

    paths = fit.paths(edges[-1])
    means = np.diff(paths.cases[:, paths.dates.get_indexer(edges)], axis=1)
    size = fit.model.name_draws(fit.projected)["size"][:, None, None] * days[:, None]
    rng = np.random.default_rng(fit.seed)
    counts = rng.negative_binomial(size, size / (size + means), (COPIES, *means.shape))
    ours = score(np.moveaxis(np.quantile(counts, QUANTILES, axis=(0, 1)), 0, -1), truth)

    weeks = np.diff(network.cases.to_numpy()[::-7][::-1], axis=0).T
    flat = np.stack([hub_baseline(past)[: len(ends)] for past in weeks], axis=1)
    return {
        "holdout_wis": ours["wis"].mean(),
        "coverage_95": ours["coverage_95"].mean(),
        "max_r_hat": fit.convergence.max_r_hat,
        "min_ess": fit.convergence.min_ess,
        "divergences": fit.convergence.divergences,
        "baseline_wis": score(flat * days[:, None, None] / 7, truth)["wis"].mean(),
    }


def spillover(
    fit: NetworkFit, groups: pd.Series, reopen: Date | Reopening, until: Date
) -> pd.DataFrame:
    """Extra expected cases in each group of regions, when one group reopens and the rest do not."""
    groups = groups[fit.model.network.population.index]
    closed, rows = fit.paths(until).cases[:, -1].copy(), []
    for opener in groups.unique():
        extra = fit.paths(until, reopen, groups.index[groups == opener]).cases[:, -1] - closed
        rows += [
            {"reopens": opener, "affected": group} | interval(extra[:, groups == group].sum(axis=1))
            for group in groups.unique()
        ]
    return pd.DataFrame(rows)
