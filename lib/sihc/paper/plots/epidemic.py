"""The paper's result figures. Each takes tidy tables with a `state` column."""

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from sihc.plots import style
from sihc.plots.style import GREY, INK, LABELS, band, colour, observed_points, styled


def _rows(table: pd.DataFrame, state: str, quantity: str) -> pd.DataFrame:
    return table[(table["state"] == state) & (table["quantity"] == quantity)]


@styled
def daily_cases(daily: pd.DataFrame) -> Figure:
    """Bars of `new_cases`."""
    figure, axes = style.panels(list(daily["state"].unique()), height=2.1)
    for state, ax in axes.items():
        rows = daily[daily["state"] == state]
        ax.bar(rows["date"], rows["new_cases"], color=colour(state))
        style.date_axis(ax)
        style.count_axis(ax, "Confirmed cases per day")
    return figure


@styled
def infections_and_cases(curves: pd.DataFrame, observed: pd.DataFrame) -> Figure:
    """New infections against new confirmed cases: September's Figure 5."""
    figure, axes = style.panels(list(curves["state"].unique()))
    for state, ax in axes.items():
        seen = observed[observed["state"] == state]
        expected = _rows(curves, state, "expected_cases")
        projected = expected[expected["date"] > seen["date"].max()]
        ax.bar(seen["date"], seen["new_cases"], 1, color="#C8C8C8", label="Confirmed, observed")
        band(ax, projected, INK, linestyle="--", linewidth=1, label="Confirmed, projected mean")
        band(ax, _rows(curves, state, "new_infections"), colour(state), label="New infections")
        style.date_axis(ax, most=5 if len(axes) == 4 else 3)
        style.count_axis(ax)
    figure.supylabel("People per day (median and 95% interval)")
    style.legend_below(figure, neutral=True)
    return figure


@styled
def states_together(curves: pd.DataFrame, end: str, level: float, level_label: str) -> Figure:
    """One quantity in every state, against a reference level: September's Figure 6."""
    figure, ax = style.single()
    for state, rows in curves.groupby("state", sort=False):
        band(ax, rows, colour(str(state)), label=state)
    ax.axhline(level, color=INK, linewidth=0.8, linestyle="--", label=level_label)
    style.mark_end_of_data(ax, end)
    style.date_axis(ax)
    style.count_axis(ax, LABELS[curves["quantity"].iloc[0]])
    ax.set_ylim(bottom=0.8 * level if curves["lower"].min() > 0.8 * level else 0)
    ax.legend(loc="upper right", title="Median and 95% interval", alignment="left")
    return figure


@styled
def reopenings(curves: pd.DataFrame, observed: pd.DataFrame) -> Figure:
    """Cumulative cases under each reopening date: September's Figure 7."""
    figure, axes = style.panels(list(curves["state"].unique()), columns=1, height=2.0, sharex=True)
    dates = curves["reopen"].dropna().unique()
    shades = mpl.colormaps["viridis"](np.linspace(0, 0.85, len(dates)))
    for state, ax in axes.items():
        rows = curves[curves["state"] == state]
        band(ax, rows[rows["reopen"].isna()], GREY, label="No reopening")
        for date, shade in zip(dates, shades, strict=True):
            after = rows[(rows["reopen"] == date) & (rows["date"] >= date)]
            band(ax, after, shade, linewidth=1.2, label=f"Reopen {date:%B} {date.day}")
        observed_points(ax, observed[observed["state"] == state], "confirmed_per_100k")
        style.date_axis(ax)
        style.count_axis(ax)
    figure.supylabel(LABELS["confirmed_per_100k"] + " (median and 95% interval)")
    style.legend_below(figure)
    return figure


@styled
def fit_and_projection(curves: pd.DataFrame, observed: pd.DataFrame) -> Figure:
    """C and I per 100,000 against the observed counts: September's Figure 9."""
    figure, axes = style.panels(list(curves["state"].unique()))
    for state, ax in axes.items():
        band(ax, _rows(curves, state, "confirmed_per_100k"), colour(state), label="Confirmed, $C$")
        infectious = _rows(curves, state, "infectious_per_100k")
        band(ax, infectious, colour(state), linestyle="--", label="Unidentified infectious, $I$")
        observed_points(ax, observed[observed["state"] == state], "confirmed_per_100k")
        style.date_axis(ax, most=5 if len(axes) == 4 else 3)
        style.count_axis(ax)
    figure.supylabel("People per 100,000 (median and 95% interval)")
    style.legend_below(figure, neutral=True)
    return figure
