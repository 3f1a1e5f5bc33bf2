"""Tables for reading, rounded to the digits that their Monte Carlo error supports."""

import math
import re
from collections.abc import Mapping
from typing import Any

import pandas as pd

from sihc.summaries import LEVELS
from sihc_paper.settings import Settings

# With some thousands of effective draws, the Monte Carlo error of a median and of its 95% interval's
# ends is about this share of the distance between them. A test holds it to the measured errors.
ERROR_PER_REACH = 1 / 50
PRINTED_DECIMALS = 2  # The paper's. Its counts of people have none.
SKEWED = 2.5  # With one side so much the longer, each number of an interval gets two figures.
MOST_COLUMNS = 4  # States in a table for reading. With more, each has a row.


def rounded(value: float, error: float) -> str:
    """`value` as text, whose last digit is worth at least its `error`."""
    decimals = -math.ceil(math.log10(error)) if error > 0 else PRINTED_DECIMALS
    return f"{round(value, decimals) + 0.0:,.{max(decimals, 0)}f}"


def _with_interval(texts: list[str]) -> str:
    return "{} ({}, {})".format(*texts) if len(texts) > 1 else "".join(texts)


def intervals(table: pd.DataFrame, digits: int | None = None) -> pd.Series:
    """Each row as the text `median (lower, upper)`, to `digits` decimals if those are given."""

    def text(median: float, lower: float, upper: float) -> str:
        near, reach = sorted([median - lower, upper - median])
        error = 0.1 if math.isnan(reach) else ERROR_PER_REACH * reach
        error = error if digits is None else 0.5 * 10.0**-digits
        known = [x for x in (median, lower, upper) if not math.isnan(x)]
        if digits is None and reach > SKEWED * near:  # Its small end is known far better.
            return _with_interval(
                [rounded(x, max(abs(x), near / 10) / 99 if x else 1) for x in known]
            )
        return _with_interval([rounded(x, error) for x in known])

    return pd.Series([text(*row) for row in table[list(LEVELS)].to_numpy(float)], table.index, str)


def published(table: pd.DataFrame) -> pd.Series:
    """As `intervals`, for the columns published_median and so on, with the digits that were printed."""

    def text(row: list[float]) -> str:
        known = [x for x in row if not math.isnan(x)]
        decimals = 0 if all(x % 1 == 0 for x in known) else PRINTED_DECIMALS
        return _with_interval([f"{x:,.{decimals}f}" for x in known])

    rows = table[[f"published_{level}" for level in LEVELS]].to_numpy(float)
    return pd.Series([text(row) for row in rows], table.index)


def day(date: pd.Timestamp | str) -> str:
    """A date in words, such as June 1, or "never" if there is none."""
    return "never" if pd.isna(date) else "{0:%B} {0.day}".format(pd.Timestamp(date))


def mondays(table: pd.DataFrame, column: str = "date") -> pd.Series:
    """The dates in `column` as text, with `column`_earliest and `column`_latest where they differ."""
    earliest, latest = (table[f"{column}_{end}"].map(day) for end in ("earliest", "latest"))
    return earliest.where(earliest == latest, earliest + " or " + latest + " (too close to call)")


def dates(table: pd.DataFrame, settings: Settings, flags: Mapping[str, str]) -> pd.DataFrame:
    """A table of recommended dates as text, with the reason for each date that is missing."""
    never = f"not by {day(settings.horizon)}"
    reasons = ["no date" if state in flags else never for state in table["state"]]
    text = table[["state"]].assign(
        level=table["level"].map(lambda level: f"{level:.0f}" if level >= 10 else f"{level:.2g}"),
        ours=[x.replace("never", why) for x, why in zip(mondays(table), reasons, strict=True)],
    )
    if "crossing_median" in table:
        text["first day (95% interval)"] = [crossing(x, settings) for x in table.itertuples()]
    if flag := flags.get(settings.benchmark):
        text = text.assign(level="unknown", ours=f"no date (the benchmark: {flag})")
    return text.assign(published=table["published"].map(day)) if "published" in table else text


def crossing(row: Any, settings: Settings) -> str:
    """A row with the columns of `tables.crossing`, in words."""
    if pd.isna(chance := row.probability_by_horizon):
        return "no date"
    days = (row.crossing_median, row.crossing_lower, row.crossing_upper)
    last = day(settings.horizon)
    median, lower, upper = (day(x).replace("never", f"after {last}") for x in days)
    odds = "over 99%" if chance > 0.99 else "under 1%" if chance < 0.01 else f"{chance:.0%}"
    return median + f" ({lower} to {upper})" * (lower != upper) + f"; {odds} by {last}"


def next_weeks(table: pd.DataFrame) -> pd.DataFrame:
    """The table of `tables.next_weeks` as text, which says where a projection missed."""
    missed = (table["reported"] > table["upper"]).map({True: "too low", False: "too high"})
    return table[["state", "days"]].assign(
        reported=table["reported"].map("{:,.0f}".format),
        projected=intervals(table),
        outcome=("missed: " + missed.astype(str)).mask(table["covered"], "held"),
    )


def side_by_side(table: pd.DataFrame, rows: str, digits: int | None = None) -> pd.DataFrame:
    """A table for reading: one column for each state, with the published line under ours.

    Ours have the digits that their Monte Carlo error supports, unless `digits` is given.
    """
    label = table[rows].dt.strftime("%b %d") if rows == "date" else table[rows]
    texts = {"ours": intervals(table, digits)}
    if "published_median" in table:
        texts["published"] = published(table)
    elif table["state"].nunique() > MOST_COLUMNS or table.empty:
        return by_rows(table.assign(text=texts["ours"], label=label), "text", "label")
    lines = pd.concat(
        pd.DataFrame({rows: label, "source": source, "state": table["state"], "text": text})
        for source, text in texts.items()
    ).sort_index(kind="stable")
    wide = lines.pivot_table("text", [rows, "source"], "state", aggfunc="first", sort=False)
    wide = wide if len(texts) > 1 else wide.droplevel("source")
    return wide[(wide != "").any(axis=1)].rename_axis(columns=None).reset_index()


def by_rows(table: pd.DataFrame, values: str, columns: str) -> pd.DataFrame:
    """A table for reading, with one row for each state."""
    wide = table.pivot_table(values, "state", columns, aggfunc="first", sort=False)
    return wide.rename_axis(columns=None).reset_index()


def flagged(state: str, flags: Mapping[str, str]) -> str:
    """A state's name, with its flag if it has one."""
    return f"{state} ({flags[state]})" if state in flags else state


def escaped(text: str) -> str:
    """A user's text, such that Markdown and HTML show it as it is."""
    return re.sub(r"[\\`*\[\]<>|$&~]|\b_|_\b", lambda sign: f"&#{ord(sign[0])};", text)


def _inert(value: object) -> object:
    """A leading apostrophe stops a spreadsheet from running a name such as =1+1."""
    risky = isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{value}" if risky else value


def csv_text(table: pd.DataFrame, digits: int = 6) -> str:
    def number(value: float) -> str:
        return f"{value:.0f}" if abs(value) >= 10 ** (digits - 1) else f"{value:.{digits}g}"

    words = table.select_dtypes(exclude=["number", "datetime", "bool"])
    safe = table.assign(**{name: words[name].map(_inert) for name in words})
    return safe.to_csv(index=False, float_format=number, lineterminator="\n")
