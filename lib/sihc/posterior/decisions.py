"""When is a region ready to reopen?"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import pandas as pd

from sihc.data.series import DAY, Date
from sihc.models.base import Paths
from sihc.sampling.diagnostics import arviz

SAFE_LEVEL = 20.0  # Unidentified infectious people per 100,000: the paper's guideline.
PAPER_SCALE = "paper_scale_per_100k"
CLOSE_CALL = 3.0  # A median within this many Monte Carlo errors of a level may be on either side.


class Crossing(NamedTuple):
    """When a level is reached, or None for never. It is too close to call if the bounds differ."""

    date: pd.Timestamp | None
    earliest: pd.Timestamp | None
    latest: pd.Timestamp | None

    def columns(self, name: str) -> dict[str, np.datetime64]:
        """The cells `name`, `name`_earliest and `name`_latest of a table's row."""
        names = (name, f"{name}_earliest", f"{name}_latest")
        return {key: np.datetime64(day, "s") for key, day in zip(names, self, strict=True)}


def mondays(after: pd.Timestamp, until: Date) -> pd.DatetimeIndex:
    """The Mondays later than `after`, up to and including `until`."""
    return pd.date_range(after + DAY, until, freq="W-MON")


def level_on(paths: Paths, date: Date) -> tuple[float, float]:
    """The median of I per 100,000 on `date`, and that median's Monte Carlo error."""
    draws = paths.on(date, "infectious_per_100k")
    return float(np.median(draws)), float(arviz().mcse(draws[None], method="median"))


def first_under(
    paths: Paths, dates: Iterable[pd.Timestamp], level: float, level_error: float = 0.0
) -> Crossing:
    """The first date on which the median of I per 100,000 is at most a level.

    Parameters
    ----------
    paths
        The projection, which must reach the last of `dates`.
    dates
        The dates to choose from, in order.
    level, level_error
        The level per 100,000, and its Monte Carlo error if it is itself an estimate.

    Returns
    -------
    That date, and the earliest and the latest that another seed might have given.
    """
    found: dict[int, pd.Timestamp] = {}
    for date in dates:
        median, error = level_on(paths, date)
        margin = CLOSE_CALL * np.hypot(error, level_error)
        for side in (0, 1, -1):
            if median <= level + side * margin:
                found.setdefault(side, date)
        if -1 in found:
            break
    return Crossing(found.get(0), found.get(1), found.get(-1))


def probability_under(
    paths: Paths, level: float, dates: Iterable[pd.Timestamp], quantity: str = PAPER_SCALE
) -> pd.DataFrame:
    """Columns date and probability."""
    return pd.DataFrame(
        {"date": date, "probability": np.mean(paths.on(date, quantity) < level)} for date in dates
    )
