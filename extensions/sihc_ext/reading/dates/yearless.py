"""Dates and weeks that are written without their year."""

import re

import numpy as np
import pandas as pd

from sihc.errors import InputError
from sihc_ext.reading.context import Reading
from sihc_ext.reading.dates.days import looks_like_date, parse_dates
from sihc_ext.reading.options import settle

LEAP_YEAR, DAYS = 2000, 366
LONGEST_STEP = 45  # Days between dates that are in order. Monthly reports stay under it.
SHORTEST_BREAK = 14  # Days. Only a longer gap shows where dates that are out of order begin.
_NUMERIC = re.compile(r"(\d\d?)[-/.](\d\d?)\.?")
_JAPANESE = re.compile(r"(\d\d?)月(\d\d?)日")
_NAMED = re.compile(
    r"(?i)([a-z]{3,9},? )?(\d\d?(st|nd|rd|th|\.)?[- ]?[a-z]{3,9}\.?|[a-z]{3,9}\.?[- ]?\d\d?)"
)


def _in_leap_year(text: str) -> str | None:
    if match := _JAPANESE.fullmatch(text):
        return f"{LEAP_YEAR}-{match[1]}-{match[2]}"
    if match := _NUMERIC.fullmatch(text):
        low, high = sorted(map(int, match.groups()))
        return f"{match[1]}/{match[2]}/{LEAP_YEAR}" if 1 <= low <= 12 and high <= 31 else None
    dated = f"{text.replace('-', ' ')} {LEAP_YEAR}"
    return dated if _NAMED.fullmatch(text) and looks_like_date(dated) else None


def lacks_year(text: str) -> bool:
    return _in_leap_year(text) is not None


def years_of(days_of_year: list[int], example: str, reading: Reading) -> list[int]:
    """The year of each day. The earliest is in --year, and the rest roll over New Year."""
    if reading.options.year is None:
        raise InputError(
            f"The dates, such as {example!r}, have no year. Give that of the earliest. "
            + settle("year")
        )
    days = np.array(days_of_year)
    steps = (np.diff(days) + DAYS // 2) % DAYS - DAYS // 2
    if ((steps >= 0).all() or (steps <= 0).all()) and (abs(steps) <= LONGEST_STEP).all():
        later = (days[0] + np.append(0, steps.cumsum())) // DAYS
    else:
        # Out of order, as with a block for each region: the dates begin after their longest gap.
        seen = np.unique(days)
        gaps = np.diff(seen, prepend=seen[-1] - DAYS)
        if gaps.max() <= SHORTEST_BREAK:
            raise InputError("The dates are out of order and span a year, so add their years.")
        later = (days < seen[gaps.argmax()]).astype(int)
    years = int(reading.options.year) + later - later.min()
    reading.note(
        "year", f"Took the dates to start in {years.min()} and end in {years.max()}.", "year"
    )
    return years.tolist()


def dates_in_year(texts: pd.Series, reading: Reading) -> pd.Series:
    """The date of each text such as 03-01 or "1 Mar", or NaT."""
    written = texts.map({text: _in_leap_year(text) or "" for text in texts.unique()})
    example = texts[written != ""].iloc[0]
    try:
        leap = pd.Series(parse_dates(written, reading.options.date_order), texts.index).dropna()
    except InputError:
        raise InputError(
            f"The dates, such as {example!r}, could have the day or the month first. "
            + settle("date_order")
        ) from None
    if leap.empty:
        return leap.reindex(texts.index)
    years = years_of((leap.dt.day_of_year - 1).tolist(), example, reading)
    parts = pd.DataFrame({"year": years, "month": leap.dt.month, "day": leap.dt.day})
    dates = pd.to_datetime(parts, errors="coerce").dt.as_unit("s")
    if dates.hasnans:
        year = parts["year"][dates.isna()].iloc[0]
        raise InputError(f"The dates include February 29, which {year} lacks. {settle('year')}")
    return dates.reindex(texts.index)
