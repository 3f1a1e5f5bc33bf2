"""The network model's figures, other than its maps."""

import pandas as pd
from matplotlib.figure import Figure

from sihc_paper.plots import style
from sihc_paper.plots.style import BLUE, INK, ORANGE, PURPLE, colour, styled

COVARIATES = {
    "transmission: aged_65": "Transmission: share aged 65+",
    "transmission: log_density": "Transmission: log density",
    "D_C: log_testing": "$D_C$: log tests per person",
}


@styled
def coefficients(table: pd.DataFrame) -> Figure:
    """Columns area, model, parameter, median, lower and upper."""
    table = table[table["parameter"].isin(list(COVARIATES))]
    figure, axes = style.panels(list(table["area"].unique()), columns=1, height=1.7, sharex=True)
    for area, ax in axes.items():
        rows = table[table["area"] == area]
        places = {name: k for k, name in enumerate(rows["parameter"].unique())}
        for k, (model, own) in enumerate(rows.groupby("model", sort=False)):
            y, shade = own["parameter"].map(places) + 0.25 * (k - 0.5), (BLUE, PURPLE, ORANGE)[k]
            ax.hlines(y, own["lower"], own["upper"], color=shade)
            ax.plot(own["median"], y, "o", color=shade, markersize=4, label=f"Model: {model}")
        ax.axvline(0, color=INK, linewidth=0.8)
        ax.set_yticks(range(len(places)), [COVARIATES[name] for name in places])
        ax.set_ylim(len(places) - 0.5, -0.5)
    ax.set_xlabel("Change in the log, for one sd of the covariate (median and 95% interval)")
    style.legend_below(figure)
    return figure


@styled
def spillover(table: pd.DataFrame) -> Figure:
    titles = {f"{state} reopens": state for state in table["reopens"].unique()}
    figure, axes = style.panels(list(titles), height=2.0, sharex=True, sharey=True)
    for title, ax in axes.items():
        rows = table[table["reopens"] == titles[title]]
        shades = [colour(state) for state in rows["affected"]]
        ax.hlines(rows["affected"], rows["lower"], rows["upper"], color=shades)
        ax.scatter(rows["median"], rows["affected"], color=shades, s=20, zorder=3)
        ax.set(xscale="log", ylim=(len(rows) - 0.5, -0.5))
        ax.xaxis.set_major_formatter("{x:,.0f}")
        ax.tick_params(axis="x", labelsize=8)
    figure.supxlabel(
        "Extra confirmed cases by July 20, after reopening on June 1 (median and 95% interval)"
    )
    return figure
