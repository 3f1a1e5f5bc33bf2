"""Headings that are dates, or that hold a date or a week beside other words: "Cases 03-01"."""

import re
from collections.abc import Iterable
from typing import NamedTuple

import pandas as pd

from sihc_ext.reading.dates.days import is_serial, looks_like_date
from sihc_ext.reading.dates.weeks import split_week
from sihc_ext.reading.dates.yearless import lacks_year
from sihc_ext.reading.options import Options

# Numbers pass for spreadsheet dates only if there are several, a day or a week apart, with no gap
# longer than a skipped week.
FEWEST_SERIALS, LONGEST_STEP_DAYS = 5, 14
MOST_WORDS_BEFORE, MOST_WORDS_AFTER = 5, 3  # These bound the search for a date inside a heading.
# Age bands such as 5-9 pass for dates, but their neighbours 0-4 and 20-29 do not. So several
# headings must hold a date, and they must be most of those that have a digit.
FEWEST_HEADINGS, DATED_SHARE = 3, 0.7


class DatedHeading(NamedTuple):
    label: str  # Its other words, as "Cases".
    period: str  # The text of its date or week.


def date_headings(headings: Iterable[str]) -> list[str]:
    """The headings of a wide table's day columns, or none if it is not wide."""
    names = list(headings)
    dated = [name for name in names if looks_like_date(name.removesuffix(" (again)"))]
    if len(dated) >= 2:
        return dated
    # Five-digit headings are spreadsheet dates only if evenly spaced. County codes are not.
    serials = [name for name in names if is_serial(name) and name.isdigit()]
    steps = set(pd.Series(serials, dtype=str).astype(int).diff().dropna().abs())
    if len(serials) >= FEWEST_SERIALS and min(steps) in (1, 7) and max(steps) <= LONGEST_STEP_DAYS:
        return serials
    return []


def _is_period(text: str, options: Options) -> bool:
    week = split_week(text)
    is_week = week is not None and bool(week.year or week.mark or options.week_numbering)
    return is_week or looks_like_date(text) or lacks_year(text)


def _split(heading: str, options: Options) -> DatedHeading | None:
    """A heading's other words, and its date or week."""
    parts = re.split(r"[ _]+", re.sub(r"\(again\)|[*():]", " ", heading).strip())
    for before in range(min(len(parts), MOST_WORDS_BEFORE + 1)):
        for end in range(len(parts), max(before, len(parts) - MOST_WORDS_AFTER - 1), -1):
            label, middle = " ".join(parts[:before] + parts[end:]), parts[before:end]
            text = ("-" if all(map(str.isdigit, middle)) else " ").join(middle)
            if not re.search(r"(?<![a-zA-Z-])\d", label) and _is_period(text, options):
                return DatedHeading(label, text)
    return None


def period_headings(headings: list[str], options: Options) -> dict[str, DatedHeading]:
    """The other words and the period of each heading that has one, if enough of them do."""
    numbered = [name for name in headings if re.search(r"\d", name)]
    found = {name: parts for name in numbered if (parts := _split(name, options))}
    return found if len(found) >= max(FEWEST_HEADINGS, DATED_SHARE * len(numbered)) else {}
