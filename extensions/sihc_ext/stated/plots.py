"""The figures of notebook 09."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from sihc.projection import Paths
from sihc_paper.plots import style
from sihc_paper.plots.style import BLUE, GREY, band, observed_points, styled


@styled
def prior_predictive(paths: Paths) -> Figure:
    """One line of daily cases for each epidemic that `StatedModel.simulate` gave as `paths`."""
    figure, ax = style.single(3.0)
    ax.plot(paths.dates, np.maximum(paths.new_cases.T, 0.5), color=BLUE, linewidth=0.5, alpha=0.3)
    ax.set(yscale="log", ylim=(1, None), ylabel="Confirmed cases per day (log scale)")
    ax.yaxis.set_major_formatter("{x:,.0f}")
    ax.set_title(f"{len(paths.new_cases)} epidemics from the prior")
    style.date_axis(ax)
    return figure


@styled
def daily_counts(curves: Mapping[str, pd.DataFrame], observed: pd.DataFrame) -> Figure:
    """A panel for each model's `new_cases` from `tables.curves`, against one state's reports."""
    figure, axes = style.panels(list(curves), height=2.8, sharey=True)
    for name, ax in axes.items():
        band(
            ax,
            curves[name],
            style.colour(observed["state"].iloc[0]),
            label="Median and 95% interval",
        )
        observed_points(ax, observed, "new_cases")
        ax.axhline(0, color=GREY, linewidth=0.6)
        ax.yaxis.set_major_formatter("{x:,.0f}")
        style.date_axis(ax, most=4)
    figure.supylabel("Confirmed cases per day")
    style.legend_below(figure)
    return figure
