"""Find the table inside a grid of cells: under any titles, and without the empty rows."""

from typing import Any

import numpy as np
import pandas as pd

from sihc.errors import InputError
from sihc_ext.reading.cell_text import as_text, looks_like_number, stands_for_a_count
from sihc_ext.reading.context import Reading
from sihc_ext.reading.dates.days import looks_like_date
from sihc_ext.reading.dates.headings import date_headings
from sihc_ext.reading.dates.weeks import split_week
from sihc_ext.reading.dates.yearless import lacks_year
from sihc_ext.reading.words import DATES, plain

SEARCHED_ROWS = 100  # Titles and notes above a table are never longer.
CONFIRMING_ROWS = 3  # This many rows of data must follow a header.
LEADING_CELLS = 4  # A second period among these makes the row a header of periods.
CELLS_AT_ONCE = 1_000_000  # Enough to be quick, and few enough to take little memory.
HARD_SPACE = "\xa0"
# A cell that may start with a space or a guard, end in a space, or hold a hard one.
_UNTIDY = rf"^[^!-&(-<>-~]|[^!-~]$|{HARD_SPACE}"


def _has_one_period(row: list[str]) -> bool:
    """Whether the row is dated by a week, or by a day without its year."""
    weeks = [split_week(cell) for cell in row]
    if sum(bool(week and week.year and week.mark) for week in weeks) == 1:
        return True  # A cell such as 2025-W38 is a week in any column.
    dated = [
        bool(((week := split_week(x)) and week.year) or lacks_year(x)) for x in row[:LEADING_CELLS]
    ]
    return dated[0] and sum(dated) == 1


def _has_only_counts(row: list[str]) -> bool:
    return all(looks_like_number(cell) or stands_for_a_count(cell) for cell in row)


def _heads(row: list[str], below: list[list[str]]) -> bool:
    """Whether `row` reads as the header of the rows below it."""
    widest = max(sum(map(bool, other)) for other in below)
    if sum(map(bool, row)) < widest / 2 or not all(map(_is_data, below)):
        return False
    if days := date_headings(row):
        return not any(looks_like_date(below[0][row.index(day)]) for day in days)
    if any(map(looks_like_date, row)) or _has_one_period(row) or _has_only_counts(row):
        return False
    return not any(map(looks_like_number, row)) or any(map(looks_like_date, below[0]))


def _is_data(row: list[str]) -> bool:
    dated = any(map(looks_like_date, row))
    counted = any(looks_like_number(cell.lstrip("<≤")) for cell in row)
    counted = counted or _has_one_period(row) or _has_only_counts(row)
    return (dated or counted) and not (dated and _is_wide_header(row))


def _is_wide_header(row: list[str]) -> bool:
    return len(date_headings(row)) > max(sum(map(bool, row)) / 2, 2)


def _names_dates(row: list[str]) -> bool:
    return any(plain(cell) in DATES for cell in row) and not _is_data(row)


def _rows_where(table: pd.DataFrame, kept: Any) -> pd.DataFrame:
    """`table[kept]`, without a copy of a large table where all of it is kept."""
    return table if kept.all() else table[kept]


def _tidy(grid: pd.DataFrame) -> pd.DataFrame:
    """Trim cells, undo a spreadsheet's ="text" and 'text guards, and drop empty rows."""
    columns: dict[object, object] = {}
    rows, filled = len(grid), np.zeros(len(grid), dtype=bool)
    together = CELLS_AT_ONCE // (rows + 1) + 1  # A wide file has a thousand short columns.
    for first in range(0, grid.shape[1], together):
        names = grid.columns[first : first + together]
        cells = pd.concat([grid[name] for name in names], ignore_index=True)
        if cells.str.contains(_UNTIDY).any():  # Otherwise the copies would only take memory.
            cells = cells.str.replace(HARD_SPACE, " ").str.strip()
            cells = cells.str.replace(r"^=\"(.*)\"$|^'", r"\1", regex=True)
        filled |= (cells != "").to_numpy().reshape(len(names), rows).any(axis=0)
        columns |= {name: cells.array[k * rows : (k + 1) * rows] for k, name in enumerate(names)}
    return _rows_where(pd.DataFrame(columns, grid.index, copy=False), filled)


def _with_headings(rows: pd.DataFrame, headings: list[str]) -> pd.DataFrame:
    if rows.empty:
        raise InputError("The table has no rows of data.")
    names: list[str] = []
    for k, heading in enumerate(headings):
        name = " ".join(heading.split()) or f"column {k + 1}"
        while name in names:
            name += " (again)"
        names.append(name)
    table = rows.set_axis(names, axis=1)
    unnamed = [name for name, heading in zip(names, headings, strict=True) if not heading]
    return table.drop(columns=[name for name in unnamed if (table[name] == "").all()])


def _check_width(rows: pd.DataFrame, width: int) -> None:
    beyond = rows.iloc[:, width:]
    spilled = beyond.index[beyond.apply(lambda x: x.str.fullmatch(r"\d+")).any(axis=1)]
    if len(spilled):
        raise InputError(
            f"Row {spilled[0]} has more cells than the first. A number such as 1,234 must be in "
            "quotes in a comma-separated file."
        )


def find_table(grid: pd.DataFrame, reading: Reading) -> pd.DataFrame:
    grid = _tidy(grid)
    # Humanitarian (HXL) files have a row of #tags under the header.
    are_tags = grid.iloc[:, :2].apply(lambda cells: cells.str.match("#[a-z]")).all(axis=1)
    grid = _rows_where(grid, ~are_tags)
    top = grid.head(SEARCHED_ROWS).to_numpy().tolist()
    at = next(
        (k for k in range(len(top) - 1) if _heads(top[k], top[k + 1 :][:CONFIRMING_ROWS])), None
    )
    if not top:
        raise InputError("The table is empty.")
    only_counts = _has_only_counts(top[0])
    if at is None and (only_counts or (_is_data(top[0]) and any(map(looks_like_date, top[0])))):
        reading.note("header", "The file has no header row.")
        if only_counts and len(grid) == 1:  # A bare row of counts is read as a column.
            grid = _tidy(grid.T.set_axis(range(1, grid.shape[1] + 1)))
        elif only_counts:
            _check_width(grid, max(k for k, cell in enumerate(top[0]) if cell) + 1)
        return _with_headings(grid, [""] * grid.shape[1])
    if at is None:
        at = max(range(len(top)), key=lambda k: sum(map(bool, top[k])))
    if (
        at
        and _names_dates(top[at - 1])
        and not _names_dates(top[at])
        and all(above for above, cell in zip(top[at - 1], top[at], strict=True) if cell)
    ):
        at -= 1  # What we found is a row of units.
    reading.header_row = grid.index[at]
    if at:
        reading.captions = tuple(cell for row in top[:at] for cell in row if cell)
        reading.note(
            "header", f"The header is on row {grid.index[at]}. The rows above it were skipped."
        )
    rows, width = grid.iloc[at + 1 :], max(k for k, cell in enumerate(top[at]) if cell) + 1
    if (rows.iloc[:, width - 1] == top[at][width - 1]).any():
        rows = rows[(rows != top[at]).any(axis=1)]  # Joined files repeat their header.
    _check_width(rows, width)
    return _with_headings(rows.iloc[:, :width], top[at][:width])


def _column_as_text(column: pd.Series) -> pd.Series:
    """Each distinct value is written once, since a long file repeats a few."""
    try:
        places, values = pd.factorize(column)
    except TypeError:  # Lists have no hash.
        places, values = pd.factorize(column.map(as_text))
    texts = pd.Series([*map(as_text, values.astype(object)), ""], dtype=str)
    return texts.take(places).reset_index(drop=True)


def from_frame(frame: pd.DataFrame) -> pd.DataFrame:
    if frame.empty:
        raise InputError("The table is empty.")
    if any(frame.index.names) or not pd.api.types.is_integer_dtype(frame.index):
        frame = frame.reset_index(allow_duplicates=True)
    cells = pd.DataFrame({k: _column_as_text(frame.iloc[:, k]) for k in range(frame.shape[1])})
    headings = [as_text(name) for name in frame]
    return _with_headings(_tidy(cells.set_axis(range(1, len(frame) + 1))), headings)
