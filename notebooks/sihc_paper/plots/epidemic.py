"""The paper's result figures. Each takes tidy tables with a column `state`."""

from collections.abc import Callable
from functools import wraps
from textwrap import shorten
from typing import Any

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from sihc.counts import DAY
from sihc_paper.plots import style
from sihc_paper.plots.style import GREY, INK, LABELS, band, observed_points, styled
from sihc_paper.readable import day
from sihc_paper.settings import Settings

LEAD_IN = 7 * DAY  # A closer view starts this long before the day that it is about.
MOST_TOGETHER = 4  # States in one panel. With more, their bands would hide one another.
WIDEST = 2  # So would a band that reaches this many times above its median's peak.


def by_pages(plot: Callable[..., Figure]) -> Callable[..., Any]:
    """Give each state its colour and its title. With over twelve, return a list of figures."""

    @wraps(plot)
    def draw(*given: Any, **settings: Any) -> Figure | list[Figure]:
        states, pages = list(given[0]["state"].unique()), []
        for first in range(0, len(states), style.MOST_COLOURS):
            colours = style.colours_of(states[first : first + style.MOST_COLOURS])
            own = [_of_states(x, colours) if isinstance(x, pd.DataFrame) else x for x in given]
            pages.append(styled(plot)(*own, **settings))
        return pages if len(pages) > 1 else pages[0]

    return draw


def _of_states(table: pd.DataFrame, colours: dict[str, str]) -> pd.DataFrame:
    rows = table[table["state"].isin(colours)]
    return rows.assign(colour=rows["state"].map(colours), state=rows["state"].map(style.title))


def _colour(table: pd.DataFrame, state: str) -> str:
    return table.loc[table["state"] == state, "colour"].iloc[0]


def _panels(table: pd.DataFrame) -> tuple[Figure, dict[str, Axes], int]:
    """A panel for each state, and how many dates fit under one."""
    states = list(table["state"].unique())
    figure, axes = style.panels(states, height=2.6 if len(states) <= MOST_TOGETHER else 2.0)
    return figure, axes, 5 if len(states) in (1, 2, 4) else 3


def _rows(table: pd.DataFrame, state: str, quantity: str) -> pd.DataFrame:
    return table[(table["state"] == state) & (table["quantity"] == quantity)]


@by_pages
def daily_cases(daily: pd.DataFrame) -> Figure:
    """Bars of `new_cases`."""
    figure, axes = style.panels(list(daily["state"].unique()), height=2.1)
    for state, ax in axes.items():
        rows = daily[daily["state"] == state]
        ax.bar(rows["date"], rows["new_cases"], color=_colour(daily, state))
        style.date_axis(ax)
        style.count_axis(ax, "Confirmed cases per day")
    return figure


def _cases_and_fit(ax: Axes, expected: pd.DataFrame, seen: pd.DataFrame) -> None:
    """One state's daily cases as bars, with the model's mean during the data and after them."""
    end = seen["date"].max()
    bars = seen["middle"], seen["new_cases"], seen["days"]
    ax.bar(*bars, color="#C8C8C8", label="Confirmed, observed")
    band(ax, expected[expected["date"] <= end], INK, linewidth=1, label="Confirmed, fitted mean")
    if len(projected := expected[expected["date"] >= end]) > 1:
        band(ax, projected, INK, linestyle="--", linewidth=1, label="Confirmed, projected mean")


@by_pages
def infections_and_cases(curves: pd.DataFrame, observed: pd.DataFrame) -> Figure:
    """New infections against new confirmed cases: September's Figure 5."""
    figure, axes, most = _panels(curves)
    for state, ax in axes.items():
        seen = observed[observed["state"] == state]
        _cases_and_fit(ax, _rows(curves, state, "expected_cases"), seen)
        infections = _rows(curves, state, "new_infections")
        band(ax, infections, _colour(curves, state), label="New infections")
        style.date_axis(ax, most)
        style.count_axis(ax)
        style.spare_the_medians(ax)
    figure.supylabel("People per day (median and 95% interval)")
    style.legend_below(figure, columns=2, neutral=True)
    return figure


@by_pages
def hidden_epidemic(curves: pd.DataFrame, observed: pd.DataFrame) -> Figure:
    """One state's `expected_cases` over its counts, beside its `infectious_per_100k`."""
    (state,) = curves["state"].unique()
    figure, axes = style.panels([state, "What was hidden"], height=2.8)
    seen, hidden = axes.values()
    _cases_and_fit(seen, _rows(curves, state, "expected_cases"), observed)
    infectious = _rows(curves, state, "infectious_per_100k")
    band(hidden, infectious, _colour(curves, state), label="Infectious: median and 95% interval")
    for ax, label in ((seen, "Cases per day"), (hidden, LABELS["infectious_per_100k"])):
        style.date_axis(ax, most=4)
        style.count_axis(ax, label)
    style.legend_below(figure)
    return figure


def _would_crowd(curves: pd.DataFrame) -> bool:
    """Whether the states are too many for one panel, or their bands too wide."""
    is_wide = (curves["upper"] > WIDEST * curves.groupby("state")["median"].transform("max")).any()
    return curves["state"].nunique() > MOST_TOGETHER or bool(is_wide)


def _states_apart(
    curves: pd.DataFrame, end: str, level: float, level_label: str
) -> tuple[Figure, dict[str, Axes]]:
    """One quantity against a reference level, with a panel for each state."""
    figure, axes, most = _panels(curves)
    for state, ax in axes.items():
        band(ax, curves[curves["state"] == state], _colour(curves, state))
        ax.axhline(level, color=INK, linewidth=0.8, linestyle="--", label=level_label)
        style.mark_end_of_data(ax, end)
        style.date_axis(ax, most)
        style.count_axis(ax)
        style.spare_the_medians(ax)
    figure.supylabel(LABELS[curves["quantity"].iloc[0]] + "\n(median and 95% interval)")
    return figure, axes


@by_pages
def states_together(curves: pd.DataFrame, end: str, level: float, level_label: str) -> Figure:
    """One quantity in every state, against a reference level."""
    if _would_crowd(curves):
        figure = _states_apart(curves, end, level, level_label)[0]
        style.legend_below(figure, neutral=True)
        return figure
    figure, ax = style.single()
    for state, rows in curves.groupby("state", sort=False):
        band(ax, rows, _colour(rows, str(state)), label=state)
    ax.axhline(level, color=INK, linewidth=0.8, linestyle="--", label=level_label)
    style.mark_end_of_data(ax, end)
    style.date_axis(ax)
    style.count_axis(ax, LABELS[curves["quantity"].iloc[0]] + "\n(median and 95% interval)")
    ax.set_ylim(bottom=0.8 * level if curves["lower"].min() > 0.8 * level else 0)
    style.legend_below(figure, columns=3)
    return figure


@by_pages
def against_benchmark(
    curves: pd.DataFrame, dates: pd.DataFrame, settings: Settings, level: float
) -> Figure:
    """I per 100,000 in every state, the benchmark's `level`, and the `dates`: September's Figure 6.

    It has the whole epidemic, and a closer view. If that would be crowded, each state has a panel.
    """
    end, set_on, low = settings.end, pd.Timestamp(settings.benchmark_date), settings.threshold
    rule = shorten(settings.benchmark, 30).replace("$", r"\$") + f" on {day(set_on)}"
    rule, top = rule if settings.benchmark else f"{level:g}", np.fmax(level, 1)
    reached = dates.dropna(subset="date")[["state", "date"]].merge(curves)
    first: dict[str, Any] = dict(ms=5, c=INK, mfc="white", label="First Monday at that level")
    if _would_crowd(curves):
        figure, axes = _states_apart(curves, end, level, f"Level of {rule}")
        for state, ax in axes.items():
            own = reached[reached["state"] == state]
            ax.plot(own["date"], own["median"], "o", **first)
            ax.set_ylim(0.05 * top, 3 * max(curves["median"].max(), top))
            ax.set_yscale("log")
            ax.yaxis.set_major_formatter("{x:,g}")
            ax.minorticks_off()
        figure.supylabel(LABELS["infectious_per_100k"] + "\n(median and 95% interval, log scale)")
        style.legend_below(figure, columns=3)
        return figure
    figure, axes = style.panels(["The whole epidemic", "Close to the benchmark"], height=3.7)
    whole, close = axes.values()
    for ax, shown in (
        (whole, curves),
        (close, curves[curves["date"] >= min(set_on, pd.Timestamp(end)) - LEAD_IN]),
    ):
        for state, rows in shown.groupby("state", sort=False):
            band(ax, rows, _colour(rows, str(state)), label=state)
        ax.axhline(level, color=INK, linewidth=0.9, linestyle="--", label=f"Level of {rule}")
        style.mark_end_of_data(ax, end)
        style.date_axis(ax, most=5)
        style.count_axis(ax)
    close.axhline(low, color=GREY, linewidth=0.8, label=f"Guideline of {low:g}")
    if settings.benchmark:
        close.plot(set_on, level, "D", color=INK, markersize=5, label=rule)
    close.plot(reached["date"], reached["median"], "o", **first)
    close.set_ylim(0, 3 * top)
    whole.set_ylabel(LABELS["infectious_per_100k"] + "\n(median and 95% interval)")
    style.legend_below(figure, columns=3)
    return figure


@by_pages
def reopenings(curves: pd.DataFrame, observed: pd.DataFrame) -> Figure:
    """Cumulative cases under each reopening date: September's Figure 7.

    Each state has a panel of its whole epidemic, and one of the part after the data. Bands would
    hide one another, so the intervals are drawn for the last day alone, side by side.
    """
    states, dates = curves["state"].unique(), curves["reopen"].dropna().unique()
    figure = Figure(figsize=(style.WIDTH, 2.0 * len(states) + 0.6))
    grid = figure.subplots(len(states), 2, sharex="col", width_ratios=[2, 3], squeeze=False)
    shades = [GREY, *mpl.colormaps["viridis"](np.linspace(0, 0.85, len(dates)))]
    labels = ["No reopening", *(f"Reopen {date:%B} {date.day}" for date in dates)]
    since = observed.loc[observed["fitted"], "date"].max() - LEAD_IN
    for state, (whole, close) in zip(states, grid, strict=True):
        rows, seen = curves[curves["state"] == state], observed[observed["state"] == state]
        scenarios = [rows[rows["reopen"].isna()]]
        scenarios += [rows[(rows["reopen"] == date) & (rows["date"] >= date)] for date in dates]
        for ax, first in ((whole, rows["date"].min()), (close, since)):
            for curve, shade, label in zip(scenarios, shades, labels, strict=True):
                shown = curve[curve["date"] >= first]
                ax.plot(shown["date"], shown["median"], color=shade, linewidth=1.3, label=label)
            observed_points(ax, seen[seen["date"] >= first], "confirmed_per_100k")
            ax.yaxis.set_major_formatter("{x:,.0f}")
        bottom, top = close.get_ylim()
        _last_intervals(close, scenarios, shades)
        close.set_ylim(bottom, min(close.get_ylim()[1], top + 2 * (top - bottom)))
        whole.set(title=state, ylim=(0, None))
    for ax in grid[-1]:
        style.date_axis(ax, most=5)
    last = curves["date"].max()
    grid[0, 1].set_title(f"Close up, with 95% intervals for {last:%B} {last.day}", weight="normal")
    figure.supylabel(LABELS["confirmed_per_100k"] + " (median)")
    style.legend_below(figure)
    return figure


def _last_intervals(ax: Axes, curves: list[pd.DataFrame], shades: list[Any]) -> None:
    """Each curve's interval on its last day, as a bar in the right margin."""
    for k, (curve, shade) in enumerate(zip(curves, shades, strict=True)):
        last = curve.iloc[-1]
        x = last["date"] + 1.3 * (k or len(curves)) * DAY  # "No reopening" goes on the right.
        ax.vlines(x, last["lower"], last["upper"], color=shade, linewidth=2)
        ax.plot(x, last["median"], "o", color=shade, markersize=4)


@by_pages
def fit_and_projection(curves: pd.DataFrame, observed: pd.DataFrame) -> Figure:
    """C and I per 100,000 against the observed counts: September's Figure 9."""
    figure, axes, most = _panels(curves)
    for state, ax in axes.items():
        shade, confirmed = _colour(curves, state), _rows(curves, state, "confirmed_per_100k")
        band(ax, confirmed, shade, label="Confirmed, $C$")
        infectious = _rows(curves, state, "infectious_per_100k")
        band(ax, infectious, shade, linestyle="--", label="Unidentified infectious, $I$")
        observed_points(ax, observed[observed["state"] == state], "confirmed_per_100k")
        style.date_axis(ax, most)
        style.count_axis(ax)
    figure.supylabel("People per 100,000 (median and 95% interval)")
    style.legend_below(figure, neutral=True)
    return figure
