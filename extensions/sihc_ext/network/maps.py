"""County maps, drawn from outlines with matplotlib alone."""

from collections.abc import Mapping
from io import BytesIO
from typing import Any

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import PolyCollection
from matplotlib.colors import LogNorm, Normalize
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter
from PIL import Image

from sihc_ext.network.counties import Outlines
from sihc_paper.plots import style
from sihc_paper.plots.style import styled

CASES_LABEL = "Cumulative confirmed cases (grey: none)"


def _ring_values(values: pd.Series, outlines: Outlines) -> list[float]:
    return [value for code, value in values.items() for _ in outlines[code]]


def _draw(ax: Axes, values: pd.Series, outlines: Outlines, norm: Normalize, shades: str) -> Any:
    rings = [ring for code in values.index for ring in outlines[code]]
    colours = mpl.colormaps[shades].with_extremes(bad="#E4E4E4")
    shapes = PolyCollection(rings, norm=norm, cmap=colours, edgecolors="#555555", linewidths=0.25)
    shapes.set_array(_ring_values(values, outlines))
    ax.add_collection(shapes)
    ax.autoscale()
    ax.set_aspect(1 / np.cos(np.radians(np.mean(ax.get_ylim()))), "datalim")  # True local shapes.
    ax.set_axis_off()
    return shapes


def _colour_bar(figure: Figure, shapes: Any, label: str) -> None:
    numbers = FuncFormatter(lambda value, _: f"{value:,.10g}")
    figure.colorbar(shapes, ax=figure.axes, label=label, format=numbers, shrink=0.7)


@styled
def county_maps(
    areas: Mapping[str, pd.Series],
    outlines: Outlines,
    label: str,
    limits: tuple[float, float],
    log: bool = True,
    shades: str = "YlOrRd",
) -> Figure:
    """One map for each area, on one colour scale. Each Series is indexed by FIPS code."""
    figure, axes = style.panels(list(areas), height=3.0)
    norm = (LogNorm if log else Normalize)(*limits)
    for area, ax in axes.items():
        shapes = _draw(ax, areas[area], outlines, norm, shades)
    _colour_bar(figure, shapes, label)
    return figure


@styled
def animation(cases: pd.DataFrame, outlines: Outlines) -> bytes:
    """A GIF with one frame for each date of `cases`, which is [date, county]."""
    figure, ax = style.single(5.4)
    shapes = _draw(ax, cases.iloc[-1], outlines, LogNorm(1, cases.max().max()), "YlOrRd")
    _colour_bar(figure, shapes, CASES_LABEL)
    figure.set_dpi(80)
    canvas, title = FigureCanvasAgg(figure), ax.set_title(" ")
    shapes.set_animated(True)
    canvas.draw()  # All else is drawn once, and each frame goes on top of it.
    background, frames = canvas.copy_from_bbox(figure.bbox), []
    for date, values in cases.iterrows():
        shapes.set_array(_ring_values(values, outlines))
        title.set_text(f"New York, New Jersey and Connecticut, {date:%B %d, %Y}")
        canvas.restore_region(background)
        for artist in (shapes, title):
            ax.draw_artist(artist)
        frames.append(Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB"))
    # One palette for every frame, so that only the counties that change are stored.
    palette = frames[-1].quantize(255)
    first, *rest = (frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in frames)
    buffer, pauses = BytesIO(), [120] * len(rest) + [2000]
    first.save(buffer, "gif", save_all=True, append_images=rest, duration=pauses, loop=0)
    return buffer.getvalue()
