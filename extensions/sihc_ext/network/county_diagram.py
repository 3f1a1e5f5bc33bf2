"""The compartments of two counties, which the maps' notebook and the network's both show."""

from matplotlib.figure import Figure

from sihc_paper.plots.diagrams import arrow, box, canvas
from sihc_paper.plots.style import BLUE, GREEN, GREY, RED, styled


@styled
def compartments() -> Figure:
    """The rejoinder's Figure 2."""
    figure, ax = canvas(3.6)
    for x, letter, meaning, shade in (
        (0.1, "S", "Susceptible", GREY),
        (0.46, "I", "Infectious", RED),
        (0.82, "H", "Healed", GREEN),
    ):
        box(ax, (x, 0.53), f"{letter}^i", f"{meaning}\nin county $i$", shade)
        box(ax, (x, 0.12), f"{letter}^j", f"{meaning}\nin county $j$", shade)
        arrow(ax, (x - 0.015, 0.41), (x - 0.015, 0.24), r"$\omega_{ji}$", (x - 0.045, 0.325))
        arrow(ax, (x + 0.015, 0.24), (x + 0.015, 0.41), r"$\omega_{ij}$", (x + 0.045, 0.325))
    box(ax, (0.46, 0.91), "C^i", "Confirmed, and staying put", BLUE)
    arrow(ax, (0.185, 0.53), (0.375, 0.53), r"$\alpha_i(t)\,S^i I^i / N_i$", (0.28, 0.585))
    arrow(ax, (0.545, 0.53), (0.735, 0.53), "$I^i / D_H$", (0.64, 0.585))
    arrow(ax, (0.46, 0.65), (0.46, 0.82), "$I^i / D_C^i$", (0.51, 0.735))
    return figure
