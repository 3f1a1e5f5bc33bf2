"""Summaries of draws: a median and a central 95% interval, and a check against the counts."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from sihc.chains import Draws
from sihc.compiling import Array
from sihc.counts import DAY, Date
from sihc.diagnostics import ess, r_hat
from sihc.projection import Paths

LEVELS = {"median": 0.5, "lower": 0.025, "upper": 0.975}
QUANTITIES = (
    "infectious",
    "infectious_per_100k",
    "confirmed",
    "confirmed_per_100k",
    "new_infections",
    "expected_cases",
    "new_cases",
    "infected_percent",
    "unconfirmed_percent",
    "alpha",
    "rt",
    "paper_scale_per_100k",
)
SAFE_LEVEL = 20.0  # Unidentified infectious people per 100,000: the paper's guideline.
PAPER_SCALE = "paper_scale_per_100k"
# Over this many recent days, fitted and reported cases may differ by at most this factor.
TOLERANCES = {14: 1.5, 7: 2.0}
POISSON_SDS = 3.0  # In a small place, a gap must also be too large for chance.


def interval(draws: Array) -> dict[str, Array]:
    """`median`, `lower` and `upper` over the first axis."""
    return dict(zip(LEVELS, np.quantile(draws, list(LEVELS.values()), axis=0), strict=True))


def parameter_table(posterior: Draws) -> pd.DataFrame:
    """One row for each scalar, [chain, draw], that is not fixed."""
    free = {name: x for name, x in posterior.items() if x.ndim == 2 and np.ptp(x) > 0}
    return pd.DataFrame(
        {"parameter": name, **interval(x.ravel()), "ess": ess(x), "r_hat": r_hat(x)}
        for name, x in free.items()
    )


def trajectories(paths: Paths, quantities: Iterable[str] = QUANTITIES) -> pd.DataFrame:
    """Columns date, quantity, median, lower and upper."""
    tables = [
        pd.DataFrame({"date": paths.dates, "quantity": name} | interval(paths[name]))
        for name in quantities
    ]
    return pd.concat(tables).dropna().reset_index(drop=True)


def mondays(after: pd.Timestamp, until: Date) -> pd.DatetimeIndex:
    """The Mondays later than `after`, up to and including `until`."""
    return pd.date_range(after + DAY, until, freq="W-MON")


def recent_misfit(paths: Paths, table: pd.DataFrame, shares: Array | None = None) -> str | None:
    """A sentence when the reports that the model expects are far from those in `table`.

    `shares`, [draw, report], is how much of each of the newest reports is thought to be in.
    """
    totals = np.cumsum(np.nan_to_num(paths.expected_cases), axis=1)
    ends = paths.dates.get_indexer(table["date"])
    expected = totals[:, ends] - totals[:, ends - table["days"].to_numpy()]
    if shares is not None and shares.ndim == 2:
        expected[:, -shares.shape[1] :] *= shares
    table = table.assign(fitted=np.median(expected, axis=0))
    for days, factor in TOLERANCES.items():
        recent = table[table["date"] > paths.dates[-1] - days * DAY]
        fitted, reported = recent["fitted"].sum(), recent["cases"].sum()
        low, high = sorted((fitted, reported))
        if high > factor * low and high - low > POISSON_SDS * np.sqrt(high):
            covered = recent["days"].sum()
            when = f"its {covered} newest fitted" if covered != days else f"the last {days}"
            return (
                f"The model does not fit the recent counts: it gives {fitted:,.0f} cases in {when} days, "
                f"where {reported:,.0f} were reported. Do not use its estimate of the infectious, "
                "or its forecasts."
            )
    return None
