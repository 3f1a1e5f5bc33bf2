"""The audit's figures."""

import re
from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from sihc.compiling import Array
from sihc_paper.plots import style
from sihc_paper.plots.style import GREY, INK, LABELS, WIDTH, band, colour, observed_points, styled

NAMES = LABELS | {
    "unconfirmed_percent": "Unconfirmed (%)",
    "infectious_per_100k": "$I$ per 100,000",
    "excess_percent": "Excess (%), reopening",
    "excess_per_100k": "Excess per 100,000, reopening",
    "confirmed": "Confirmed",
    "infected": "Ever infected",
    "lowest_alpha": r"Lowest $\alpha$",
    "lowest_rt": "Lowest $R(t)$",
    "weekly_fall_per_100k": "Weekly fall in $I$ per 100,000",
}


@styled
def forest(verdicts: pd.DataFrame) -> Figure:
    """Each published median and interval, on the scale of our posterior."""
    table = verdicts.dropna(subset="z_median")
    label = table["quantity"].map(NAMES) + table["date"].dt.strftime(", %b %d").fillna("")
    versions = dict(list(table.assign(label=label).groupby("version", sort=False)))
    heights = [rows["label"].nunique() for rows in versions.values()]
    figure = Figure(figsize=(WIDTH, 0.24 * sum(heights) + 1.2))
    axes = figure.subplots(len(versions), sharex=True, height_ratios=heights)
    for ax, (version, rows) in zip(axes, versions.items(), strict=True):
        places = {name: k for k, name in enumerate(rows["label"].unique())}
        ax.axvspan(-1.96, 1.96, color="#E8E8E8", label="Our 95% interval")
        for k, (state, own) in enumerate(rows.groupby("state", sort=False)):
            y, shade = own["label"].map(places) + 0.19 * (k - 1.5), colour(str(state))
            ax.hlines(y, own["z_lower"], own["z_upper"], color=shade, linewidth=0.9)
            ax.plot(own["z_median"], y, "o", markersize=3, color=shade, label=state)
        ax.axvline(0, color=INK, linewidth=0.6)
        ax.set_yticks(list(places.values()), list(places), size=8)
        ax.set(title=f"{str(version).title()} version", ylim=(len(places) - 0.4, -0.6))
    axes[-1].set_xlabel("Published median and 95% interval, in posterior sds from our median")
    style.legend_below(figure, columns=5)
    return figure


@styled
def short_traces(traces: Mapping[str, Array], comparison: pd.DataFrame, quantity: str) -> Figure:
    """Short chains, [chain, draw] for each state, over the converged interval."""
    figure, axes = style.panels(list(traces), height=2.2, sharex=True)
    rows = comparison[comparison["quantity"] == quantity].set_index("state")
    for state, ax in axes.items():
        row, kept = rows.loc[state], traces[state][:, ::10].T
        ax.axhspan(row["lower"], row["upper"], color="#E0E0E0", label="Converged 95% interval")
        lines = ax.plot(10_000 + 100 * np.arange(len(kept)), kept, color=colour(state), lw=0.5)
        lines[0].set_label("One short chain")
        ax.axhline(row["published"], color=INK, linestyle="--", linewidth=1, label="Published")
        numbers = f"R-hat {row['r_hat']:.2f}, ESS {row['typical_ess']:.0f} a chain"
        ax.set_title(numbers, loc="right", size=8, weight="normal")
        ax.set_ylabel(NAMES[quantity])
        ax.set_xticks([10_000, 20_000, 30_000], [f"Sweep\n{n}0,000" for n in (1, 2, 3)])
    style.legend_below(figure, neutral=True)
    return figure


@styled
def short_medians(chains: pd.DataFrame, comparison: pd.DataFrame) -> Figure:
    """The median that each short chain would report."""
    quantities = {NAMES[name]: name for name in comparison["quantity"].unique()}
    figure, axes = style.panels(list(quantities), columns=3, height=1.9, sharey=True)
    for title, ax in axes.items():
        rows = comparison[comparison["quantity"] == quantities[title]]
        own = chains[chains["quantity"] == quantities[title]]
        reach, label = rows["upper"] - rows["lower"], "Converged 95% interval"
        ax.barh(rows["state"], reach, 0.6, left=rows["lower"], color="#E0E0E0", label=label)
        for state, one in own.groupby("state", sort=False):
            shade = colour(str(state))
            ax.plot(one["median"], one["state"], "|", color=shade, label="A short chain's median")
        ax.plot(rows["published"], rows["state"], "D", color=INK, ms=3, label="Published")
        ax.use_sticky_edges = False
        ax.set_ylim(len(rows) - 0.5, -0.5)
    style.legend_below(figure, neutral=True)
    return figure


@styled
def sensitivity(table: pd.DataFrame) -> Figure:
    figure, axes = style.panels(["Posterior of $D_C$", "Reaches California's level"], height=4.8)
    left, right = axes.values()
    places = {name: k for k, name in enumerate(table["setting"].unique())}
    for k, (state, rows) in enumerate(table.groupby("state", sort=False)):
        y, shade = rows["setting"].map(places) + 0.17 * (k - 1.5), colour(str(state))
        left.hlines(y, rows["lower"], rows["upper"], color=shade, linewidth=1)
        left.plot(rows["median"], y, "o", markersize=3, color=shade, label=state)
        right.plot(rows["date"], y, "o", markersize=4, color=shade)
    for ax in (left, right):
        names = [re.sub(r"\b(D_.|d)\b", r"$\1$", name) if ax is left else "" for name in places]
        ax.set_yticks(range(len(places)), names)
        ax.set_ylim(len(places) - 0.5, -0.5)
    left.set_xlabel("Days (median and 95% interval)")
    right.set_xlabel("First Monday")
    style.date_axis(right, most=4)
    right.margins(x=0.08)
    style.legend_below(figure)
    return figure


@styled
def against_reports(curves: pd.DataFrame, observed: pd.DataFrame, label: str) -> Figure:
    """One modelled quantity, with the observed column of the same name."""
    figure, axes = style.panels(list(curves["state"].unique()), height=2.3)
    for state, ax in axes.items():
        band(ax, curves[curves["state"] == state], colour(state), label="Model, with 95% interval")
        observed_points(ax, observed[observed["state"] == state], curves["quantity"].iloc[0])
        ax.axhline(0, color=GREY, linewidth=0.6)
        style.date_axis(ax)
        ax.yaxis.set_major_formatter("{x:,.0f}")
    figure.supylabel(label)
    style.legend_below(figure, neutral=True)
    return figure


@styled
def against_serosurveys(curves: Mapping[str, pd.DataFrame], surveys: pd.DataFrame) -> Figure:
    """The percent ever infected under each labelled fit, with the surveys."""
    figure, ax = style.single(3.3)
    for (label, curve), shade in zip(curves.items(), (style.GREEN, style.PURPLE), strict=False):
        if curve["upper"].isna().all():
            ax.plot(curve["date"], curve["lower"], "--", color=shade, label=f"{label}: at least")
        else:
            band(ax, curve, shade, label=label)
    reach = [surveys["estimate"] - surveys["lower"], surveys["upper"] - surveys["estimate"]]
    ax.errorbar(surveys["date"], surveys["estimate"], reach, fmt="o", c=INK, label="Serosurveys")
    style.date_axis(ax)
    style.count_axis(ax, "Residents ever infected (%)")
    ax.legend(loc="upper left", title="Connecticut, with 95% intervals", alignment="left")
    return figure
