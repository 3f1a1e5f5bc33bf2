"""The overview of one region, on scales from which the present can be read."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FixedLocator, NullLocator

from sihc.summaries import PAPER_SCALE
from sihc_ext.region.answer.spoken import amount
from sihc_paper.plots import style
from sihc_paper.plots.style import BLUE, GREY, INK, ORANGE, RED, styled

PAGE_WIDTH = 4.8  # Inches. Narrow, so that the labels can be read on a phone.
ROOM_ABOVE = 1.3  # The factor of margin on a log axis, below as well.
DEEPEST = 30  # A log axis reaches at most this factor under today's value, or under the threshold.
LEAST_SHOWN = 0.05
MARKS: dict[str, dict[str, Any]] = {
    "regular": {"marker": "o", "ms": 2.5, "color": INK, "label": "Reported"},
    "incomplete": {"marker": "o", "ms": 3.5, "color": RED, "mfc": "white", "label": "In doubt"},
    "irregular": {"marker": "x", "ms": 4, "color": INK, "label": "Left out"},
}


def heading(figure: Figure, region: str, warned: bool) -> None:
    text = "\n".join(filter(None, [region[:45], "Do not trust this fit: see its warning" * warned]))
    figure.suptitle(text, parse_math=False, weight="bold", color=RED if warned else INK)


def fix_margins(figure: Figure, left: float, bottom: float) -> None:
    """Margins in inches. Working them out would take as long as sampling does."""
    style.freeze_layout(figure)
    width, height = figure.get_size_inches()
    top = 0.35 + 0.22 * len(figure.get_suptitle().splitlines())
    figure.set_figheight(height := height + top)
    figure.subplots_adjust(
        left / width, bottom / height, 1 - 0.25 / width, 1 - top / height, hspace=0.28
    )


def _nested_bands(ax: Axes, rows: pd.DataFrame) -> None:
    for suffix, label, opacity in (("", "95% interval", 0.12), ("_50", "50% interval", 0.3)):
        if f"lower{suffix}" in rows:
            edges = rows[f"lower{suffix}"], rows[f"upper{suffix}"]
            ax.fill_between(rows["date"], *edges, color=BLUE, alpha=opacity, lw=0, label=label)
    ax.plot(rows["date"], rows["median"], color=BLUE, label="Median")


def _worth_showing(rows: pd.DataFrame, end: pd.Timestamp) -> np.ndarray:
    """The past's whole band, and the future's inner one. Its outer band would flatten all else."""
    past = rows.loc[rows["date"] <= end, ["lower", "upper"]]
    inner = rows.filter(["median", "lower_50", "upper_50"])
    return np.concatenate([past.to_numpy().ravel(), inner.to_numpy().ravel()])


def _log_axis(ax: Axes, values: np.ndarray, lowest_wanted: float) -> None:
    bottom = max(np.nanmin(values) / ROOM_ABOVE, lowest_wanted / DEEPEST, LEAST_SHOWN)
    top = max(ROOM_ABOVE * np.nanmax(values), 4 * bottom)
    decades = np.log10(top / bottom)
    steps = (1, 2, 5) if decades < 2 else (1, 3) if decades < 3.3 else (1,)
    ax.set(yscale="log", ylim=(bottom, top))
    ticks = np.outer(10.0 ** np.arange(-2, 11), steps).ravel()
    ax.yaxis.set_major_locator(FixedLocator(list(ticks[(bottom <= ticks) & (ticks <= top)])))
    ax.yaxis.set_minor_locator(NullLocator())
    ax.yaxis.set_major_formatter("{x:,.10g}")


def _reports(ax: Axes, reported: pd.DataFrame) -> None:
    # A backlog or a zero is off the scale, and is drawn at its edge.
    bottom, top = ax.get_ylim()
    reported = reported.assign(per_day=reported["per_day"].clip(1.06 * bottom, top / 1.06))
    kinds = reported["kind"].where(reported["kind"].isin(list(MARKS)), "irregular")
    for kind, own in reported.groupby(kinds, sort=False):
        ax.plot(own["date"], own["per_day"], linestyle="", **MARKS[str(kind)])
        if kind == "incomplete":
            ax.vlines(own["date"], own["lower"], own["upper"], color=ORANGE, linewidth=1)
            ax.plot(
                own["date"], own["median"], "D", ms=2.5, color=ORANGE, label="Likely final count"
            )


@styled
def overview(
    curves: pd.DataFrame,
    reported: pd.DataFrame,
    threshold: float | None,
    region: str,
    warned: bool,
    measure: str,
    end: pd.Timestamp,
) -> Figure:
    """Daily counts, I and R(t), from the first day of data to the end of the forecast.

    Parameters
    ----------
    curves
        As from `Fit.forecast`. Columns lower_50 and upper_50, if it has them, give an inner band.
    reported
        As from `Answer.reported`.
    threshold
        That of the level in `curves`, if it has one.
    region, warned, measure
        For the titles: the name, whether the fit is in doubt, and what is counted.
    end
        The last day of data.

    Returns
    -------
    A figure with a panel for each of those quantities that `curves` has.
    """
    rows = dict(list(curves.groupby("quantity")))
    titles = {
        "expected_cases": "Confirmed cases" if measure == "cases" else measure.capitalize(),
        "infectious_per_100k": "Infectious but unidentified",
        PAPER_SCALE: "The index of Tian et al.",
        "rt": "Reproduction number",
    }
    units = {
        "expected_cases": "Per day (log scale)",
        "infectious_per_100k": "Per 100,000 (log scale)",
        PAPER_SCALE: "Index (log scale)",
        "rt": "R(t)",
    }
    titles = {name: title for name, title in titles.items() if name in rows}
    figure, axes = style.panels(list(titles.values()), columns=1, height=1.95, sharex=True)
    figure.set_size_inches(PAGE_WIDTH, figure.get_figheight() + 0.4)
    for name, ax in zip(titles, axes.values(), strict=True):
        _nested_bands(ax, own := rows[name])
        style.mark_end_of_data(ax, end)
        style.date_axis(ax, most=5)
        ax.set_ylabel(units[name])
        values, now = _worth_showing(own, end), own.loc[own["date"] <= end, "median"].iloc[-1]
        if name == "expected_cases":
            counts = reported.loc[reported["kind"].isin(["regular", "incomplete"]), "per_day"]
            _log_axis(ax, np.append(values, counts[counts > 0]), min(now, counts.median()))
            _reports(ax, reported)
            continue
        if name == "rt":
            ax.axhline(1, color=GREY, linestyle="--", linewidth=1)
            ax.set_ylim(max(min(values.min(), 1) - 0.1, 0), max(values.max(), 1) + 0.1)
        elif threshold is None:
            _log_axis(ax, values, now)
        else:
            label = f"Threshold of {threshold:g}"
            ax.axhline(threshold, color=RED, linestyle="--", linewidth=1, label=label)
            _log_axis(ax, np.append(values, threshold), min(now, threshold))
        ax.plot(end, now, "o", color=BLUE, markersize=5)
        ax.set_title(f"now {now:.2f}" if name == "rt" else f"now {amount(now)}", loc="right")
    heading(figure, region, warned)
    style.legend_below(figure, columns=3)
    fix_margins(figure, left=0.85, bottom=1.15)
    return figure
