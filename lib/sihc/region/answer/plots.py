"""Figures for a user's region, and for many regions at once."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from sihc.plots import style
from sihc.plots.style import BLUE, GREY, INK, ORANGE, RED, WIDTH, band, observed_points, styled

ROOM_ABOVE = 2.5
PAGE_WIDTH = 5.6  # Inches. Narrow, so that the labels can be read on a phone.
MARKS: dict[str, dict[str, Any]] = {
    "regular": {"marker": "o", "ms": 2.5, "color": INK, "label": "Reported"},
    "incomplete": {
        "marker": "o",
        "ms": 3.5,
        "color": RED,
        "mfc": "white",
        "label": "Incomplete or doubtful report",
    },
    "irregular": {"marker": "x", "ms": 4, "color": INK, "label": "Left out (may be off scale)"},
}


def _heading(figure: Figure, region: str, warned: bool) -> None:
    text = "\n".join(filter(None, [region[:50], "Do not trust this fit: see its warning" * warned]))
    figure.suptitle(text, parse_math=False, weight="bold", color=RED if warned else INK)


def _lay_out(figure: Figure, left: float, bottom: float, columns: int) -> None:
    """Margins in inches, and a legend. Working margins out would take as long as sampling does."""
    style.legend_below(figure, columns)
    style.freeze_layout(figure)
    (width, height), top = (
        figure.get_size_inches(),
        0.35 + 0.22 * len(figure.get_suptitle().splitlines()),
    )
    figure.set_figheight(height := height + top)
    figure.subplots_adjust(
        left / width, bottom / height, 1 - 0.3 / width, 1 - top / height, hspace=0.28
    )


def _reports(ax: Axes, reported: pd.DataFrame) -> None:
    top = max(ax.get_ylim()[1], 1.05 * reported.loc[reported["kind"] == "regular", "per_day"].max())
    ax.set_ylim(top=top)
    # A backlog would flatten everything else, so it is drawn at the edge of the panel.
    reported = reported.assign(per_day=reported["per_day"].clip(0, 0.98 * top))
    kinds = reported["kind"].where(reported["kind"].isin(list(MARKS)), "irregular")
    for kind, own in reported.groupby(kinds, sort=False):
        ax.plot(own["date"], own["per_day"], linestyle="", **MARKS[str(kind)])
        if kind == "incomplete":
            ax.vlines(own["date"], own["lower"], own["upper"], color=ORANGE, linewidth=1)
            ax.plot(
                own["date"],
                own["median"],
                "D",
                ms=2.5,
                color=ORANGE,
                label="Nowcast of its final count",
            )


@styled
def overview(
    curves: pd.DataFrame,
    reported: pd.DataFrame,
    level: float,
    region: str,
    warned: bool,
    measure: str = "cases",
    judged: str = "infectious_per_100k",
    two_scales: bool = False,
) -> Figure:
    """Daily counts, I and R(t), from the first day of data to the end of the forecast.

    `level` is drawn on the quantity `judged`.
    """
    rows = dict(list(curves.groupby("quantity")))
    shown: dict[str, tuple[str, str, float | None]] = {
        "expected_cases": (
            "Confirmed cases" if measure == "cases" else measure.capitalize(),
            "Per day",
            None,
        ),
        "infectious_per_100k": (
            "Unidentified infectious: the real level" if two_scales else "Unidentified infectious",
            "Per 100,000",
            0,
        ),
        "paper_scale_per_100k": ("Unidentified infectious: the paper's scale", "Per 100,000", 0),
        "rt": ("Reproduction number", "R(t)", 1),  # Plain, since mathematics is slow to set.
    }
    if not two_scales:
        judged = "infectious_per_100k"
        del shown["paper_scale_per_100k"]
    shown[judged] = (*shown[judged][:2], level)
    shown = {name: look for name, look in shown.items() if name in rows}
    figure, axes = style.panels(
        [look[0] for look in shown.values()], columns=1, height=1.75, sharex=True
    )
    figure.set_figwidth(PAGE_WIDTH)
    for (name, (_, unit, line)), ax in zip(shown.items(), axes.values(), strict=True):
        band(ax, rows[name], BLUE, label="Model: median and 95% interval")
        if name == "rt":
            ax.axhline(1, color=GREY, linestyle="--", linewidth=1)
        elif line:
            ax.axhline(line, color=RED, linestyle="--", linewidth=1, label=f"{line:g} per 100,000")
        style.mark_end_of_data(ax, reported["date"].max())
        style.date_axis(ax)
        style.count_axis(ax, unit)
        # Eight weeks of doubt would otherwise flatten the data.
        known = rows[name][rows[name]["date"] <= reported["date"].max()]
        room = ROOM_ABOVE * max(known["upper"].max(), rows[name]["median"].max(), line or 0)
        ax.set_ylim(top=min(ax.get_ylim()[1], room))
        if line is None:
            _reports(ax, reported)
    _heading(figure, region, warned)
    _lay_out(figure, left=0.85, bottom=1.15, columns=2)
    return figure


@styled
def reopening_costs(costs: pd.DataFrame, until: pd.Timestamp, region: str, warned: bool) -> Figure:
    figure, ax = style.single(1.1 + 0.4 * costs["date"].nunique())
    figure.set_figwidth(PAGE_WIDTH)
    for quantity, label, shade, shift in (
        ("excess_cases_equal_time", "In an equal time after each", BLUE, -0.13),
        ("excess_cases", f"By {until:%Y-%m-%d}", GREY, 0.13),
    ):
        rows = costs[costs["quantity"] == quantity]
        places = np.arange(len(rows))
        ax.hlines(places + shift, rows["lower"], rows["upper"], color=shade)
        ax.plot(rows["median"], places + shift, "o", color=shade, markersize=4, label=label)
    ax.set_yticks(places, rows["date"].dt.strftime("%Y-%m-%d"))
    ax.set(ylim=(len(rows) - 0.5, -0.5), ylabel="Reopening date")
    ax.set_xlim(left=min(0, ax.dataLim.x0))
    ax.set_xlabel("Extra confirmed cases (median and 95% interval)")
    ax.xaxis.set_major_locator(MaxNLocator(5, integer=True))
    ax.xaxis.set_major_formatter("{x:,.0f}")
    _heading(figure, region, warned)
    _lay_out(figure, left=1.15, bottom=0.85, columns=2)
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
