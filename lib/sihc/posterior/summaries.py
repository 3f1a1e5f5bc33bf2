"""Reduce draws to a median and a central 95% interval."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from sihc.models.base import Draws, Paths
from sihc.sampling.diagnostics import diagnose
from sihc.support.compiling import Array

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
TRENDS = (
    "confirmed",
    "confirmed_per_100k",
    "expected_cases",
    "new_cases",
    "rt",
)  # Known without a level.


def interval(draws: Array) -> dict[str, Array]:
    """`median`, `lower` and `upper` over the first axis."""
    return dict(zip(LEVELS, np.quantile(draws, list(LEVELS.values()), axis=0), strict=True))


def parameter_table(posterior: Draws) -> pd.DataFrame:
    """One row for each scalar, [chain, draw], that is not fixed."""
    free = {name: x for name, x in posterior.items() if x.ndim == 2 and np.ptp(x) > 0}
    r_hats, sizes = diagnose(free.values())
    table = pd.DataFrame({"parameter": name} | interval(x.ravel()) for name, x in free.items())
    return table.assign(ess=sizes, r_hat=r_hats)


def trajectories(paths: Paths, quantities: Iterable[str] = QUANTITIES) -> pd.DataFrame:
    """Columns date, quantity, median, lower and upper."""
    tables = [
        pd.DataFrame({"date": paths.dates, "quantity": name} | interval(getattr(paths, name)))
        for name in quantities
    ]
    return pd.concat(tables).dropna().reset_index(drop=True)
