"""The figures of Miao et al., and those that go past the paper."""

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from sihc.compiling import Array
from sihc_paper.plots import style
from sihc_paper.plots.diagrams import arrow, box, canvas
from sihc_paper.plots.style import BLUE, GREEN, GREY, INK, ORANGE, PALETTE, RED, SKY, WIDTH, styled

SYMBOLS = {"outside": r"$\beta_O \kappa$"} | {
    name: f"$\\{name}$" for name in ("alpha", "beta_A", "beta_P", "tau", "omega", "gamma", "delta")
}
PEOPLE = {
    "S": ("Susceptible", GREY),
    "C": ("Carriers", RED),
    "Q": ("Quarantined", BLUE),
    "R": ("Recovered", GREEN),
    "D": ("Dead", INK),
}
MOST_SCENARIOS = 8  # In one figure. The tables have them all.


@styled
def compartments() -> Figure:
    """Figure 1."""
    figure, ax = canvas(3.0)
    places = {
        "S": (0.08, 0.5),
        "C": (0.39, 0.5),
        "Q": (0.67, 0.5),
        "R": (0.92, 0.85),
        "D": (0.92, 0.15),
    }
    for letter, place in places.items():
        box(ax, place, letter, *PEOPLE[letter])
    at_work = "At work:\n" r"$(\beta_A \alpha + \beta_P (1 - \alpha))\,C / N$"
    arrow(ax, (0.155, 0.54), (0.33, 0.54), at_work, (0.24, 0.74))
    arrow(ax, (0.155, 0.46), (0.33, 0.46), r"Outside: $\beta_O \kappa$", (0.24, 0.38))
    arrow(ax, (0.45, 0.54), (0.59, 0.54), r"$\tau (1 - \alpha)$", (0.52, 0.61))
    arrow(ax, (0.59, 0.46), (0.45, 0.46), r"$\omega$", (0.52, 0.4))
    arrow(ax, (0.75, 0.57), (0.85, 0.8), r"$\gamma$", (0.78, 0.72))
    arrow(ax, (0.75, 0.43), (0.87, 0.2), r"$\delta$", (0.79, 0.27))
    return figure


@styled
def by_parameter(table: pd.DataFrame, label: str, notable: float | None = None) -> Figure:
    """Figures 2 and 4: one panel for each compartment, and one line for each parameter."""
    titles = {name: letter for letter, (name, _) in PEOPLE.items()}
    figure, axes = style.panels(list(titles), columns=3, height=2.2, sharey=True)
    for title, ax in axes.items():
        rows = table[table["compartment"] == titles[title]]
        if notable:
            ax.axhspan(-notable, notable, color="#EFEFEF", label=f"Under {notable} in size")
        for k, (name, own) in enumerate(rows.groupby("parameter", sort=False)):
            shade, dashes = (*PALETTE, INK, GREY)[k], "--" if k in (1, 4, 5) else "-"
            ax.plot(own["day"], own["value"], dashes, color=shade, lw=1.2, label=SYMBOLS[str(name)])
        ax.set_xlabel("Day")
    figure.supylabel(label)
    style.legend_below(figure, columns=9)
    return figure


@styled
def range_sweeps(table: pd.DataFrame) -> Figure:
    """Figure 3."""
    titles = {SYMBOLS[name]: name for name in table["parameter"].unique()}
    figure, axes = style.panels(list(titles), columns=4, height=1.9, sharex=True, sharey=True)
    names = ("Lowest of its range", "A quarter", "Middle", "Three quarters", "Highest")
    for title, ax in axes.items():
        groups = table[table["parameter"] == titles[title]].groupby("position")
        for name, (position, rows) in zip(names, groups, strict=True):
            ax.plot(
                rows["day"], rows["S"], color=mpl.colormaps["viridis"](0.85 * position), label=name
            )
    for ax in list(axes.values())[4:]:
        ax.set_xlabel("Day")
    figure.supylabel("Susceptible people, of 300")
    style.legend_below(figure, columns=5)
    return figure


def _scenario_rows(
    table: pd.DataFrame, columns: int
) -> tuple[Figure, list[tuple[pd.DataFrame, list[Axes]]]]:
    groups = list(table.groupby("scenario", sort=False))[:MOST_SCENARIOS]
    figure = Figure(figsize=(WIDTH, 1.7 * len(groups) + 0.7))
    grid = figure.subplots(len(groups), columns, squeeze=False)
    for (name, _), axes in zip(groups, grid, strict=True):
        axes[0].set_title(f"Scenario {str(name)[:30]}", parse_math=False)
    for ax in grid[-1]:
        ax.set_xlabel("Day")
    return figure, [(rows, list(axes)) for (_, rows), axes in zip(groups, grid, strict=True)]


@styled
def scenarios(table: pd.DataFrame) -> Figure:
    """Figure 5. Each panel has its own scale."""
    figure, rows_and_axes = _scenario_rows(table, 3)
    for rows, axes in rows_and_axes:
        for ax, letters in zip(axes, ("S", "R", "CQD"), strict=True):
            for letter in letters:
                ax.plot(rows["day"], rows[letter], color=PEOPLE[letter][1], label=PEOPLE[letter][0])
            ax.yaxis.set_major_formatter("{x:,.7g}")
            low, high = ax.get_ylim()
            if high - low < 0.01:  # A millionth of a person is not to fill the panel.
                ax.set_ylim(max(high - 1, 0) - 0.05, max(high, 1) + 0.05)
        axes[0].set_ylabel("People")
    style.legend_below(figure, columns=5)
    return figure


@styled
def profit_and_prevalence(table: pd.DataFrame, outside: float) -> Figure:
    """Figure 6."""
    figure, rows_and_axes = _scenario_rows(table, 2)
    top = 1.1 * max(table["profit"].max(), table["costs"].max(), 1)
    unit, scale = ("Million $", 1e6) if top > 2e6 else ("$", 1)
    for rows, (left, right) in rows_and_axes:
        left.plot(rows["day"], 1000 * rows["prevalence"], color=RED, label="In the workplace")
        left.axhline(1000 * outside, color=INK, linestyle="--", linewidth=1, label="Outside")
        style.count_axis(left, "Infected per 1,000")
        for name, shade, dashes in (
            ("profit", SKY, "-"),
            ("costs", ORANGE, "-"),
            ("net_profit", BLUE, ":"),
        ):
            label = name.replace("_", " ").capitalize()
            right.plot(rows["day"], rows[name] / scale, dashes, color=shade, label=label)
        style.count_axis(right, f"{unit} a day")
        right.set_ylim(min(table["net_profit"].min(), -0.03 * top) / scale, top / scale)
    style.legend_below(figure, columns=5)
    return figure


@styled
def frontier(plans: pd.DataFrame, recommended: pd.Series | None = None) -> Figure:
    """Profit against infections for every plan, with a numbered key to the frontier."""
    best = plans[plans["frontier"]].reset_index(drop=True)
    figure = Figure(figsize=(WIDTH, 4.0 + 0.17 * len(best)))
    top, key = figure.subfigures(2, squeeze=False, height_ratios=[3.9, 0.17 * len(best)])[:, 0]
    ax = top.subplots()
    dots = ax.scatter(
        plans["infections"], plans["mean_net_profit"], 16, plans["probability_feasible"], cmap="cividis_r",
        vmin=0, vmax=1, edgecolors=GREY, linewidths=0.3,
    )  # fmt: skip
    line = best["infections"], best["mean_net_profit"]
    ax.plot(*line, color=RED, linewidth=1, zorder=0.9, label="Frontier")
    if recommended is not None:
        place = recommended["infections"], recommended["mean_net_profit"]
        ax.plot(*place, "o", ms=9, mew=1.5, mfc="none", color=GREEN, label="Recommended")
    for k, words in enumerate(best["in_words"]):
        height = 1 - (k + 0.5) / len(best)
        key.text(0.03, height, str(k + 1), size=8, ha="right", va="center")
        key.text(0.04, height, words.capitalize(), size=8, va="center")
    # Neighbours on the frontier share one label, so that labels never overlap.
    places = np.column_stack([np.log(plans["infections"] + 1e-12), plans["mean_net_profit"]])
    steps = np.abs(np.diff(places[plans["frontier"]], axis=0)) > 0.08 * np.ptp(places, axis=0)
    for _, near in best.groupby(np.cumsum([0, *steps.any(axis=1)])):
        numbers = " to ".join(str(k + 1) for k in sorted({near.index[0], near.index[-1]}))
        corner = (near["infections"].min(), near["mean_net_profit"].max())
        ax.annotate(numbers, corner, (-6, 6), textcoords="offset points", ha="right", size=8)
    if plans["infections"].min() > 0:
        ax.set_xscale("log")
        ax.xaxis.set_major_formatter("{x:,.6g}")
    ax.set(xlabel="Expected infections after reopening", ylabel="Mean net profit (dollars a day)")
    ax.margins(x=0.17, y=0.1)
    ax.yaxis.set_major_formatter("{x:,.0f}")
    ax.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=2, borderaxespad=0)
    top.colorbar(dots, ax=ax, label="Probability of being feasible")
    return figure


@styled
def chance(infected: Array, expected: Array) -> Figure:
    """Cumulative infections in stochastic runs, [run, day], against the equations' answer."""
    figure, axes = style.panels(
        ["Sixty of the runs", "All runs, at the end"], height=2.8, sharey=True
    )
    paths, totals = axes.values()
    paths.plot(infected[:60].T, color=SKY, linewidth=0.6)[0].set_label("One run")
    paths.plot(infected.mean(axis=0), color=BLUE, linewidth=2, label="Mean of all runs")
    paths.plot(expected, color=RED, linewidth=2, linestyle="--", label="The equations")
    paths.set(xlabel="Day", ylabel="People infected after day 0")
    share = np.full(len(infected), 100 / len(infected))
    bins = np.arange(-0.5, infected.max() + 2, 2).tolist()
    totals.hist(infected[:, -1], bins, weights=share, orientation="horizontal", color=SKY)
    totals.set_xlabel("Runs (%)")
    style.legend_below(figure)
    return figure
