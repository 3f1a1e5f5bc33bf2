"""The four shapes of table, and how to recognise each.

Every shape offers the same two things, so that later stages need not tell them apart: a `table`
of its undated columns, in which to choose rows, and the dated `cells` of the rows that are chosen.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from sihc.errors import InputError
from sihc_ext.reading.cell_text import is_missing
from sihc_ext.reading.context import Reading
from sihc_ext.reading.dates import date_columns, versions
from sihc_ext.reading.dates.date_columns import DateColumn
from sihc_ext.reading.dates.day_numbers import dates_from_start
from sihc_ext.reading.dates.days import parse_dates
from sihc_ext.reading.dates.headings import DatedHeading, date_headings, period_headings
from sihc_ext.reading.dates.periods import holds_weeks, read_dates
from sihc_ext.reading.refusals import MayBeLineListError
from sihc_ext.reading.words import words

WEEK_NUMBER_DIGITS = 2  # Headings no longer than this can only be week numbers.


@dataclass(frozen=True, kw_only=True)
class Shape:
    table: pd.DataFrame  # Indexed by the file's row numbers.
    dates: pd.DataFrame  # Each row's `date`, and when it was `published`, as far as its cells say.
    date_heading: str = ""
    are_snapshots: bool = False  # Whether each version of a count surely replaces the one before.

    def cells(self, units: pd.Series, name: str, reading: Reading) -> pd.DataFrame:
        """The counts under `name`, in the rows of `units`, which gives each row's sub-region.

        There is a row for each count, with its `row` in the file, its `date`, its `unit`, its
        `text`, and the date when it was `published` if the file has versions.
        """
        texts = "1" if isinstance(self, LineList) else self.table[name]
        return self.dates.loc[units.index].assign(row=units.index, unit=units, text=texts)

    def dates_in_order(self, rows: pd.Index) -> pd.Series:
        """The dates of these rows' counts, each under its row's number or under its heading."""
        return self.dates["date"].loc[rows]


class Long(Shape):
    """A row for each date, or for each date and place. The counts are in a column."""


class LineList(Shape):
    """A row for each case."""


@dataclass(frozen=True, kw_only=True)
class Wide(Shape):
    """A column for each date, or several with different labels, such as cases and deaths."""

    counts: pd.DataFrame
    headings: dict[str, DatedHeading]
    label: str  # That of the columns to read.
    days: pd.Series  # The date of each of those columns, by heading.

    def cells(self, units: pd.Series, name: str, reading: Reading) -> pd.DataFrame:
        days = self.days
        if name != self.label:
            its = {x: dated for x, dated in self.headings.items() if dated.label == name}
            days = _dates_of(its, name, reading.trial())
        cells = _stacked(self.counts.loc[units.index, days.index], units)
        return cells.assign(date=np.tile(days, len(units)))

    def dates_in_order(self, rows: pd.Index) -> pd.Series:
        return self.days

    def other_labels(self) -> list[str]:
        unread = (dated.label for x, dated in self.headings.items() if x not in self.days.index)
        return list(dict.fromkeys(unread))


@dataclass(frozen=True, kw_only=True)
class Triangle(Shape):
    """A row for each date, and a column for each delay or version."""

    counts: pd.DataFrame
    published: pd.DataFrame  # The date of publication of each cell of `counts`.

    def cells(self, units: pd.Series, name: str, reading: Reading) -> pd.DataFrame:
        cells = _stacked(self.counts.loc[units.index], units).assign(
            date=np.repeat(self.dates_in_order(units.index).to_numpy(), self.counts.shape[1]),
            published=self.published.loc[units.index].to_numpy().ravel(),
        )
        cells = cells[~is_missing(cells["text"]) & ~(cells["published"] < cells["date"])]
        return cells[versions.known_by_then(cells["published"], reading)]


def _stacked(counts: pd.DataFrame, units: pd.Series) -> pd.DataFrame:
    """A row for each cell of `counts`, with its row number, its unit and its text."""
    return pd.DataFrame(
        {
            "row": np.repeat(counts.index, counts.shape[1]),
            "unit": np.repeat(units.to_numpy(), counts.shape[1]),
            "text": pd.Series(counts.to_numpy().ravel(), dtype=str),
        }
    )


def _dates_of(headings: dict[str, DatedHeading], label: str, reading: Reading) -> pd.Series:
    texts = pd.Series([dated.period for dated in headings.values()])
    are_weeks = texts.str.len().max() <= WEEK_NUMBER_DIGITS
    dates = read_dates(
        texts, f"{label} week" if are_weeks else label, reading, reading.options.dated_by
    )
    dates = dates.set_axis(list(headings))
    if dates.hasnans:
        raise InputError(f"The heading {dates.isna().idxmax()!r} is not a date.")
    return dates


def _headings_are_versions(table: pd.DataFrame, reading: Reading) -> bool:
    """Whether dates in the headings are those of publication, since each row has a date too."""
    name = table.columns[0]
    # A wide table may begin with a column such as "date of first case".
    if "first" in words(name) or not date_columns.holds_dates(name, table[name]):
        return False
    dates = pd.Series(parse_dates(table[name], reading.options.date_order), table.index)
    return versions.triangle(table, dates, reading) is not None


def locate_dates(table: pd.DataFrame, reading: Reading) -> DateColumn | dict[str, DatedHeading]:
    """The column that dates the counts, or else the headings that do."""
    options = reading.options
    days = [] if options.date_column else date_headings(table)
    if days and not _headings_are_versions(table, reading):
        return {name: DatedHeading("", name.removesuffix(" (again)")) for name in days}
    headings = {} if options.date_column or days else period_headings(list(table), options)
    column = date_columns.date_column(table.drop(columns=list(headings)), options)
    # A column with a single date only says when the file was made.
    if headings and (column is None or column.texts.nunique() == 1):
        return headings
    if column is None or (options.date_column and not holds_weeks(column.texts, column.names[0])):
        column = dates_from_start(table, reading) or column
    if column is None:
        raise date_columns.no_dates_error(table)
    return column


def dated_by_headings(
    table: pd.DataFrame, headings: dict[str, DatedHeading], label: str | None, reading: Reading
) -> Wide:
    """`label` is that of the columns to read, or None if all of them hold the same measure."""
    versions.refuse_as_of(reading)
    if reading.options.counts == "rows":
        raise InputError("The file has a column for each date, so leave out --counts rows.")
    wanted = {name: dated for name, dated in headings.items() if label in (None, dated.label)}
    label = next(iter(wanted.values())).label
    days = _dates_of(wanted, label, reading)
    reading.note("layout", f"The dates are the headings of {len(days)} columns.")
    filled = (table[list(wanted)] != "").any(axis=1)
    if not filled.any():
        raise InputError("The table has no counts: every cell is empty.")
    labels = table.loc[filled].drop(columns=list(headings)).astype(str)
    return Wide(
        table=labels, dates=labels[[]], counts=table, headings=headings, label=label, days=days
    )


def dated_by_column(table: pd.DataFrame, column: DateColumn, reading: Reading) -> Shape:
    """A line list, a triangle or a long table, without the rows published after --as-of."""
    dates = date_columns.row_dates(table, column.texts, reading)
    table = table.drop(columns=column.names)
    if len(dates) < len(table):  # Otherwise a large table is spared a copy.
        table = table.loc[dates.index]
    heading, is_list = str(column.texts.name), reading.options.counts == "rows"
    if table.empty and not is_list:
        raise MayBeLineListError("The table has only dates.")

    if not is_list and (published := versions.triangle(table, dates, reading)) is not None:
        return Triangle(
            table=table.drop(columns=list(published)),
            date_heading=heading,
            dates=dates.to_frame("date"),
            counts=table[list(published)],
            published=published,
        )

    rows, are_snapshots = dates.to_frame("date"), False
    if found := versions.publication_column(table, dates, reading):
        # A case cannot be reported before it happens.
        not_early = found.dates.where(found.dates >= dates, dates.fillna(found.dates))
        rows = rows.assign(published=not_early if is_list else found.dates)
        rows = rows[versions.known_by_then(rows["published"], reading)]
        table = table.loc[rows.index].drop(columns=found.columns)
        are_snapshots = found.are_snapshots
    else:
        versions.refuse_as_of(reading)
    shape = LineList if is_list else Long
    return shape(table=table, date_heading=heading, are_snapshots=are_snapshots, dates=rows)
