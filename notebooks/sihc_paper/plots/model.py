"""Figures that explain the model, with no data in them."""

import pandas as pd
from matplotlib.figure import Figure

from sihc_paper.plots import style
from sihc_paper.plots.style import BLUE, GREEN, GREY, RED, band, styled


@styled
def transmission(curve: pd.DataFrame, alpha0: float, eta: float, d: float, m: float) -> Figure:
    """Equation (2), from columns `day` and `alpha`: September's Figure 4."""
    figure, ax = style.single(3.0)
    lowest = alpha0 * (1 - eta)
    ax.plot(curve["day"], curve["alpha"], color=BLUE, linewidth=2)
    ax.set_xticks([d, d + m / 2, d + m], [f"$d$ = {d:g}", "$d + m/2$", f"$d + m$ = {d + m:g}"])
    heights = ["0", rf"$\alpha_0 (1 - \eta)$ = {lowest:.2f}", rf"$\alpha_0$ = {alpha0:.2f}"]
    ax.set_yticks([0, lowest, alpha0], heights)
    ax.grid(color=GREY, linestyle=":")
    ax.set(xlabel="Day $t$", ylabel=r"Transmission rate $\alpha(t)$ (per day)")
    ax.set(ylim=(0, 1.15 * alpha0), xlim=(curve["day"].min(), curve["day"].max()))
    return figure


@styled
def simulated_epidemic(curves: pd.DataFrame) -> Figure:
    """I and R(t) over many runs of the latent process."""
    figure, axes = style.panels(["Unidentified infectious", "Daily flows", "Reproduction number"])
    stock, flows, growth = axes.values()
    rows = dict(list(curves.groupby("quantity")))
    band(stock, rows["infectious_per_100k"], BLUE)
    band(flows, rows["new_infections"], RED, label="New infections")
    band(flows, rows["expected_cases"], GREEN, label="New confirmed cases")
    band(growth, rows["rt"], BLUE)
    growth.axhline(1, color=GREY, linestyle="--", linewidth=0.8)
    for ax, unit in zip(axes.values(), ("Per 100,000", "People per day", "$R(t)$"), strict=True):
        style.date_axis(ax, most=3)
        style.count_axis(ax, unit)
    style.legend_below(figure)
    return figure
