"""Tidy tables of several states' results, each with a first column `state`."""

from collections.abc import Callable, Mapping
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from sihc.counts import Counts
from sihc.posterior import FittedModel
from sihc.projection import PER, Paths
from sihc.summaries import LEVELS, interval, trajectories

Item = TypeVar("Item")
Fits = Mapping[str, FittedModel]


def by_state(items: Mapping[str, Item], table: Callable[[Item], pd.DataFrame]) -> pd.DataFrame:
    """Stack one table for each state, under a first column `state`."""
    tables = {state: table(item) for state, item in items.items()}
    return pd.concat(tables, names=["state", None]).reset_index(level=0).reset_index(drop=True)


def curves(paths: Mapping[str, Paths], *quantities: str) -> pd.DataFrame:
    """Columns state, date, quantity, median, lower and upper."""
    return by_state(paths, lambda one: trajectories(one, quantities))


def observed(series: Mapping[str, Counts], fits: Fits) -> pd.DataFrame:
    """Columns state, date, confirmed_per_100k, new_cases (a day), and whether the fit saw the date."""

    def table(state: str) -> pd.DataFrame:
        model, frame = fits[state].model, series[state].to_frame()
        return frame.assign(
            confirmed_per_100k=frame["cases"] * PER / model.population,
            new_cases=frame["cases"].diff() / frame["date"].diff().dt.days,
            fitted=frame["date"] <= model.series.end,
        )

    return by_state({state: state for state in fits}, table)


def next_weeks(paths: Mapping[str, Paths], counts: Mapping[str, Counts], end: str) -> pd.DataFrame:
    """The new cases after `end`, the last fitted day, beside each state's projection of them.

    The columns are state, days, reported, median, lower, upper and covered. A state with no later
    count is left out, and so is one whose later counts may lack some days.
    """
    rows = []
    for state, series in counts.items():
        has_gap = any(day > pd.Timestamp(end) for day in getattr(series, "unsure", ()))
        if (days := (series.end - pd.Timestamp(end)).days) > 0 and not has_gap:
            reported = series.cumulative[-1] - series.between(end=end).cumulative[-1]
            new = paths[state].on(series.end, "confirmed") - paths[state].on(end, "confirmed")
            rows.append({"state": state, "days": days, "reported": reported} | interval(new))
    table = pd.DataFrame(rows, columns=["state", "days", "reported", *LEVELS])
    return table.assign(covered=table["reported"].between(table["lower"], table["upper"]))


def crossing(future: pd.DataFrame, levels: Any) -> dict[str, Any]:
    """The posterior of the first day at or under a level. A day past the last column is NaT.

    `future` has a row for each draw and a column for each day, and `levels` a value for each draw.
    """
    is_low = future.to_numpy() <= np.reshape(levels, (-1, 1))
    first = np.where(is_low.any(axis=1), is_low.argmax(axis=1), future.shape[1])
    days = {x: np.quantile(first, share, method="inverted_cdf") for x, share in LEVELS.items()}
    dates = {f"crossing_{x}": [*future.columns, pd.NaT][k] for x, k in days.items()}
    return dates | {"probability_by_horizon": is_low.any(axis=1).mean()}
