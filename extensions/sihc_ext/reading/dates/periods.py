"""From a column or a row of headings to dates, whether they are days or weeks."""

import re

import pandas as pd

from sihc.counts import DAY
from sihc.errors import InputError
from sihc_ext.reading import words as vocabulary
from sihc_ext.reading.cell_text import mostly
from sihc_ext.reading.context import Reading
from sihc_ext.reading.dates.days import is_serial, looks_like_date, parse_dates
from sihc_ext.reading.dates.weeks import split_week, week_ends
from sihc_ext.reading.dates.yearless import dates_in_year, lacks_year
from sihc_ext.reading.options import settle
from sihc_ext.reading.words import DATES
from sihc_ext.series.concerns import WEEKS_MAY_START, Cost

FROM_1900_TO_1904 = 1462 * DAY
_STARTS = re.compile(
    r"\b(start|starting|beginning|begin|commencing|debut|inicio|inizio)\b|beginn"
    r"|\bweek of$|week(start|beg)"
)
_ENDS = re.compile(r"\b(end|ending|ended|fin|ende)\b|weekend|^w e$")
_BARE_WEEK = {"week", "wk", "epi", "iso", "epiweek", "isoweek", "woche", "semaine", "semana"}
FIRST_DAYS = ("Sunday", "Monday")


def holds_weeks(cells: pd.Series, heading: str) -> bool:
    """A bare 9 is a week only under a heading that says so, and 2021-09 may be a month."""
    weekly, monthly = vocabulary.names_a_week(heading), "month" in vocabulary.words(heading)

    def is_week(text: str) -> bool:
        week = split_week(text)
        return week is not None and bool(weekly or week.mark or (week.year and not monthly))

    return mostly(cells, is_week)


def starts_a_period(heading: str) -> bool:
    return bool(_STARTS.search(vocabulary.spaced(heading)))


def ends_a_period(heading: str) -> bool:
    return bool(_ENDS.search(vocabulary.spaced(heading)))


def _weekday(dates: pd.Series | pd.Index) -> str | None:
    """The day of the week on which all the dates fall, if there is one."""
    names = pd.DatetimeIndex(dates.dropna().unique()).day_name().unique()
    return names[0] if len(names) == 1 else None


def _start_weeks(dates: pd.Series, heading: str, dated_by: str | None) -> bool:
    if dated_by == "week-start" and dates.drop_duplicates().sort_values().diff().median() < 7 * DAY:
        raise InputError("The dates are less than a week apart, so leave out --dated-by.")
    if dated_by or ends_a_period(heading):
        return dated_by == "week-start"
    if vocabulary.names_a_week(heading) and starts_a_period(heading):
        return True
    # Weeks start on Sunday or Monday, and no numbering ends them on Monday.
    weekly = dates.nunique() > 2 and _weekday(dates)
    if starts_a_period(heading):
        return bool(weekly)
    return weekly == "Monday" and vocabulary.words(heading) <= _BARE_WEEK and bool(heading)


def ask_if_weeks_start(dates: pd.Index, heading: str, reading: Reading) -> None:
    """New counts for each Sunday or Monday may be those of the week that follows."""
    settled = any(one.kind in ("week_start", "week_numbering") for one in reading.concerns)
    day = _weekday(dates) if len(dates) > 2 else None
    if settled or reading.options.dated_by or ends_a_period(heading) or day not in FIRST_DAYS:
        return
    # Under "date" or "report date" it is most likely just that, so nobody is warned.
    plain = vocabulary.plain(heading) in ("", *DATES) or vocabulary.names_a_report(heading)
    reading.record(
        WEEKS_MAY_START,
        f"Each count was taken for the week that ends on its date, a {day}. If the dates start "
        f"their weeks, every date of the answer is 6 days early. {settle('dated_by')}",
        "dated_by",
        Cost.NOTHING if plain else Cost.CAUTION,
    )


def read_dates(
    texts: pd.Series, heading: str, reading: Reading, dated_by: str | None = None
) -> pd.Series:
    """The day that each text's count belongs to, or NaT. A week's count belongs to its last."""
    complete = mostly(texts, looks_like_date)
    if not complete and holds_weeks(texts, heading):
        return week_ends(texts, heading, reading)
    if not complete and mostly(texts, lacks_year):
        dates = dates_in_year(texts, reading)
    else:
        dates = pd.Series(parse_dates(texts, reading.options.date_order), texts.index)
    if reading.counts_days_from_1904 and (serial := texts.map(is_serial).astype(bool)).any():
        reading.note("days_from_1904", "The workbook counts its days from 1904.")
        dates = dates.mask(serial, dates + FROM_1900_TO_1904)
    if _start_weeks(dates, heading, dated_by):
        told = "The dates start their weeks, so each count was moved to its week's last day."
        reading.note("week_start", f"{told} --dated-by overrides this.", "dated_by")
        dates += 6 * DAY
    return dates.dt.as_unit("s")
