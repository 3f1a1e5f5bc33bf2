"""What the incomplete reports will come to, once the rest is in."""

import numpy as np
import pandas as pd

from sihc.compiling import Array
from sihc.summaries import LEVELS, interval
from sihc_ext.common.fit import Fit
from sihc_ext.region.adaptive.model import AdaptiveModel


def final_counts(fit: Fit) -> tuple[pd.DataFrame, Array]:
    """The reports that may still change, and draws of their final counts, [draw, report].

    A report's own rate is Gamma around the model's mean. What is in updates that rate, and what
    is missing is Poisson at it.
    """
    model, draws = fit.model, fit.draws
    if not (isinstance(model, AdaptiveModel) and len(model.completeness)):
        return fit.series.reports.head(0), np.empty((1, 0))
    rows, paths = model.completeness.newest(fit.series.regular_reports), fit.paths()
    factors = np.exp(draws["reporting"][:, :-1]) * draws["weekday"][:, paths.dates.day_of_week[1:]]
    totals = np.cumsum(np.pad(paths.expected_cases[:, 1:] * factors, ((0, 0), (1, 0))), axis=1)
    ends = paths.dates.get_indexer(rows["date"])
    days, seen = rows["days"].to_numpy(), rows["cases"].to_numpy()
    mean = np.maximum(totals[:, ends] - totals[:, ends - days], 1e-9)
    size, share = np.outer(draws["size"], days), draws["completeness"]
    rng = np.random.default_rng(fit.seed)
    rate = rng.gamma(size + seen, 1 / (size / mean + share))
    missing = rng.poisson(rate * np.maximum(1 - share, 0))
    return rows, np.round(seen / np.maximum(share, 1)) + missing


def nowcast(fit: Fit) -> pd.DataFrame:
    """Columns date, days, reported, and the final count's median, lower and upper."""
    rows, finals = final_counts(fit)
    table = rows.rename(columns={"cases": "reported"}).assign(**interval(finals))
    return table[["date", "days", "reported", *LEVELS]].reset_index(drop=True)
