"""When was each count published? A file can say so in a column, or in its headings."""

import re
from dataclasses import dataclass

import pandas as pd

from sihc.counts import DAY, as_date
from sihc.errors import InputError
from sihc_ext.reading import words as vocabulary
from sihc_ext.reading.cell_text import is_missing, is_numeric
from sihc_ext.reading.context import Reading
from sihc_ext.reading.dates.date_columns import holds_dates
from sihc_ext.reading.dates.headings import date_headings
from sihc_ext.reading.dates.periods import holds_weeks, read_dates

DELAYS = frozenset({"delay", "lag", "verzug", "meldeverzug", "delai", "retraso"})
LONGEST_DELAY = 3660  # Days. A larger number is a code for an unknown delay.
LONGEST_DELAY_WEEKS = 26  # Beside weekly dates, larger numbers are days.
EARLY_SHARE = 0.2  # A column that precedes the event more often than this is not its publication.
_DELAY_HEADING = re.compile(
    r"(?i)(?P<label>[a-z_ .]*?)[_ .]*(?P<over>>=?)?(?P<delay>\d{1,3})\+?[_ ]?(?P<unit>d|days?|w|weeks?)?"
)


@dataclass(frozen=True)
class Publication:
    """The date on which each row was published, and the columns that told."""

    dates: pd.Series
    columns: list[str]
    are_snapshots: bool  # As against a triangle, which may hold increments.


def _delay_step(heading: str, dates: pd.Series, delays: pd.Series) -> pd.Timedelta:
    said = vocabulary.words(heading)
    if said & {"d", "day", "days"}:
        return DAY
    weekly = dates.nunique() > 2 and dates.dt.day_of_week.nunique() == 1
    in_weeks = weekly and delays.max() <= LONGEST_DELAY_WEEKS and (delays.dropna() % 7 != 0).any()
    return 7 * DAY if in_weeks or said & {"w", "week", "weeks"} else DAY


def publication_column(
    table: pd.DataFrame, dates: pd.Series, reading: Reading
) -> Publication | None:
    """`table` lacks the column of `dates`."""
    varied = [name for name in table if table[name].nunique() > 1]
    versions = [
        name
        for name in varied
        if vocabulary.names_a_version(name)
        and (holds_dates(name, table[name]) or holds_weeks(table[name], name))
    ]
    reports = [x for x in varied if vocabulary.names_a_report(x) and holds_dates(x, table[x])]
    delays = [x for x in table if vocabulary.words(x) & DELAYS and is_numeric(table[x])]
    used = [*versions, *reports, *delays]
    # "Test reported" comes before "case reported", and only then is the case published.
    reports.sort(key=lambda name: not vocabulary.words(name) & vocabulary.CASES)
    for name in versions or reports:
        published = read_dates(table[name], name, reading.trial())
        if versions or (published < dates).mean() < EARLY_SHARE:
            return Publication(published, used, bool(versions))
    if len(delays) == 1 and delays[0] in varied:
        lags = pd.to_numeric(table[delays[0]], errors="coerce").astype(float)
        lags = lags.where((lags.abs() <= LONGEST_DELAY) & (lags % 1 == 0))
        return Publication(dates + lags * _delay_step(delays[0], dates, lags), used, False)
    return None


def _delay_columns(table: pd.DataFrame, dates: pd.Series) -> dict[str, pd.Timedelta]:
    """The delay of each column of a wide triangle, such as d0 and d1, or value_0d and value_1d."""
    found = {name: match for name in table if (match := _DELAY_HEADING.fullmatch(name))}
    labels = [match["label"].lower() for match in found.values()]
    label = max(labels, key=labels.count, default="")
    found = {name: match for name, match in found.items() if match["label"].lower() == label}
    lags = pd.Series({x: int(y["delay"]) + (y["over"] == ">") for x, y in found.items()})
    if len(lags) < 2 or lags.min() > 1 or lags.sort_values().diff().min() not in (1, 7):
        return {}
    unit = next(iter(found.values()))["unit"] or ""
    if lags.min() or not (unit or vocabulary.words(label) & (DELAYS | {"d", "day"})):
        # Bare numbers could be ages, and d1 a first dose. A triangle shows itself by its empty corner.
        blank = is_missing(table[lags.idxmax()])
        if not blank[dates == dates.max()].all() or blank[dates == dates.min()].any():
            return {}
    step = _delay_step(unit, dates, lags)
    return {str(name): lag * step for name, lag in lags.items()}


def _version_columns(table: pd.DataFrame, dates: pd.Series, reading: Reading) -> pd.Series | None:
    """The date of each column, if there is a row for each date and a column for each version."""
    names = date_headings(table)
    if not names or dates.nunique() <= max(dates.value_counts().max(), 2):
        return None
    published = read_dates(pd.Series(names, names), "", reading.trial()).dropna()
    for name, day in published.items():
        early = table[name][dates > day]
        if not (is_missing(early) | (early == "0")).all():
            return None
    return published


def triangle(table: pd.DataFrame, dates: pd.Series, reading: Reading) -> pd.DataFrame | None:
    """When each cell was published, in a table with a column for each delay or version."""
    if reading.options.cases_column in table:
        return None
    if delays := _delay_columns(table, dates):
        return pd.DataFrame({name: dates + delay for name, delay in delays.items()})
    if (published := _version_columns(table, dates, reading)) is not None:
        return pd.DataFrame(published.to_dict(), table.index)
    return None


def known_by_then(published: pd.Series, reading: Reading) -> pd.Series:
    """Which rows were published by --as-of."""
    if reading.options.as_of is None:
        return pd.Series(True, published.index)
    day = as_date(reading.options.as_of, "--as-of date")
    if not (known := published <= day).any():
        raise InputError(
            f"Nothing in the file was published by {day:%Y-%m-%d}. Its first version is that of "
            f"{published.min():%Y-%m-%d}."
        )
    return known


def refuse_as_of(reading: Reading) -> None:
    if reading.options.as_of is not None:
        raise InputError(
            "--as-of picks one of several versions, and this file has only one: it has no column "
            "of publication dates or delays. To stop the series at a date, use --end instead."
        )
