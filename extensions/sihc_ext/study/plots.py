"""The figures of notebook 16. Each takes tidy tables with a column `state`."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator, NullLocator

from sihc.summaries import LEVELS
from sihc_paper.plots import style
from sihc_paper.plots.epidemic import by_pages
from sihc_paper.plots.style import GREY, INK, LABELS, PALETTE, band

WIDE = 8  # The ratio of an axis' ends, beyond which it gets a log scale.


def _plain_logs(axis: Any) -> None:
    """Label a log scale with a few plain numbers."""
    decades = np.log10(axis.get_view_interval()[1] / axis.get_view_interval()[0])
    multiples = (1,) if decades > 2.2 else (1, 3) if decades > 1.2 else (1, 2, 5)
    by_powers = LogLocator(subs=multiples, numticks=4 if decades > 4 else 9)
    axis.set_major_locator(by_powers if decades > 0.8 else MaxNLocator(4))
    axis.set_minor_locator(NullLocator())
    axis.set_major_formatter("{x:,.10g}")


@by_pages
def fit_against_counts(curves: pd.DataFrame, observed: pd.DataFrame) -> Figure:
    """The daily cases that each region might have reported, under those that it did."""
    states = list(curves["state"].unique())
    figure, axes = style.panels(states, height=2.2)
    for state, ax in axes.items():
        rows, seen = curves[curves["state"] == state], observed[observed["state"] == state]
        band(ax, rows, rows["colour"].iloc[0], label="Median and 95% interval")
        style.observed_points(ax, seen.assign(date=seen["middle"]), "new_cases")
        style.mark_end_of_data(ax, seen.loc[seen["fitted"], "date"].max())
        style.date_axis(ax, most=4 if len(states) in (1, 2, 4) else 3)
        style.count_axis(ax)
        style.spare_the_medians(ax)
    figure.supylabel("Confirmed cases per day")
    style.legend_below(figure, neutral=True)
    return figure


@by_pages
def backtest(scores: pd.DataFrame) -> Figure:
    """Each model's projection from each end, beside the cases that came."""
    models = list(scores.loc[scores["fitted"], "model"].unique())
    figure, axes = style.panels(list(scores["state"].unique()), height=2.3)
    for state, ax in axes.items():
        rows = scores[scores["state"] == state].dropna(subset="median")
        ends = sorted(rows["end"].unique())
        for k, model in enumerate(models):
            own = rows[rows["model"] == model]
            x = own["end"].map(ends.index).astype(float) + 0.5 * ((k + 0.5) / len(models) - 0.5)
            median, lower, upper = (own[level].clip(lower=1) for level in LEVELS)
            ax.vlines(x, lower, upper, color=PALETTE[k])
            ax.plot(x, median, "o", ms=4, c=PALETTE[k], label=style.title(model))
        came = rows.groupby("end")["reported"].first().reindex(ends).clip(lower=1)
        places = np.arange(len(ends))
        ax.hlines(came, places - 0.35, places + 0.35, color=INK, linewidth=1.2, label="Reported")
        ax.set_xticks(places, [f"{pd.Timestamp(x):%b}\n{pd.Timestamp(x).day}" for x in ends])
        ax.grid(axis="x", visible=False)
        if len(rows):
            ax.set_yscale("log")
            _plain_logs(ax.yaxis)
    figure.supxlabel("The last day fitted")
    figure.supylabel("New cases in the next two weeks\n(median and 95% interval, log scale)")
    entries = next(iter(axes.values())).get_legend_handles_labels()
    figure.legend(*entries, loc="outside upper center", ncols=4)
    return figure


@by_pages
def priors(table: pd.DataFrame) -> Figure:
    """A panel for each parameter, with its prior over each region's posterior."""
    states, names = list(table["state"].unique()), list(table["parameter"].unique())
    figure, axes = style.panels(names, height=0.85 + 0.2 * len(states), sharey=True)
    for name, ax in axes.items():
        rows = table[table["parameter"] == name]
        places, first = rows["state"].map(states.index) + 1, rows.iloc[0]
        ax.hlines(places, rows["lower"], rows["upper"], colors=list(rows["colour"]))
        ax.scatter(rows["median"], places, 14, list(rows["colour"]))
        ax.hlines(0, first["prior_lower"], first["prior_upper"], color=GREY, linewidth=3)
        ax.plot(first["prior_median"], 0, "o", ms=4, c=INK)
        ends = rows[["lower", "upper", "prior_lower", "prior_upper"]].stack().dropna()
        is_bounded = first["prior"].startswith(("Beta", "Uniform"))
        if 0 < WIDE * ends.min() < ends.max() and not is_bounded:
            ax.set_xscale("log")
            _plain_logs(ax.xaxis)
        ax.set_title(LABELS.get(name, style.title(name)))
        ax.set_yticks(range(len(states) + 1), ["Prior", *(x.replace("\n", " ") for x in states)])
        ax.set_ylim(len(states) + 0.7, -0.7)
    figure.supxlabel("Medians and 95% intervals")
    return figure
