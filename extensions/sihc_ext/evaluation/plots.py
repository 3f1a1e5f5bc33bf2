"""Figures of scores."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter

from sihc_ext.evaluation.hub_scores import HubScore
from sihc_paper.plots import style
from sihc_paper.plots.style import BLUE, GREY, INK, ORANGE, PURPLE, RED, SKY, styled

MODELS = {
    "adaptive": ("Adaptive model", BLUE),
    "paper": ("The paper's model", PURPLE),
    "damped_growth": ("Damped growth", SKY),
    "baseline": ("Baseline", GREY),
}


@styled
def scores(by_horizon: pd.DataFrame, by_date: pd.DataFrame, hub: Mapping[str, HubScore]) -> Figure:
    titles = ["Score by horizon", "Score by date", "Coverage by horizon", "Coverage by date"]
    figure, axes = style.panels(titles, height=2.5, width_ratios=[2, 3], sharey="row")
    top_left, top_right, low_left, low_right = axes.values()
    for model, (label, shade) in MODELS.items():
        for table, x, top, low in (
            (by_horizon, "horizon", top_left, low_left),
            (by_date, "date", top_right, low_right),
        ):
            rows = table[table["model"] == model]
            top.plot(rows[x], rows["relative_wis"], ".-", color=shade, label=label)
            low.plot(rows[x], 100 * rows["coverage_95"], ".-", color=shade)
    for (label, score), dashes in zip(hub.items(), ("--", ":"), strict=True):
        top_left.plot([1, 2, 3, 4], score.by_horizon, dashes, color=INK, linewidth=1, label=label)
    top_left.set(yscale="log", ylabel="Relative WIS (lower is better)")
    ticks = [x for x in (0.5, 0.7, 1, 1.5, 2, 3, 5) if x < top_left.get_ylim()[1]]
    top_left.set_yticks(ticks, [f"{x:g}" for x in ticks])
    top_left.yaxis.set_minor_formatter(NullFormatter())
    low_left.set(ylabel="Inside the 95% interval (%)", ylim=(0, 102))
    for ax in (top_left, low_left):
        ax.set(xticks=[1, 2, 3, 4], xlabel="Weeks ahead")
    for ax in (top_right, low_right):
        style.date_axis(ax)
    style.legend_below(figure, columns=3)
    return figure


@styled
def reliability(states: pd.DataFrame, abroad: pd.DataFrame) -> Figure:
    """Stated probabilities against how often the event happened. A larger dot is more forecasts."""
    figure, ax = style.single(4.0)
    ax.fill_between([0, 100], [0, 100], color=RED, alpha=0.07, linewidth=0, label="Too hopeful")
    ax.plot([0, 100], [0, 100], color=GREY, linestyle="--", linewidth=1, label="Perfectly reliable")
    for label, bands, shade in (("US states", states, BLUE), ("Countries", abroad, ORANGE)):
        stated, happened = 100 * bands["stated"], 100 * bands["happened"]
        ax.plot(stated, happened, color=shade, linewidth=1, label=label)
        ax.scatter(
            stated, happened, 10 + 150 * bands["forecasts"] / bands["forecasts"].max(), shade
        )
    ax.set(xlabel="Stated chance of being under 20 (%)", ylabel="How often it was (%)")
    style.legend_below(figure)
    return figure


@styled
def coverages(card: pd.DataFrame) -> Figure:
    """How often each of the scorecard's 95% intervals held the truth."""
    rows = card.dropna(subset="coverage_95")
    claims = dict(list(rows.groupby("claim", sort=False)))
    figure = Figure(figsize=(style.WIDTH, 0.19 * (len(rows) + 1.6 * len(claims)) + 0.5))
    ax, headings = figure.subplots(), []
    labels: list[str] = []
    for claim, own in claims.items():
        headings.append(len(labels))
        places, held = len(labels) + 1 + np.arange(len(own)), 100 * own["coverage_95"]
        labels += [str(claim), *own["truth"]]
        ax.hlines(places, held, 95, color=GREY, linewidth=1)
        ax.plot(held, places, "o", color=BLUE, markersize=5)
    ax.axvline(95, color=INK, linestyle="--", linewidth=0.8)
    ax.set_yticks(range(len(labels)), labels, size=8)
    for place in headings:
        ax.get_yticklabels()[place].set_fontweight("bold")
    ax.tick_params(axis="y", length=0)
    ax.grid(axis="y", visible=False)
    ax.set(ylim=(len(labels), -1), xlabel="Outcomes inside our 95% interval (%)")
    ax.set_xlim(right=100)
    return figure


@styled
def against_surveys(studies: Mapping[str, pd.DataFrame]) -> Figure:
    """What each study states, against its surveys: a lower bound, or a median and its interval."""
    figure, axes = style.panels(list(studies), height=2.4)
    for title, ax in axes.items():
        rows = studies[title]
        if rows["median"].isna().all():
            ax.plot(rows["survey"], rows["lower"], "^", ms=3, color=ORANGE, label="Lower bound")
        else:
            faint, label = 0.6 if len(rows) < 30 else 0.12, "Median, with 95% interval"
            ax.vlines(rows["survey"], rows["lower"], rows["upper"], color=BLUE, alpha=faint, lw=0.8)
            ax.plot(rows["survey"], rows["median"], "o", ms=2.5, color=BLUE, label=label)
        values = rows[["survey", "lower", "upper"]].to_numpy()
        limits = (np.nanmin(values) / 1.3, np.nanmax(values) * 1.3)
        ax.plot(limits, limits, color=INK, linestyle="--", linewidth=0.8, label="Agreement")
        ax.set(
            xscale="log", yscale="log", xlim=limits, ylim=limits, xlabel="Survey (% of residents)"
        )
        for axis in (ax.xaxis, ax.yaxis):
            axis.set_major_formatter("{x:g}")
            axis.set_minor_formatter(NullFormatter())
    figure.supylabel("What we state, without that survey (% of residents)")
    style.legend_below(figure)
    return figure


@styled
def season(scores: pd.DataFrame, places: Mapping[str, str], diseases: Mapping[str, str]) -> Figure:
    """Every third round's forecast, over what came. Both mappings give titles by code."""
    titles = {f"{diseases[x]}, {places[code]}": (x, code) for x in diseases for code in places}
    figure, axes = style.panels(list(titles), columns=len(places), height=1.9)
    for title, ax in axes.items():
        disease, code = titles[title]
        rows = scores[(scores["disease"] == disease) & (scores["location"] == code)]
        for _, one in list(rows.groupby("reference_date"))[::3]:
            style.band(ax, one, BLUE, label="Forecast, with 95% interval")
        seen = rows.groupby("date")["truth"].first()
        ax.plot(seen.index, seen, "o", ms=2.5, color=INK, label="Reported in the end")
        style.date_axis(ax, most=4)
        style.count_axis(ax)
    figure.supylabel("Admissions per week")
    style.legend_below(figure)
    return figure
