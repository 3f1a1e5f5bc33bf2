"""Every estimate that a version of the paper prints, beside ours, with a verdict."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from sihc.counts import Counts
from sihc.dynamics import DAYS_TO_HEAL
from sihc.posterior import FittedModel
from sihc.projection import Paths
from sihc.summaries import LEVELS, interval
from sihc_ext.common.fit import Fit
from sihc_paper import readable as text
from sihc_paper.published import beside_published, judge, published
from sihc_paper.settings import Settings
from sihc_paper.tables import Fits, by_state


def _estimates(fit: FittedModel, version: Settings) -> pd.DataFrame:
    """Our value of each quantity that the version prints for this state, except the AER."""
    paths = fit.paths(version.horizon)
    weekly = np.diff([paths.on(day, "infectious_per_100k") for day in version.mondays], axis=0)
    undated = fit.draws | {
        "lowest_alpha": fit.draws["alpha0"] * (1 - fit.draws["eta"]),
        "lowest_rt": paths.rt.min(axis=1),
        "weekly_fall_per_100k": -weekly.mean(axis=0),
    }
    costs = Fit.of(fit).reopening_cost(version.reopenings, version.horizon)
    costs = costs.set_index(["quantity", "date"])
    printed = published(version.name)
    printed = printed[printed["state"] == fit.model.series.region]
    rows = []
    for quantity, date in zip(printed["quantity"], printed["date"], strict=True):
        if quantity.startswith("excess"):
            numbers = costs.loc[(quantity, date)].to_dict()
        elif quantity != "aer_percent":
            numbers = interval(undated[quantity] if pd.isna(date) else paths.on(date, quantity))
        else:
            continue
        rows.append({"quantity": quantity, "date": date} | numbers)
    return pd.DataFrame(rows)


def forecast_error(paths: Mapping[str, Paths], later: Mapping[str, Counts]) -> pd.DataFrame:
    """The average relative error of the median cumulative count over `later`, in percent."""
    rows = []
    for state, series in later.items():
        predicted = np.array([np.median(paths[state].on(day, "confirmed")) for day in series.dates])
        error = 100 * np.mean(np.abs(predicted / series.cumulative - 1))
        rows.append({"state": state, "median": error, "lower": np.nan, "upper": np.nan})
    return pd.DataFrame(rows, columns=["state", *LEVELS]).assign(quantity="aer_percent")


def verdicts(
    fits: Fits, version: Settings, held_out: Mapping[str, Counts] | None = None
) -> pd.DataFrame:
    """One row for each printed estimate. `held_out` is for the version that prints an AER."""
    ours = by_state(fits, lambda fit: _estimates(fit, version))
    if held_out:
        paths = {state: fit.paths(held_out[state].end) for state, fit in fits.items()}
        ours = pd.concat([ours, forecast_error(paths, held_out)], ignore_index=True)
    table = judge(beside_published(ours, version))
    table.insert(0, "version", version.name)
    return table


def row_labels(table: pd.DataFrame) -> pd.Series:
    return table["quantity"] + table["date"].dt.strftime(", %b %d").fillna("")


def readable(table: pd.DataFrame) -> pd.DataFrame:
    """The verdicts as text, to one row for each estimate."""
    return table[["state"]].assign(
        estimate=row_labels(table),
        ours=text.intervals(table),
        published=text.published(table),
        verdict=table["verdict"],
    )


def last_row_readings(fits: Fits, days: int = 28) -> pd.DataFrame:
    """Growth in cases (percent a day) in the last `days` days, as seen and as Table 1 implies.

    Once transmission has fallen, growth is alpha0 (1 - eta) S / N - 1 / D_I. The printed last row
    gives two answers: one if it is D_I, and one if it is D_C as labelled.
    """
    printed = published("september").pivot_table("median", "state", "quantity")

    def row(fit: FittedModel) -> pd.DataFrame:
        values = printed.loc[fit.model.series.region]
        weeks = np.diff(fit.model.series.cumulative[-days - 1 :: 7])
        susceptible = 1 - np.median(fit.paths().infected_percent[:, -days // 2]) / 100
        as_d_i = values["alpha0"] * (1 - values["eta"]) * susceptible - 1 / values["D_I"]
        numbers = {
            "printed": values["D_I"],
            "our_D_I": np.median(fit.draws["D_I"]),
            "our_D_C": np.median(fit.draws["D_C"]),
            "growth_observed": 100 * np.polyfit(np.arange(len(weeks)), np.log(weeks), 1)[0] / 7,
            "growth_if_D_I": 100 * as_d_i,
            "growth_if_D_C": 100 * (as_d_i - 1 / DAYS_TO_HEAL),
        }
        return pd.DataFrame([numbers])

    return by_state(fits, row)
