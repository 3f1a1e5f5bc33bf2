"""Files with a row for each case."""

from collections.abc import Iterator
from contextlib import contextmanager

import pandas as pd

from sihc.counts import DAY
from sihc.errors import InputError
from sihc_ext.reading import words as vocabulary
from sihc_ext.reading.cell_text import is_numeric
from sihc_ext.reading.context import Reading
from sihc_ext.reading.dates.date_columns import holds_dates
from sihc_ext.reading.dates.headings import date_headings, period_headings
from sihc_ext.reading.options import settle
from sihc_ext.reading.refusals import MayBeLineListError

JUDGED_ROWS = 100_000  # More would only take memory.
FEWEST_ROWS = 6  # Fewer counts can all differ by chance.
# Serial numbers nearly all differ, and mostly go up by one. Or there are many, all large and alike.
DISTINCT_SHARE, CONSECUTIVE_SHARE, MANY_SERIALS, LARGE_SERIAL = 0.98, 0.8, 30, 10_000
# In a line list, some rows share a date, and more than corrections would share a place too.
SHARING_A_DATE, SHARING_A_PLACE = 0.1, 0.2
EVEN_SHARE = 0.8  # Of the dates. In a table of counts, so many have the same number of rows.
QUIET_DAYS, STRAY_ROWS = 14, 2  # So few rows in so many days are typing errors, not a tail.


def _numbers_cases(cells: pd.Series, dates: pd.Series, repeats: bool) -> bool:
    """Whether a column holds serial numbers. Counts repeat themselves, and these do not."""
    values = pd.to_numeric(cells.head(JUDGED_ROWS), errors="coerce").dropna()
    if len(values) < FEWEST_ROWS or values.nunique() < DISTINCT_SHARE * len(values):
        return False
    if dates.duplicated().mean() < SHARING_A_DATE:
        return False
    steps = values.sort_values().diff().dropna()
    consecutive = (steps == 1).mean() > CONSECUTIVE_SHARE
    singular = vocabulary.words(str(cells.name)) & {"case", "no", "nr", "patient", "record"}
    counted = vocabulary.words(str(cells.name)) & ({"count", "cases"} | vocabulary.DAILY)
    narrow = len(values) >= MANY_SERIALS and values.min() >= max(LARGE_SERIAL, values.max() / 2)
    return bool(consecutive or (repeats and not counted and (singular or narrow)))


def check_not_line_list(
    whole: pd.Series, dates: pd.Series, units: pd.Series, reading: Reading
) -> None:
    """Check a column that is about to be read as counts. `units` covers the region's rows."""
    name, options = str(whole.name), reading.options
    keys = pd.DataFrame({"date": dates[units.index], "unit": units})
    repeats = keys.duplicated().mean() > SHARING_A_PLACE
    if options.counts != "cumulative" and _numbers_cases(whole, dates, repeats):
        raise MayBeLineListError(
            f"The column {name!r} holds a different number on every row, like case numbers, and "
            "these must not be added up."
        )
    says_count = vocabulary.words(name) & (vocabulary.COUNT_WORDS | vocabulary.DAILY)
    if repeats and options.duplicates and not (says_count or options.cases_column):
        reading.doubt(
            "may_be_line_list",
            f"Many rows share a date, and nothing says that {name!r} counts cases. Settle it with "
            "--cases-column if it does, or with --counts rows if each row is one case.",
            "cases_column",
        )


def _looks_like_one(table: pd.DataFrame) -> bool:
    """A table of counts has about as many rows on each date, and a line list has any number."""
    table = table.head(JUDGED_ROWS)
    numeric = [x for x in table if vocabulary.names_cases_plainly(x) and is_numeric(table[x])]
    if any(table[name].nunique() < DISTINCT_SHARE * len(table) for name in numeric):
        return False
    dates = [table[x] for x in table if holds_dates(x, table[x]) and table[x].nunique() > 1]
    usual = [x.value_counts().value_counts(normalize=True).max() for x in dates]
    return max(usual, default=1) < EVEN_SHARE


@contextmanager
def suggesting_rows(table: pd.DataFrame, reading: Reading) -> Iterator[None]:
    """Offer --counts rows: first if the file looks like a line list, and last if it only may be."""
    asked = reading.options.counts or reading.options.cases_column
    advice = f"If the file has a row for each case: {settle('counts', 'rows')}"
    try:
        yield
    except InputError as error:
        if not asked and _looks_like_one(table):
            raise InputError(f"{advice} If not: {error}") from None
        is_wide = date_headings(table) or period_headings(list(table), reading.options)
        if isinstance(error, MayBeLineListError) and not is_wide:
            instead = " Then leave out --cases-column." * bool(reading.options.cases_column)
            raise InputError(f"{error} {advice}{instead}") from None
        raise


def check_rows_are_cases(table: pd.DataFrame, dates: pd.Series, reading: Reading) -> None:
    """Counting the rows of a table of counts would give far too few cases."""
    if reading.options.cases_column:
        raise InputError("--counts rows counts the rows themselves. Leave out --cases-column.")
    for name in table:
        if vocabulary.names_cases_plainly(name) and is_numeric(table[name]):
            values = pd.to_numeric(table[name], errors="coerce")
            is_serial = values.is_unique and (
                dates.duplicated().any() or "case" in vocabulary.words(name)
            )
            if values.max() > 1 and not is_serial:
                reading.doubt(
                    "may_be_counts",
                    f"Each row was counted as one case, but {name!r} seems to hold counts. If it "
                    "does, settle it with --counts daily and --duplicates sum.",
                    "counts",
                )
                return


def doubt_quiet_end(new: pd.Series, reading: Reading) -> None:
    """A mistyped date, or a place that stopped reporting, gives a false run of zeros."""
    busy = new[new.iloc[::-1].cumsum().iloc[::-1] > STRAY_ROWS]
    if busy.empty or reading.options.end is not None:
        return
    last = busy.index[-1]
    before = new[last - (QUIET_DAYS - 1) * DAY : last].sum()
    if new.index[-1] - last > QUIET_DAYS * DAY and before >= 2 * QUIET_DAYS:
        reading.doubt(
            "quiet_end",
            f"The rows all but stop after {last:%Y-%m-%d}, though the file runs to "
            f"{new.index[-1]:%Y-%m-%d}. A date may be mistyped, or reporting may have stopped. "
            f"Settle it with --end {last:%Y-%m-%d}.",
            "end",
        )
