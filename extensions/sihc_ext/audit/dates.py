"""Notebook 06's rule for the recommended dates, to ask again of other fits and other versions."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from sihc.counts import Date
from sihc.diagnostics import median_error
from sihc.projection import Paths
from sihc.summaries import mondays
from sihc_paper.published import RECOMMENDED_DATES
from sihc_paper.settings import Settings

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


def level_on(paths: Paths, date: Date) -> tuple[float, float]:
    """The median of I per 100,000 on `date`, and that median's Monte Carlo error."""
    draws = paths.on(date, "infectious_per_100k")
    return float(np.median(draws)), median_error(draws)


def first_under(
    paths: Paths, dates: Iterable[pd.Timestamp], level: float, level_error: float = 0.0
) -> Crossing:
    """The first of `dates` on which the median of I per 100,000 is at most `level`.

    `level_error` is the level's own Monte Carlo error, if it is an estimate.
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


def recommended_dates(paths: Mapping[str, Paths], version: Settings) -> pd.DataFrame:
    """Columns state, level, date, published, date_earliest and date_latest."""
    level, error = level_on(paths[version.benchmark], version.benchmark_date)
    days = mondays(pd.Timestamp(version.end), paths[version.benchmark].dates[-1])
    table = pd.DataFrame(
        {"state": state, "level": level} | first_under(one, days, level, error).columns("date")
        for state, one in paths.items()
        if state != version.benchmark
    )
    table.insert(
        3, "published", pd.to_datetime(table["state"].map(RECOMMENDED_DATES[version.name]))
    )
    return table
