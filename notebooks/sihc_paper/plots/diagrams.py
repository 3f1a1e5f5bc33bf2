"""Compartment diagrams."""

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from sihc_paper.plots import style
from sihc_paper.plots.style import BLUE, GREEN, GREY, INK, RED, styled

Point = tuple[float, float]


def canvas(height: float) -> tuple[Figure, Axes]:
    """A blank figure whose coordinates run from 0 to 1."""
    figure, ax = style.single(height)
    ax.set(xlim=(0, 1), ylim=(0, 1))
    ax.set_axis_off()
    return figure, ax


def box(ax: Axes, centre: Point, letter: str, meaning: str, color: str) -> None:
    frame = {"boxstyle": "round,pad=0.6", "facecolor": (color, 0.15), "edgecolor": color}
    text = f"$\\mathbf{{{letter}}}$\n{meaning}"
    ax.text(*centre, text, ha="center", va="center", size=10, linespacing=1.4, bbox=frame)


def arrow(ax: Axes, start: Point, end: Point, label: str, label_at: Point) -> None:
    ax.annotate("", end, start, arrowprops={"arrowstyle": "-|>", "color": INK, "linewidth": 1.3})
    ax.text(*label_at, label, ha="center", va="center", size=10)


@styled
def compartments() -> Figure:
    """September's Figure 3. The labels are flows in people per day."""
    figure, ax = canvas(3.0)
    box(ax, (0.08, 0.5), "S", "Susceptible", GREY)
    box(ax, (0.42, 0.5), "I", "Infectious, unidentified:\nbefore symptoms,\nor without any", RED)
    box(ax, (0.86, 0.8), "C", "Confirmed: in hospital\nor in quarantine", BLUE)
    box(ax, (0.86, 0.2), "H", "Healed without\never being confirmed", GREEN)
    arrow(ax, (0.155, 0.5), (0.29, 0.5), r"$\alpha(t)\,S I / N$", (0.22, 0.57))
    arrow(ax, (0.55, 0.57), (0.735, 0.78), "$I / D_C$", (0.62, 0.75))
    arrow(ax, (0.55, 0.43), (0.735, 0.22), "$I / D_H$", (0.62, 0.25))
    return figure
