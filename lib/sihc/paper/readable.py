"""Tables for reading, rounded to the digits that their Monte Carlo error supports."""

import math
import re
from collections.abc import Mapping

import pandas as pd

from sihc.posterior.summaries import LEVELS

# With some thousands of effective draws, the Monte Carlo error of a median and of its 95% interval's
# ends is about this share of the distance between them. A test holds it to the measured errors.
ERROR_PER_REACH = 1 / 50
PRINTED_DECIMALS = 2  # The paper's. Its counts of people have none.
TOO_CLOSE = "too close to call"


def rounded(value: float, error: float) -> str:
    """`value` as text, whose last digit is worth at least its `error`."""
    decimals = -math.ceil(math.log10(error)) if error > 0 else PRINTED_DECIMALS
    return f"{round(value, decimals):,.{max(decimals, 0)}f}"


def _with_interval(texts: list[str]) -> str:
    return "{} ({}, {})".format(*texts) if len(texts) > 1 else "".join(texts)


def ours(table: pd.DataFrame, digits: int | None = None) -> pd.Series:
    """Each row of a table as the text `median (lower, upper)`.

    Parameters
    ----------
    table
        Columns median, lower and upper. A median that has no interval gets one decimal.
    digits
        The decimals to show, in place of those that the Monte Carlo error supports.

    Returns
    -------
    The texts, with the table's index.
    """

    def text(median: float, lower: float, upper: float) -> str:
        reach = max(median - lower, upper - median)
        error = 0.1 if math.isnan(reach) else ERROR_PER_REACH * reach
        error = error if digits is None else 0.5 * 10.0**-digits
        known = [x for x in (median, lower, upper) if not math.isnan(x)]
        return _with_interval([rounded(x, error) for x in known])

    return pd.Series([text(*row) for row in table[list(LEVELS)].to_numpy(float)], table.index, str)


def published(table: pd.DataFrame) -> pd.Series:
    """As `ours`, for the columns published_median and so on, with the digits that were printed."""

    def text(row: list[float]) -> str:
        known = [x for x in row if not math.isnan(x)]
        decimals = 0 if all(x % 1 == 0 for x in known) else PRINTED_DECIMALS
        return _with_interval([f"{x:,.{decimals}f}" for x in known])

    rows = table[[f"published_{level}" for level in LEVELS]].to_numpy(float)
    return pd.Series([text(row) for row in rows], table.index)


def shares(values: pd.Series, draws: int) -> pd.Series:
    """Shares of so many independent `draws` as text, to the digits that their error supports."""
    return values.map(lambda p: rounded(p, max(math.sqrt(p * (1 - p) / draws), 2 / draws)))


def day(date: pd.Timestamp | str) -> str:
    """A date in words, such as June 1, or "never" if there is none."""
    return "never" if pd.isna(date) else "{0:%B} {0.day}".format(pd.Timestamp(date))


def mondays(table: pd.DataFrame, column: str = "date") -> pd.Series:
    """The dates in a column as text, with both Mondays where the two are too close to call.

    Parameters
    ----------
    table, column
        Where the dates are. The columns `column`_earliest and `column`_latest bound each one.

    Returns
    -------
    The texts, with the table's index.
    """
    earliest, latest = (table[f"{column}_{end}"].map(day) for end in ("earliest", "latest"))
    return earliest.where(earliest == latest, earliest + " or " + latest + f" ({TOO_CLOSE})")


def dates(table: pd.DataFrame, never: str | Mapping[str, str] = "never") -> pd.DataFrame:
    """A table of recommended dates as text.

    Parameters
    ----------
    table
        That of `reproduction.recommended_dates`.
    never
        What to say in place of a date, for all states or by state.

    Returns
    -------
    Columns state, level, ours, and published if the table has it.
    """
    reasons = [never if isinstance(never, str) else never[state] for state in table["state"]]
    text = table[["state"]].assign(
        level=table["level"].map(lambda level: f"{level:.0f}" if level >= 10 else f"{level:.2g}"),
        ours=[x.replace("never", why) for x, why in zip(mondays(table), reasons, strict=True)],
    )
    return text.assign(published=table["published"].map(day)) if "published" in table else text


def next_weeks(table: pd.DataFrame) -> pd.DataFrame:
    """The table of `reproduction.next_weeks` as text, which says where a projection missed."""
    missed = (table["reported"] > table["upper"]).map({True: "too low", False: "too high"})
    return table[["state", "days"]].assign(
        reported=table["reported"].map("{:,.0f}".format),
        projected=ours(table),
        outcome=("missed: " + missed.astype(str)).mask(table["covered"], "held"),
    )


def escaped(text: str) -> str:
    """A user's text, such that Markdown and HTML show it as it is."""
    return re.sub(r"[\\`*\[\]<>|$&~]|\b_|_\b", lambda sign: f"&#{ord(sign[0])};", text)
