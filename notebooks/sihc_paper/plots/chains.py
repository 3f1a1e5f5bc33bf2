"""Figures of the draws themselves."""

from collections.abc import Mapping, Sequence
from itertools import combinations

import numpy as np
import seaborn as sns
from matplotlib.figure import Figure

from sihc.compiling import Array
from sihc_paper.plots.style import BLUE, LABELS, PALETTE, WIDTH, styled

MOST_POINTS = 500  # For each chain. More would only make the file larger.


@styled
def traces(posterior: Mapping[str, Array], names: Sequence[str]) -> Figure:
    """Each chain's path and histogram. Mixed chains cannot be told apart."""
    figure = Figure(figsize=(WIDTH, 1.15 * len(names) + 0.4))
    grid = figure.subplots(len(names), 2, sharey="row", width_ratios=[5, 1], squeeze=False)
    for name, (trace, margin) in zip(names, grid, strict=True):
        for k, chain in enumerate(posterior[name]):
            kept, shade = range(0, len(chain), max(len(chain) // MOST_POINTS, 1)), PALETTE[k % 6]
            trace.plot(kept, chain[kept], color=shade, linewidth=0.5, alpha=0.7)
            margin.stairs(
                *np.histogram(chain, 25), orientation="horizontal", baseline=None, color=shade
            )
        trace.set_ylabel(LABELS.get(name, name))
    grid[-1, 0].set_xlabel("Draw (one colour for each chain)")
    grid[-1, 1].set_xlabel("Draws")
    return figure


@styled
def pairs(draws: Mapping[str, Array], names: Sequence[str]) -> Figure:
    """The joint posterior of each pair of parameters."""
    couples = list(combinations(names, 2))
    columns = max(min(len(couples), 3), 1)
    rows = max(-(-len(couples) // columns), 1)
    figure = Figure(figsize=(WIDTH, 2.1 * rows))
    for (x, y), ax in zip(
        couples, figure.subplots(rows, columns, squeeze=False).flat, strict=False
    ):
        sns.histplot(x=draws[x], y=draws[y], ax=ax, bins=35, color=BLUE)
        ax.set(xlabel=LABELS.get(x, x), ylabel=LABELS.get(y, y))
    return figure
