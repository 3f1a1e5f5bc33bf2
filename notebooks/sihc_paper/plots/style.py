"""The one look of every figure, and the pieces that figures share."""

import textwrap
from collections.abc import Callable, Sequence
from functools import partial, wraps
from io import BytesIO
from typing import Any, ParamSpec, TypeVar

import matplotlib as mpl
import matplotlib.dates as mdates
import matplotlib.style
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter

# Okabe and Ito's palette, which colour-blind readers can tell apart.
BLUE, ORANGE, GREEN, RED = "#0072B2", "#E69F00", "#009E73", "#D55E00"
PURPLE, SKY, INK, GREY = "#CC79A7", "#56B4E9", "#222222", "#8A8A8A"
PALETTE = (BLUE, ORANGE, GREEN, RED, PURPLE, SKY)
STATE_COLOURS = {"New York": BLUE, "New Jersey": RED, "Connecticut": GREEN, "California": ORANGE}
# For a study of more regions, the rest are from Paul Tol's muted palette, which is as safe.
MANY = (*PALETTE, "#332288", "#999933", "#882255", "#117733", "#AA4499", "#44AA99")
MOST_COLOURS = len(MANY)
WIDTH = 7.5  # Inches: a journal's full page width.
PRINT_DPI, SCREEN_DPI = 200, 110
LABELS = {
    "alpha0": r"$\alpha_0$ (per day)",
    "eta": r"$\eta$",
    "m": "$m$ (days)",
    "D_C": "$D_C$ (days)",
    "D_I": "$D_I$ (days)",
    "I_1": "$I_1$ (people)",
    "infectious_per_100k": "Unidentified infectious per 100,000",
    "confirmed_per_100k": "Cumulative cases per 100,000",
    "rt": "Reproduction number $R(t)$",
}
STYLE: Any = {
    "font.size": 9,
    "axes.titlesize": 10,
    "axes.titleweight": "bold",
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "#EBEBEB",
    "legend.frameon": False,
    "lines.linewidth": 1.5,
    "figure.labelsize": 9,
    "figure.constrained_layout.use": True,
    "pdf.fonttype": 42,
    "timezone": "UTC",
}

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


def styled(draw: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Apply our style while `draw` runs. The user's matplotlib settings neither leak in nor change."""

    @wraps(draw)
    def wrapper(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
        with matplotlib.style.context("default"), mpl.rc_context(STYLE):
            drawn = draw(*args, **kwargs)
        if isinstance(drawn, Figure):  # So that a notebook shows it without pyplot.
            vars(drawn)["_repr_png_"] = partial(render, drawn, dpi=SCREEN_DPI)
        return drawn

    return wrapper


def freeze_layout(figure: Figure) -> None:
    with mpl.rc_context({"figure.constrained_layout.use": False}):
        figure.set_layout_engine(None)


@styled
def render(figure: Figure, kind: str = "png", dpi: int = PRINT_DPI) -> bytes:
    """A file's bytes, without a timestamp, so that the same figure gives the same file."""
    buffer = BytesIO()
    metadata = {"CreationDate": None} if kind == "pdf" else {"Software": None}
    figure.savefig(buffer, format=kind, dpi=dpi, metadata=metadata)
    freeze_layout(figure)  # Laying out costs more than drawing, so it is done once.
    return buffer.getvalue()


@styled
def stamp(figure: Figure, word: str) -> None:
    """Write `word` across the whole figure, as a warning that cannot be cropped off."""
    look = {"size": 60, "color": RED, "alpha": 0.25, "rotation": 20}
    figure.text(0.5, 0.5, word, look, ha="center", va="center")


def colour(state: str) -> str:
    return STATE_COLOURS.get(state, BLUE)


def title(state: str) -> str:
    """A state's name for a figure: in short lines, and with no dollar taken for mathematics."""
    return textwrap.fill(state, 24).replace("$", r"\$")


def colours_of(states: Sequence[str]) -> dict[str, str]:
    """A colour for each of up to twelve regions. The paper's states keep their own."""
    taken = {STATE_COLOURS.get(state) for state in states}
    spare = (shade for shade in MANY if shade not in taken)
    return {state: STATE_COLOURS.get(state) or next(spare) for state in states}


def single(height: float = 3.8) -> tuple[Figure, Axes]:
    figure = Figure(figsize=(WIDTH, height))
    return figure, figure.subplots()


def panels(
    titles: Sequence[str], columns: int | None = None, height: float = 2.6, **shared: Any
) -> tuple[Figure, dict[str, Axes]]:
    """One titled panel for each of `titles`. `height` is that of a row."""
    columns = columns or (2 if len(titles) == 4 else min(len(titles), 3))
    rows = -(-len(titles) // columns)
    figure = Figure(figsize=(WIDTH, height * rows + 0.4))
    grid = figure.subplots(rows, columns, squeeze=False, **shared).ravel()
    for ax in grid[len(titles) :]:
        ax.remove()
    for title, ax in zip(titles, grid, strict=False):
        ax.set_title(title)
    return figure, dict(zip(titles, grid, strict=False))


def band(ax: Axes, table: pd.DataFrame, color: Any, x: str = "date", **line: Any) -> None:
    """The median as a line, inside its 95% interval."""
    ax.fill_between(table[x], table["lower"], table["upper"], color=color, alpha=0.2, linewidth=0)
    ax.plot(table[x], table["median"], color=color, **line)


def date_axis(ax: Axes, most: int = 6) -> None:
    """At most about `most` ticks, on the first of a month or on Mondays."""
    ax.margins(x=0.01)
    days = np.ptp(ax.get_xlim())
    if days > 65:
        step = next((n for n in (1, 2, 3, 4, 6) if days / (30.5 * n) <= most), 12)
        ax.xaxis.set_major_locator(mdates.MonthLocator(range(1, 13, step)))
    else:
        ax.xaxis.set_major_locator(mdates.WeekdayLocator(0, interval=int(days / 7 / most) + 1))

    def label(value: float, position: int) -> str:
        day = mdates.num2date(value)
        year = f"\n{day.year}" if position == 0 or (day.month == 1 and day.day <= 7) else ""
        return f"{day:%b} {day.day}{year}"

    ax.xaxis.set_major_formatter(FuncFormatter(label))


def count_axis(ax: Axes, label: str = "") -> None:
    ax.set(ylim=(0, None), ylabel=label)
    ax.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.10g}"))


def spare_the_medians(ax: Any) -> None:
    """Let a projection's widest intervals run off the top, where they would flatten every line."""
    heights = [np.nanmax([0, *x.get_ydata()]) for x in ax.lines]
    if ax.get_ylim()[1] > (top := 2.5 * np.nanmax(heights)) > 0:
        ax.set_ylim(0, top)


def mark_end_of_data(ax: Axes, end: Any) -> None:
    ax.axvline(pd.Timestamp(end), color=GREY, linewidth=0.8, linestyle=":", label="End of data")


def legend_below(figure: Figure, columns: int = 4, neutral: bool = False) -> None:
    """One legend for all panels. `neutral` blackens the lines that take each state's own colour."""
    entries: dict[str, Any] = {}
    for ax in figure.axes:
        for handle, label in zip(*ax.get_legend_handles_labels(), strict=True):
            entries.setdefault(label, handle)
    legend = figure.legend(entries.values(), entries, loc="outside lower center", ncols=columns)
    for key in legend.legend_handles if neutral else []:
        if isinstance(key, Line2D):
            key.set_color(INK)


def observed_points(ax: Axes, observed: pd.DataFrame, column: str) -> None:
    for fitted, rows in observed.groupby("fitted", sort=False):
        label, fill = ("Observed", INK) if fitted else ("Observed later", "white")
        ax.plot(rows["date"], rows[column], "o", ms=2.3, mew=0.5, c=INK, mfc=fill, label=label)
