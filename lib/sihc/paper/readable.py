"""Tables for reading, rounded to the digits that their Monte Carlo error supports."""

import math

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

    return pd.Series([text(*row) for row in table[list(LEVELS)].to_numpy(float)], table.index)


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


def day(date: pd.Timestamp) -> str:
    """A date in words, such as June 1, or "never" if there is none."""
    return "never" if pd.isna(date) else f"{date:%B} {date.day}"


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


def dates(table: pd.DataFrame) -> pd.DataFrame:
    """A table of recommended dates as text: state, level, ours and published."""
    return table[["state"]].assign(
        level=table["level"].map("{:.0f}".format),
        ours=mondays(table),
        published=table["published"].map(day),
    )
