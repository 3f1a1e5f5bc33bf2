"""The paper's background figures."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from sihc_paper.plots import style
from sihc_paper.plots.style import GREY, INK, PURPLE, SKY, STATE_COLOURS, WIDTH, colour, styled


@styled
def gdp_shares(shares: Mapping[str, float]) -> Figure:
    figure, ax = style.single(2.2)
    shades = [STATE_COLOURS.get(state, GREY) for state in shares]
    ax.bar_label(ax.barh(list(shares), list(shares.values()), color=shades), fmt="%g%%", padding=3)
    ax.invert_yaxis()
    ax.grid(axis="y", visible=False)
    ax.set_xlabel("Share of US real gross domestic product in 2018 (%)")
    return figure


@styled
def timeline(daily: pd.DataFrame, events: pd.DataFrame) -> Figure:
    """Daily cases with numbered interventions, and a key beside each state."""
    states = daily["state"].unique()
    figure = Figure(figsize=(WIDTH, 1.85 * len(states) + 0.2))
    grid = figure.subplots(len(states), 2, width_ratios=[3, 2])
    circle = {"boxstyle": "circle,pad=0.2", "facecolor": "white", "edgecolor": INK, "lw": 0.6}
    for state, (ax, key) in zip(states, grid, strict=True):
        rows = daily[daily["state"] == state]
        dated = events[(events["state"] == state) & (events["date"] <= rows["date"].max())]
        ax.bar(rows["date"], rows["new_cases"], color=colour(state))
        top = rows["new_cases"].max()
        for n, (date, event) in enumerate(zip(dated["date"], dated["event"], strict=True)):
            height = top * (1.3 - 0.18 * (n % 2))  # Alternates, as events can be a day apart.
            ax.vlines(date, 0, height, color=INK, linewidth=0.5, linestyle=":")
            ax.text(date, height, n + 1, ha="center", va="center", size=7, bbox=circle)
            key.text(0, 1 - 0.13 * n, f"{n + 1}  {date:%b} {date.day}", size=8, va="top")
            key.text(0.24, 1 - 0.13 * n, event, size=8, va="top")
        ax.set(title=state, ylim=(0, 1.42 * top))
        style.date_axis(ax)
        style.count_axis(ax, "Cases per day")
        key.set_axis_off()
    return figure


@styled
def employment(changes: pd.DataFrame) -> Figure:
    """One row for each sector, and one column for each month."""
    figure, ax = style.single(5.0)
    changes = changes.sort_values("April")
    rows = np.arange(len(changes))
    for k, (month, shade) in enumerate(zip(changes, (GREY, PURPLE, SKY), strict=True)):
        ax.barh(rows + 0.27 * (k - 1), changes[month], 0.27, color=shade, label=f"{month} 2020")
    ax.axvline(0, color=INK, linewidth=0.8)
    ax.set_yticks(rows, changes.index)
    ax.set(ylim=(len(rows) - 0.4, -0.6), xlabel="Change in US employment on the month before (%)")
    ax.grid(axis="y", visible=False)
    ax.legend(loc="lower left", title="Bureau of Labor Statistics,\nseasonally adjusted")
    return figure
