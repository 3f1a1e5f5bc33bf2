"""The quantities that Tian et al. report, from our fits, beside the printed values."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import lru_cache
from typing import TypeVar

import numpy as np
import pandas as pd

from sihc.data.series import CaseSeries
from sihc.models.base import Paths
from sihc.paper import readable
from sihc.paper.published import RECOMMENDED_DATES, published
from sihc.paper.versions import Version
from sihc.posterior.decisions import SAFE_LEVEL, first_under, level_on, mondays, probability_under
from sihc.posterior.fit import Fit
from sihc.posterior.summaries import LEVELS, interval, trajectories

Item = TypeVar("Item")
Fits = Mapping[str, Fit]
MOST_COLUMNS = 4  # States in a table for reading. With more, each has a row.


def by_state(items: Mapping[str, Item], table: Callable[[Item], pd.DataFrame]) -> pd.DataFrame:
    """Stack one table for each state, under a first column `state`."""
    tables = {state: table(item) for state, item in items.items()}
    return pd.concat(tables, names=["state", None]).reset_index(level=0).reset_index(drop=True)


class _Projections(Mapping[str, Paths]):
    """Each takes about 100 MB, so it is made when it is needed, and only a few are kept."""

    def __init__(self, fits: Fits, until: str) -> None:
        self._states = tuple(fits)
        self._project = lru_cache(maxsize=6)(lambda state: fits[state].paths(until))

    def __getitem__(self, state: str) -> Paths:
        return self._project(state)

    def __iter__(self) -> Iterator[str]:
        return iter(self._states)

    def __len__(self) -> int:
        return len(self._states)


def projections(fits: Fits, version: Version, until: str | None = None) -> Mapping[str, Paths]:
    """Each state's paths without a reopening, to the study's horizon or to `until`."""
    return _Projections(fits, until or version.horizon)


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
    return pd.DataFrame(rows, columns=["state", *LEVELS]).assign(quantity="aer_percent")


def next_weeks(
    paths: Mapping[str, Paths], counts: Mapping[str, CaseSeries], end: str
) -> pd.DataFrame:
    """Score each projection on the new cases that came after the data.

    Parameters
    ----------
    paths, counts
        Each state's projection, and its counts up to the last day to score.
    end
        The last day that was fitted. A state with no later count is left out.

    Returns
    -------
    Columns state, days, reported, the projection's median, lower and upper, and covered.
    """
    rows = []
    for state, series in counts.items():
        if (days := (series.end - pd.Timestamp(end)).days) > 0:
            reported = series.cumulative[-1] - series.between(end=end).cumulative[-1]
            new = paths[state].on(series.end, "confirmed") - paths[state].on(end, "confirmed")
            rows.append({"state": state, "days": days, "reported": reported} | interval(new))
    table = pd.DataFrame(rows, columns=["state", "days", "reported", *LEVELS])
    return table.assign(covered=table["reported"].between(table["lower"], table["upper"]))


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


def recommended_dates(
    paths: Mapping[str, Paths], version: Version, unsound: Iterable[str] = ()
) -> pd.DataFrame:
    """The first Monday on which each state's median is at or under the benchmark's level.

    Parameters
    ----------
    paths, version
        The states' projections, and the study, which names the benchmark and its date.
    unsound
        The states whose fits are not to be trusted. They get no date, and nor does any other if
        the benchmark is among them.

    Returns
    -------
    Columns state, level, date, published (for the paper alone), date_earliest and date_latest. The
    last two differ where the date is too close to call.
    """
    level, error = level_on(paths[version.benchmark], version.benchmark_date)
    days, rows = mondays(pd.Timestamp(version.end), paths[version.benchmark].dates[-1]), []
    for state in [x for x in paths if x != version.benchmark] or paths:
        trusted = {state, version.benchmark}.isdisjoint(unsound)
        found = first_under(paths[state], days if trusted else [], level, error)
        rows.append({"state": state, "level": level} | found.columns("date"))
    table = pd.DataFrame(rows)
    if version.is_paper:
        printed = table["state"].map(RECOMMENDED_DATES[version.name])
        table.insert(3, "published", pd.to_datetime(printed))
    return table


def chances_of_safe_level(paths: Mapping[str, Paths], version: Version) -> pd.DataFrame:
    days = mondays(pd.Timestamp(version.end), version.horizon)
    return by_state(paths, lambda one: probability_under(one, SAFE_LEVEL, days))


def beside_published(ours: pd.DataFrame, version: Version, key: str = "quantity") -> pd.DataFrame:
    """Add columns published_median, published_lower and published_upper. `key` names the rows.

    A study other than the paper has no published values, so its table is left as it is.
    """
    if not version.is_paper:
        return ours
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
    texts = {"ours": readable.ours(table, digits)}
    if "published_median" in table:
        texts["published"] = readable.published(table)
    elif table["state"].nunique() > MOST_COLUMNS or table.empty:
        return by_rows(table.assign(text=texts["ours"], label=label), "text", "label")
    lines = pd.concat(
        pd.DataFrame({rows: label, "source": source, "state": table["state"], "text": text})
        for source, text in texts.items()
    ).sort_index(kind="stable")
    wide = lines.pivot_table("text", [rows, "source"], "state", aggfunc="first", sort=False)
    wide = wide if len(texts) > 1 else wide.droplevel("source")
    return wide[(wide != "").any(axis=1)].rename_axis(columns=None).reset_index()


def by_rows(table: pd.DataFrame, values: str, columns: str) -> pd.DataFrame:
    """A table for reading, with one row for each state."""
    wide = table.pivot_table(values, "state", columns, aggfunc="first", sort=False)
    return wide.rename_axis(columns=None).reset_index()
