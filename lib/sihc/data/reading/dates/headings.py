"""Headings that hold a date or a week beside other words, such as "Cases 03-01"."""

import re

from sihc.data.reading.dates.days import looks_like_date
from sihc.data.reading.dates.weeks import split_week
from sihc.data.reading.dates.yearless import lacks_year
from sihc.data.reading.options import Options

MOST_WORDS_BEFORE, MOST_WORDS_AFTER = 5, 3
FEWEST_HEADINGS = 3


def _is_period(text: str, options: Options) -> bool:
    week = split_week(text)
    is_week = week is not None and bool(week.year or week.mark or options.week_numbering)
    return is_week or looks_like_date(text) or lacks_year(text)


def _split(heading: str, options: Options) -> tuple[str, str] | None:
    """A heading's other words, and its date or week."""
    parts = re.split(r"[ _]+", re.sub(r"\(again\)|[*():]", " ", heading).strip())
    for before in range(min(len(parts), MOST_WORDS_BEFORE + 1)):
        for end in range(len(parts), max(before, len(parts) - MOST_WORDS_AFTER - 1), -1):
            label, middle = " ".join(parts[:before] + parts[end:]), parts[before:end]
            text = ("-" if all(map(str.isdigit, middle)) else " ").join(middle)
            if not re.search(r"(?<![a-zA-Z-])\d", label) and _is_period(text, options):
                return label, text
    return None


def period_headings(headings: list[str], options: Options) -> dict[str, tuple[str, str]]:
    """The other words and the period of each heading that has one, if enough of them do."""
    numbered = [name for name in headings if re.search(r"\d", name)]
    found = {name: parts for name in numbered if (parts := _split(name, options))}
    # Age bands such as 5-9 pass for dates, but their neighbours 0-4 and 20-29 do not.
    return found if len(found) >= max(FEWEST_HEADINGS, 0.7 * len(numbered)) else {}
