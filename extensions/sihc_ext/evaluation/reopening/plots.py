"""Figures of the real reopenings."""

from collections.abc import Mapping

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter

from sihc.summaries import SAFE_LEVEL
from sihc_paper.plots import style
from sihc_paper.plots.style import GREY, INK, RED, styled


@styled
def growth(seen: pd.DataFrame, supposed: pd.DataFrame) -> Figure:
    """Weekly growth around the real reopenings, beside that of equation (6)."""
    places = dict(list(seen.groupby("places", sort=False)))
    figure, axes = style.panels([*map(str, places), "Equation (6)"], height=2.9, sharey=True)
    *real, paper = axes.values()
    for rows, ax in zip(places.values(), real, strict=True):
        style.band(ax, rows, INK, x="week", marker=".", label="Reported: median and quartiles")
    for state, rows in supposed.groupby("state", sort=False):
        paper.plot(rows["week"], rows["median"], ".-", color=style.colour(str(state)), label=state)
    for ax in axes.values():
        ax.axhline(0, color=GREY, linewidth=0.8)
        ax.axvline(0.5, color=GREY, linestyle=":", linewidth=1, label="Reopening")
        ax.set(xlabel="Week after reopening", xticks=range(-2, 11, 2))
    real[0].set_ylabel("Cases, change on the week before (%)")
    style.legend_below(figure, columns=5)
    return figure


@styled
def with_real_dates(figure: Figure, dates: pd.Series) -> Figure:
    """Marks a copy of Figure 7. `dates` has one for each of its states, in their order."""
    for date, ax in zip(dates, figure.axes[1::2], strict=True):
        ax.axvline(date, color=RED, linestyle="--", linewidth=1, label="Really reopened")
    figure.legends.clear()
    style.legend_below(figure)
    return figure


@styled
def level_and_cases(studies: Mapping[str, pd.DataFrame]) -> Figure:
    figure, axes = style.panels(list(studies), height=3.0)
    for places, ax in axes.items():
        rows = studies[places].query("cases_8 > 0")
        ax.loglog(rows["level"], rows["cases_8"], "o", ms=3, color=INK, label="A reopening")
        ax.axvline(
            SAFE_LEVEL, color=RED, linestyle="--", linewidth=1, label="The paper's guideline"
        )
        ax.set_xlabel("Infectious per 100,000 on reopening")
        for axis in (ax.xaxis, ax.yaxis):
            axis.set_major_formatter("{x:,g}")
            axis.set_minor_formatter(NullFormatter())
    figure.supylabel("Cases per 100,000 in the next eight weeks")
    style.legend_below(figure)
    return figure
