"""Tidy tables of several states' results, each with a first column `state`."""

from collections.abc import Callable, Mapping
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from sihc.counts import DAY, Counts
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
    """Columns state, date, confirmed_per_100k, new_cases (a day), and whether the fit saw the date.

    A report covers so many `days`, and `middle` is their middle.
    """

    def table(state: str) -> pd.DataFrame:
        model, frame = fits[state].model, series[state].to_frame()
        if (reports := getattr(series[state], "reports", None)) is not None:
            # A user's series may only repeat its total on a day with no report.
            frame = frame[frame["date"].isin([series[state].start, *reports["date"]])]
        days = frame["date"].diff().dt.days.fillna(1)
        return frame.assign(
            days=days,
            middle=frame["date"] - (days - 1) / 2 * DAY,
            confirmed_per_100k=frame["cases"] * PER / model.population,
            new_cases=frame["cases"].diff() / days,
            fitted=frame["date"] <= model.series.end,
        )

    return by_state({state: state for state in fits}, table)


def next_weeks(paths: Mapping[str, Paths], counts: Mapping[str, Counts], end: str) -> pd.DataFrame:
    """The new cases since each state's last count up to `end`, beside its projection of them.

    The columns are state, days, reported, median, lower, upper and covered. A state with no later
    count is left out, and so is one whose later counts may lack some days.
    """
    rows = []
    for state, series in counts.items():
        fitted = series.within(series.start, end)
        has_gap = any(day > fitted.end for day in getattr(series, "unsure", ()))
        if (days := (series.end - fitted.end).days) > 0 and not has_gap:
            reported = series.cumulative[-1] - fitted.cumulative[-1]
            first, last = (paths[state].on(x.end, "confirmed") for x in (fitted, series))
            rows.append(
                {"state": state, "days": days, "reported": reported} | interval(last - first)
            )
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
