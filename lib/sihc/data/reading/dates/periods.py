"""From a column or a row of headings to dates, whether they are days or weeks."""

import re

import pandas as pd

from sihc.data.reading import words as vocabulary
from sihc.data.reading.cell_text import mostly
from sihc.data.reading.context import Reading
from sihc.data.reading.dates.days import is_serial, looks_like_date, parse_dates
from sihc.data.reading.dates.weeks import split_week, week_ends
from sihc.data.reading.dates.yearless import dates_in_year, lacks_year
from sihc.data.series import DAY

FROM_1900_TO_1904 = 1462 * DAY
_STARTS = re.compile(r"\b(start|starting|beginning|begin|commencing|debut|inicio|inizio)\b|beginn")


def holds_weeks(cells: pd.Series, heading: str) -> bool:
    """A bare 9 is a week only under a heading that says so, and 2021-09 may be a month."""
    weekly, monthly = vocabulary.names_a_week(heading), "month" in vocabulary.words(heading)

    def is_week(text: str) -> bool:
        week = split_week(text)
        return week is not None and bool(weekly or week.mark or (week.year and not monthly))

    return mostly(cells, is_week)


def starts_a_period(heading: str) -> bool:
    return bool(_STARTS.search(vocabulary.spaced(heading)))


def read_dates(texts: pd.Series, heading: str, reading: Reading) -> pd.Series:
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
    if vocabulary.names_a_week(heading) and starts_a_period(heading):
        reading.note(
            "week_start",
            "The dates start their weeks, so each count was moved to its week's last day.",
        )
        dates += 6 * DAY
    return dates.dt.as_unit("s")
