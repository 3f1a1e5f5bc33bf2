"""Figures for a user's region, and for many regions at once."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from sihc_ext.region.answer.overview import PAGE_WIDTH, fix_margins, heading
from sihc_ext.region.answer.reopening import PERCENT
from sihc_paper.plots import style
from sihc_paper.plots.style import (
    BLUE,
    GREY,
    INK,
    ORANGE,
    RED,
    WIDTH,
    band,
    observed_points,
    styled,
)


@styled
def reopening_costs(costs: pd.DataFrame, days: int, region: str, warned: bool) -> Figure:
    """The percent more cases in the `days` after each date. A count would mostly show the forecast."""
    rows = costs[costs["quantity"] == PERCENT]
    figure, ax = style.single(0.7 + 0.35 * len(rows))
    figure.set_figwidth(PAGE_WIDTH)
    places = np.arange(len(rows))
    ax.hlines(places, rows["lower"], rows["upper"], color=BLUE, alpha=0.4, linewidth=4)
    ax.plot(rows["median"], places, "o", color=BLUE, markersize=6)
    ax.set_yticks(places, rows["date"].dt.strftime("%Y-%m-%d"))
    ax.set(ylim=(len(rows) - 0.5, -0.5), ylabel="Reopening on")
    ax.set_xlim(left=min(0, ax.dataLim.x0))
    ax.set_xlabel(f"More cases in the next {days} days than if closed\n(median and 95% interval)")
    ax.xaxis.set_major_locator(MaxNLocator(5))
    ax.xaxis.set_major_formatter("{x:,g}%")
    heading(figure, region, warned)
    fix_margins(figure, left=1.15, bottom=0.65)
    return figure


@styled
def small_multiples(curves: pd.DataFrame, table: pd.DataFrame) -> Figure:
    """Fitted against reported daily cases in each state. A flagged fit is drawn in red."""
    columns = min(len(table), 6)
    figure, axes = style.panels(list(table["state"]), columns, 1.1 if len(table) > 6 else 2.2)
    figure.set_figwidth(10.5 if len(table) > 6 else style.WIDTH)
    flagged = dict(zip(table["state"], table["flag"] != "", strict=True))
    for state, ax in axes.items():
        rows = curves[curves["state"] == state]
        ax.plot(rows["date"], rows["cases"], ".", ms=2, color=GREY, label="Reported")
        shade, label = (RED, "Flagged fit") if flagged[state] else (BLUE, "Fit")
        band(ax, rows, shade, linewidth=1.1, label=f"{label}, with 95% interval")
        ax.set_title(state + " (!)" * flagged[state], size=8, color=RED if flagged[state] else INK)
        ax.set_xticks(pd.to_datetime(["2020-04-01", "2020-05-01"]), ["Apr 1", "May 1"])
        ax.yaxis.set_major_locator(MaxNLocator(3))
        ax.tick_params(labelsize=7)
        style.count_axis(ax)
    figure.supylabel("Confirmed cases per day, 2020")
    style.legend_below(figure)
    return figure


@styled
def two_models(curves: Mapping[str, pd.DataFrame], observed: pd.DataFrame) -> Figure:
    """California's daily cases and R(t), one column for each model."""
    figure = Figure(figsize=(WIDTH, 4.8))
    grid = figure.subplots(2, 2, sharex=True, sharey="row", height_ratios=[3, 2])
    for (name, table), (cases, growth) in zip(curves.items(), grid.T, strict=True):
        rows = dict(list(table.groupby("quantity")))
        band(cases, rows["expected_cases"], ORANGE, label="Mean cases and R(t), with 95% interval")
        observed_points(cases, observed, "new_cases")
        band(growth, rows["rt"], ORANGE)
        growth.axhline(1, color=GREY, linestyle="--", linewidth=0.8)
        style.mark_end_of_data(growth, observed.loc[observed["fitted"], "date"].max())
        style.date_axis(growth)
        cases.set_title(name)
    grid[0, 0].set(yscale="log", ylabel="Cases per day in California (log scale)")
    grid[0, 0].yaxis.set_major_formatter("{x:,.0f}")
    grid[1, 0].set_ylabel("$R(t)$")
    style.legend_below(figure)
    return figure
