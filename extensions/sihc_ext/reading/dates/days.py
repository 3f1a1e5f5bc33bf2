"""Dates, however they are written."""

import contextlib
import datetime
import re
from collections.abc import Iterable

import pandas as pd
from dateutil import parser

from sihc.errors import InputError
from sihc_ext.reading.options import settle

# A time of day is dropped, not converted: a report belongs to the day written on it.
_HOUR = r"(?:[-T ,_./:]+|(?<=[日일]))(?:[01]?\d|2[0-4])(?:[-:.h]?[0-5]\d){0,2} ?(?i:[ap]m|h|z|uhr|[時时시])?"
_TIME = rf"(?:[T ,_]+\d\d?[:.]\d\d.*|{_HOUR})?"
_YEAR_FIRST = re.compile(rf"(\d{{4}})[-/. 年년]+(\d\d?)[-/. 月월]+(\d\d?)[.日일]?{_TIME}")
_COMPACT = re.compile(rf"((?:19|20)\d\d)([01]\d)([0-3]\d)(?:\.0+|T\d.*|(?:[0-5]\d){{1,3}}|{_TIME})")
_YEAR_LAST = re.compile(rf"[X_]?(\d\d?)[-/._] ?(\d\d?)[-/._] ?(\d{{4}}|\d\d){_TIME}")
_MONTH_NAME = re.compile(r"(?i)(?<![a-z])(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)")
_ISO_WEEK_DAY = re.compile(r"\d{4}-W\d\d-[1-7]")
_SERIAL = re.compile(r"([345]\d{4})(?:[.,]\d+)?")  # Spreadsheet days, from 1982 to 2064.
LONGEST_DATE = 45  # Characters. A longer text is a sentence that mentions a date.


def _date(year: str, month: str, day: str) -> datetime.date | None:
    try:
        return datetime.date(int(year) + (2000 if len(year) <= 2 else 0), int(month), int(day))
    except ValueError:
        return None


def _unambiguous(text: str) -> datetime.date | None:
    if match := _YEAR_FIRST.fullmatch(text) or _COMPACT.fullmatch(text):
        return _date(*match.groups())
    if _ISO_WEEK_DAY.fullmatch(text):
        with contextlib.suppress(ValueError):
            return datetime.date.fromisoformat(text)
    if len(text) < LONGEST_DATE and _MONTH_NAME.search(text) and re.search(r"\d", text):
        try:
            # Two defaults expose a date that lacks its day or its year.
            defaults = (datetime.datetime(2000, 1, 1), datetime.datetime(2004, 3, 3))
            one, other = (parser.parse(text, default=x, ignoretz=True).date() for x in defaults)
            return one if one == other else None
        except (ValueError, OverflowError):
            return None
    return None


def is_serial(text: str) -> bool:
    return bool(_SERIAL.fullmatch(text))


def looks_like_date(text: str) -> bool:
    return bool(_YEAR_LAST.fullmatch(text) or _unambiguous(text))


def _choose_order(parts: dict[str, tuple[str, ...]], order: str | None) -> dict[str, object]:
    """Read dates such as 05/06/2020, all in the one order that fits them."""
    readings = {
        "day-first": {text: _date(c, b, a) for text, (a, b, c) in parts.items()},
        "month-first": {text: _date(c, a, b) for text, (a, b, c) in parts.items()},
    }
    if order:
        return dict(readings[order])
    valid = {name: [x for x in dates.values() if x] for name, dates in readings.items()}
    best = max(valid, key=lambda name: len(valid[name]))
    if all(len(c) == 2 for _, _, c in parts.values()):
        # 20-05-24 could have its year first. The wrong reading spreads the days over decades.
        year_first = {text: _date(*numbers) for text, numbers in parts.items()}
        years = {x.year for x in year_first.values() if x}
        if all(year_first.values()) and len(years) < len({x.year for x in valid[best]}):
            return dict(year_first)
    differing = [x for x in parts if readings["day-first"][x] != readings["month-first"][x]]
    if differing and len(valid["day-first"]) == len(valid["month-first"]):
        raise InputError(
            f"The dates, such as {differing[0]!r}, could have the day or the month first. "
            + settle("date_order")
        )
    return dict(readings[best])


def parse_dates(texts: Iterable[str], order: str | None) -> pd.DatetimeIndex:
    """One date for each text, or NaT."""
    places, distinct = pd.factorize(pd.Series(texts, dtype=str), use_na_sentinel=False)
    dates: dict[str, object] = {}
    parts = {}
    for text in distinct:
        if match := _YEAR_LAST.fullmatch(text):
            parts[text] = match.groups()
        elif match := _SERIAL.fullmatch(text):
            dates[text] = datetime.date(1899, 12, 30) + datetime.timedelta(int(match[1]))
        else:
            dates[text] = _unambiguous(text)
    if parts:
        dates |= _choose_order(parts, order)
    return pd.DatetimeIndex([dates[text] for text in distinct]).as_unit("s").take(places)
