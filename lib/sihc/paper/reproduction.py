"""The quantities that Tian et al. report, from our fits, beside the printed values."""

from collections.abc import Callable, Iterable, Mapping
from typing import TypeVar

import numpy as np
import pandas as pd

from sihc.data.series import CaseSeries
from sihc.models.base import Paths
from sihc.paper import readable
from sihc.paper.published import RECOMMENDED_DATES, published
from sihc.paper.versions import BENCHMARK_DATE, BENCHMARK_STATE, Version
from sihc.posterior.decisions import SAFE_LEVEL, first_under, level_on, mondays, probability_under
from sihc.posterior.fit import Fit
from sihc.posterior.summaries import LEVELS, interval, trajectories

Item = TypeVar("Item")
Fits = Mapping[str, Fit]


def by_state(items: Mapping[str, Item], table: Callable[[Item], pd.DataFrame]) -> pd.DataFrame:
    """Stack one table for each state, under a first column `state`."""
    tables = {state: table(item) for state, item in items.items()}
    return pd.concat(tables, names=["state", None]).reset_index(level=0).reset_index(drop=True)


def projections(fits: Fits, version: Version) -> dict[str, Paths]:
    return {state: fit.paths(version.horizon) for state, fit in fits.items()}


def curves(paths: Mapping[str, Paths], *quantities: str) -> pd.DataFrame:
    """Columns state, date, quantity, median, lower and upper."""
    return by_state(paths, lambda one: trajectories(one, quantities))


def on_dates(paths: Mapping[str, Paths], quantity: str, dates: Iterable[str]) -> pd.DataFrame:
    """Columns state, date, median, lower, upper and quantity."""
    days = pd.to_datetime(list(dates))
    return by_state(
        paths,
        lambda one: pd.DataFrame({"date": day} | interval(one.on(day, quantity)) for day in days),
    ).assign(quantity=quantity)


def observed(series: Mapping[str, CaseSeries], fits: Fits) -> pd.DataFrame:
    """Columns state, date, confirmed_per_100k, new_cases, and whether the fit saw the date."""

    def table(state: str) -> pd.DataFrame:
        model, frame = fits[state].model, series[state].to_frame()
        return frame.assign(
            confirmed_per_100k=frame["cases"] * 100_000 / model.population,
            new_cases=frame["cases"].diff(),
            fitted=frame["date"] <= model.series.end,
        )

    return by_state({state: state for state in fits}, table)


def forecast_error(paths: Mapping[str, Paths], later: Mapping[str, CaseSeries]) -> pd.DataFrame:
    """The average relative error of the median cumulative count over `later`, in percent."""
    rows = []
    for state, series in later.items():
        predicted = np.array([np.median(paths[state].on(day, "confirmed")) for day in series.dates])
        error = 100 * np.mean(np.abs(predicted / series.cumulative - 1))
        rows.append({"state": state, "median": error, "lower": np.nan, "upper": np.nan})
    return pd.DataFrame(rows).assign(quantity="aer_percent")


def reopening_costs(fits: Fits, version: Version, quantity: str) -> pd.DataFrame:
    costs = by_state(fits, lambda fit: fit.reopening_cost(version.reopenings, version.horizon))
    return costs[costs["quantity"] == quantity].reset_index(drop=True)


def reopening_curves(fits: Fits, version: Version) -> pd.DataFrame:
    """Confirmed cases per 100,000 under each reopening date. `reopen` is NaT for staying closed."""

    def table(fit: Fit) -> pd.DataFrame:
        return pd.concat(
            trajectories(fit.paths(version.horizon, date), ["confirmed_per_100k"]).assign(
                reopen=pd.Timestamp(date)
            )
            for date in (None, *version.reopenings)
        )

    return by_state(fits, table)


def recommended_dates(paths: Mapping[str, Paths], version: Version) -> pd.DataFrame:
    """The first Monday on which each state's median is at or under California's of May 8.

    Columns state, level, date, published, date_earliest and date_latest. The last two differ where
    the date is too close to call.
    """
    level, error = level_on(paths[BENCHMARK_STATE], BENCHMARK_DATE)
    table = pd.DataFrame(
        {"state": state, "level": level}
        | first_under(one, mondays(pd.Timestamp(version.end), one.dates[-1]), level, error).columns(
            "date"
        )
        for state, one in paths.items()
        if state != BENCHMARK_STATE
    )
    table.insert(
        3, "published", pd.to_datetime(table["state"].map(RECOMMENDED_DATES[version.name]))
    )
    return table


def chances_of_safe_level(paths: Mapping[str, Paths], version: Version) -> pd.DataFrame:
    days = mondays(pd.Timestamp(version.end), version.horizon)
    return by_state(paths, lambda one: probability_under(one, SAFE_LEVEL, days))


def beside_published(ours: pd.DataFrame, version: Version, key: str = "quantity") -> pd.DataFrame:
    """Add columns published_median, published_lower and published_upper. `key` names the rows."""
    names = {"quantity": key} | {level: f"published_{level}" for level in LEVELS}
    printed = published(version.name).rename(columns=names)
    if "date" not in ours:
        printed = printed[printed["date"].isna()].drop(columns="date")
    return ours.merge(printed, how="left")


def side_by_side(table: pd.DataFrame, rows: str, digits: int | None = None) -> pd.DataFrame:
    """A table for reading: one column for each state, with the published line under ours.

    Ours have the digits that their Monte Carlo error supports, unless `digits` is given.
    """
    label = table[rows].dt.strftime("%b %d") if rows == "date" else table[rows]
    texts = {"ours": readable.ours(table, digits), "published": readable.published(table)}
    lines = pd.concat(
        pd.DataFrame({rows: label, "source": source, "state": table["state"], "text": text})
        for source, text in texts.items()
    ).sort_index(kind="stable")
    wide = lines.pivot_table("text", [rows, "source"], "state", aggfunc="first", sort=False)
    return wide[(wide != "").any(axis=1)].rename_axis(columns=None).reset_index()
