"""The figures of a stated model's fit and of its checks."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy.special import bdtrik

from sihc_paper.plots import style
from sihc_paper.plots.style import BLUE, GREY, INK, band, styled

BINS = 10
UNSEEN = {"infectious": ("The infectious", "People"), "rt": ("Reproduction number", "$R(t)$")}


def _over_the_data(ax: Axes, name: str, curve: pd.DataFrame, seen: pd.Series) -> None:
    band(ax, curve, BLUE, label="Median and 95% interval")
    ax.plot(seen.index, seen, "o", ms=2.5, c=INK, label="Observed")
    ax.set_ylabel("Cases per day" if name == "new_cases" else style.title(name))
    ax.yaxis.set_major_formatter("{x:,.10g}")
    style.date_axis(ax, most=4)


@styled
def overview(curves: pd.DataFrame, observed: Mapping[str, pd.Series], end: pd.Timestamp) -> Figure:
    """A fit's `forecast`: a panel for each observed column, and those of the infectious and R(t)."""
    by_name = dict(iter(curves.groupby("quantity")))
    names = [x for x in dict.fromkeys([*observed, *UNSEEN]) if x in by_name]
    figure, axes = style.panels([style.title(x) if x in observed else UNSEEN[x][0] for x in names])
    for name, ax in zip(names, axes.values(), strict=True):
        if name in observed:
            _over_the_data(ax, name, by_name[name], observed[name])
        else:
            band(ax, by_name[name], BLUE)
            style.count_axis(ax, UNSEEN[name][1])
        style.date_axis(ax, most=3)
        if name == "rt":
            ax.axhline(1, color=INK, linewidth=0.8, linestyle="--")
        if curves["date"].max() > end:
            style.mark_end_of_data(ax, end)
            style.spare_the_medians(ax)
    style.legend_below(figure)
    return figure


@styled
def predictive(bands: pd.DataFrame, kind: str) -> Figure:
    """`Predictive.bands`. Those of a prior span many powers of ten, and get a log scale."""
    by_name = dict(iter(bands.groupby("quantity", sort=False)))
    titles = [f"{style.title(x)}, from the {kind}" for x in by_name]
    figure, axes = style.panels(titles, columns=min(len(titles), 2))
    for (name, rows), ax in zip(by_name.items(), axes.values(), strict=True):
        is_wide = rows["upper"].max() > 20 * max(rows["observed"].abs().max(), 1)
        if is_wide:
            ax.set_yscale("symlog", linthresh=1, linscale=0.3)
        _over_the_data(ax, name, rows, rows.set_index("date")["observed"])
        if is_wide:
            ax.set(ylabel=f"{ax.get_ylabel()} (log scale)", ylim=(0, None))
    style.legend_below(figure)
    return figure


@styled
def ranks(table: pd.DataFrame, highest: int) -> Figure:
    """A histogram of each column of `Calibration.ranks`, over the range that chance allows a bar."""
    figure, axes = style.panels([style.title(str(x)) for x in table], height=1.8, sharey=True)
    usual = np.ceil(bdtrik([0.005, 0.995], len(table), 1 / BINS))
    for name, ax in zip(table, axes.values(), strict=True):
        ax.axhspan(*usual, color=GREY, alpha=0.25, linewidth=0, label="99% of uniform ranks' bars")
        ax.hist(table[name], BINS, range=(0, highest + 1), color=BLUE, rwidth=0.9)
        ax.set_xlabel("Rank of the true value")
    figure.supylabel("Simulations")
    style.legend_below(figure)
    return figure
