"""Figures for a user's region, and for many regions at once."""

from collections.abc import Mapping

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from sihc.plots import style
from sihc.plots.style import BLUE, GREY, INK, ORANGE, RED, WIDTH, band, observed_points, styled


def _heading(figure: Figure, region: str, warned: bool) -> None:
    text = region[:60] + ("  (do not trust this fit: see its warning)" if warned else "")
    figure.suptitle(text, parse_math=False, weight="bold", color=RED if warned else INK)


@styled
def overview(
    curves: pd.DataFrame, reported: pd.DataFrame, level: float, region: str, warned: bool
) -> Figure:
    """Daily cases, I and R(t), from the first day of data to the end of the forecast."""
    titles = ["Confirmed cases", "Unidentified infectious people", "Reproduction number"]
    figure, axes = style.panels(titles, columns=1, height=2.0, sharex=True)
    cases, infectious, growth = axes.values()
    rows = dict(list(curves.groupby("quantity")))
    # A backlog would flatten everything else, so it is drawn at the edge of the panel.
    top = max(
        reported.loc[reported["kind"] == "regular", "per_day"].max(),
        rows["expected_cases"]["upper"].max(),
    )
    reported = reported.assign(per_day=reported["per_day"].clip(0, 1.05 * top))
    for regular, own in reported.groupby(reported["kind"] == "regular"):
        look = ("o", "Reported") if regular else ("x", "Irregular report (may be off scale)")
        cases.plot(own["date"], own["per_day"], look[0], ms=3, color=INK, label=look[1])
    band(cases, rows["expected_cases"], BLUE, label="Model: median and 95% interval")
    band(infectious, rows["infectious_per_100k"], BLUE)
    band(growth, rows["rt"], BLUE)
    infectious.axhline(
        level, color=RED, linestyle="--", linewidth=1, label=f"{level:g} per 100,000"
    )
    growth.axhline(1, color=GREY, linestyle="--", linewidth=1)
    for ax, unit in zip(axes.values(), ("Per day", "Per 100,000", "$R(t)$"), strict=True):
        style.mark_end_of_data(ax, reported["date"].max())
        style.date_axis(ax)
        style.count_axis(ax, unit)
    _heading(figure, region, warned)
    style.legend_below(figure, columns=3)
    return figure


@styled
def reopening_costs(costs: pd.DataFrame, until: pd.Timestamp, region: str, warned: bool) -> Figure:
    rows = costs[costs["quantity"] == "excess_cases"]
    figure, ax = style.single(1.4 + 0.35 * len(rows))
    labels = rows["date"].dt.strftime("%Y-%m-%d")
    ax.hlines(labels, rows["lower"], rows["upper"], color=BLUE)
    ax.plot(rows["median"], labels, "o", color=BLUE)
    ax.set(ylim=(len(rows) - 0.5, -0.5), ylabel="Reopening date")
    ax.set_xlim(left=min(0, rows["lower"].min()))
    ax.set_xlabel(f"Extra confirmed cases by {until:%Y-%m-%d} (median and 95% interval)")
    ax.xaxis.set_major_formatter("{x:,.0f}")
    _heading(figure, region, warned)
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
