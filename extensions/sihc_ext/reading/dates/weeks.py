"""Week numbers, in ISO's numbering or in that of the CDC's MMWR."""

import datetime
import re
from typing import NamedTuple

import pandas as pd

from sihc.errors import InputError
from sihc_ext.reading.context import Reading
from sihc_ext.reading.dates.yearless import years_of
from sihc_ext.reading.options import settle
from sihc_ext.reading.words import spaced

_YEAR = r"(?P<year>(?:19|20)\d\d)"
_WEEK = r"(?P<week>\d\d?)"
_MARK = r"(?P<mark>w|kw|s|se|ew|wk|(?:iso|mmwr|epi)?[ _]?week|woche|semaine|semana|settimana|第)"
_FORMS = [
    re.compile(form, re.IGNORECASE)
    for form in (
        rf"{_YEAR}[-_/ ,年]*{_MARK}[-_. ]*{_WEEK}週?",
        rf"{_MARK}[-_. ]*{_WEEK}週?(?:(?:[-_/ ,]+| of ){_YEAR})?",
        rf"{_YEAR}[-_/ ]{_WEEK}",
        rf"{_YEAR}(?P<week>\d\d)(?:\.0)?",
        rf"{_WEEK}(?:[-_/ ]{_YEAR}|\.0)?",
    )
]
LAST_DAYS = {"iso": "Sunday", "mmwr": "Saturday"}


class Week(NamedTuple):
    year: int | None
    number: int
    mark: str  # The W of 2021-W09, or its like.


def split_week(text: str) -> Week | None:
    for form in _FORMS:
        if (match := form.fullmatch(text)) and 1 <= int(match["week"]) <= 53:
            year, mark = match["year"], match.groupdict().get("mark", "")
            return Week(int(year) if year else None, int(match["week"]), mark.lower())
    return None


def _last_day(year: int, number: int, numbering: str) -> datetime.date | None:
    """In both numberings, week 1 is the one that holds January 4."""

    def first_day(of_year: int) -> datetime.date:
        fourth = datetime.date(of_year, 1, 4)
        return fourth - datetime.timedelta((fourth.weekday() + (numbering == "mmwr")) % 7)

    day = first_day(year) + datetime.timedelta(7 * number - 1)
    return day if day < first_day(year + 1) else None


def _numbering(weeks: set[Week], heading: str, example: str) -> tuple[str, str]:
    """The numbering that the file shows, and how it shows it."""
    marks = {week.mark for week in weeks}
    said = " ".join([spaced(heading), *marks])
    if re.search(r"mmwr|\bcdc", said):
        return "mmwr", "the heading says so"
    if re.search(r"\biso|\bkw\b|kalenderwoche|meldewoche", said):
        return "iso", "the heading says so"
    if marks == {"w"}:
        return "iso", f"{example!r} is ISO's notation"
    long_years = {week.year for week in weeks if week.year and week.number == 53}
    fitting = [x for x in LAST_DAYS if all(_last_day(year, 53, x) for year in long_years)]
    if not fitting:
        return "iso", ""  # Neither can be right, and the row is named next.
    if len(fitting) == 1:
        return fitting[0], f"only there does {min(long_years)} have a week 53"
    raise InputError(
        f"Weeks such as {example!r} could be ISO weeks, which end on Sunday, or MMWR weeks, which "
        f"end on Saturday. {settle('week_numbering')}"
    )


def _week_53_error(weeks: dict[int, Week], numbering: str) -> InputError:
    """`weeks` are by row. The other numbering is advised only if it has all of them."""
    first_rows = {x.year: row for row, x in reversed(weeks.items()) if x.year and x.number == 53}
    lacking = {x: [y for y in first_rows if not _last_day(y, 53, x)] for x in LAST_DAYS}
    year, other = min(lacking[numbering]), "mmwr" if numbering == "iso" else "iso"
    remedy = "Correct it." if lacking[other] else settle("week_numbering", other)
    if lacking[other] and (split := [x for x in first_rows if x - 1 in first_rows]):
        remedy = (
            f"No numbering has one in both {split[0] - 1} and {split[0]}. If row "
            f"{first_rows[split[0]]} holds the January days of the same week, change its year to "
            f"{split[0] - 1}, and add the two with --duplicates sum."
        )
    return InputError(
        f"Row {first_rows[year]}: {year} has no week 53 in {numbering.upper()} numbering. {remedy}"
    )


def week_ends(texts: pd.Series, heading: str, reading: Reading) -> pd.Series:
    """The last day of each text's week, or NaT."""
    known = {text: week for text in texts.unique() if (week := split_week(text))}
    example, weeks = next(iter(known)), [known[text] for text in texts if text in known]
    if not any(week.year for week in weeks):
        years = years_of([7 * week.number - 7 for week in weeks], example, reading)
        weeks = [week._replace(year=year) for week, year in zip(weeks, years, strict=True)]
    if numbering := reading.options.week_numbering:
        why = ""
    else:
        numbering, reason = _numbering(set(weeks), heading, example)
        why = f", since {reason}. --week-numbering overrides this"
    ends = {x: _last_day(x.year, x.number, numbering) for x in set(weeks) if x.year}
    if None in ends.values():
        rows = texts.index[texts.isin(list(known))]
        raise _week_53_error(dict(zip(rows, weeks, strict=True)), numbering)
    reading.note(
        "week_numbering",
        f"Dated each count on the {LAST_DAYS[numbering]} that ends its {numbering.upper()} "
        f"week{why}.",
        "week_numbering",
    )
    dates = pd.Series(pd.NaT, texts.index, dtype="datetime64[s]")
    dates[texts.isin(list(known))] = pd.DatetimeIndex([ends.get(x) for x in weeks]).as_unit("s")
    return dates
