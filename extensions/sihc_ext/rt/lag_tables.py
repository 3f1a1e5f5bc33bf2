"""Read a table of probabilities by lag: with a column of days, or a bare row or column from day 0."""

import re
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from sihc.errors import InputError
from sihc_ext.reading.cell_text import stands_for_a_count
from sihc_ext.reading.context import Reading
from sihc_ext.reading.files import packed
from sihc_ext.reading.files.header import from_frame
from sihc_ext.reading.files.text import read_text
from sihc_ext.reading.files.workbook import read_sheet
from sihc_ext.reading.names import listing
from sihc_ext.reading.options import Options
from sihc_ext.reading.words import words

DAYS = {"day", "days", "lag"}
R_WRITES = 5  # Numbers on each line, when R's write saves a vector.
MOST_CELLS = 100_000  # A year of lags is far fewer, so a larger file is some other table.
# As R and pandas make them up: 1, V1, X1, or EpiEstim's t0.
ROW_NAME = r"[A-Za-z]?(\d+)(?:[.,]0+)?"
ROW_NAMES = "(row names)"  # In place of an empty heading beside others.
LAYOUTS = "It needs the columns day and probability, or a bare row or column of weights from day 0."

Rows = list[list[str]]


def _number(text: str) -> float:
    """NaN if it is none. Nothing here reaches a thousand, so a comma starts decimals."""
    digits = text.replace(",", ".").replace("−", "-").removesuffix("%").strip()
    return float(pd.to_numeric(digits, errors="coerce")) / (100 if text.endswith("%") else 1)


def _has_numbers(cells: list[str]) -> bool:
    return any(np.isfinite(_number(cell)) for cell in cells)


def _file_cells(path: Path) -> pd.DataFrame:
    """The cells of a file, in which the reader would look for a header and for dates."""
    if not path.is_file():
        raise InputError("There is no such file.")
    reading = Reading(Options())
    try:
        packed.check_size(path.stat().st_size, unpacked=False)
        content = packed.unpack(path.read_bytes(), reading)
        if content.startswith(packed.PARQUET):
            return _cells(packed.read_parquet(content))
        return (read_sheet if content.startswith(packed.ZIP) else read_text)(content, reading)
    except OSError as error:
        raise InputError(f"{error.strerror}.") from None
    except InputError as error:  # Its advice is of options that apply only to the counts.
        raise InputError(
            "It cannot be read as one table. Save it as CSV in UTF-8, or as the only "
            "sheet of a workbook."
        ) from error


def _cells(source: Any) -> pd.DataFrame:
    """The text of every cell, headings too."""
    if isinstance(source, str | PathLike):
        return _file_cells(Path(source).expanduser())
    if isinstance(source, list | tuple | np.ndarray) and np.ndim(source) == 1:
        return pd.DataFrame([str(weight) for weight in source])
    if isinstance(source, pd.Series):
        source = source.rename_axis("day").reset_index(name="probability")
    elif not isinstance(source, pd.DataFrame):
        raise InputError("It must be a file, a DataFrame, or a list of weights from day 0.")
    table = from_frame(source)
    if isinstance(source.columns, pd.RangeIndex):  # Those numbers are no headings.
        return pd.DataFrame(table.to_numpy(), table.index)
    return pd.DataFrame([list(table), *table.to_numpy()])


def _check_no_gap(body: pd.DataFrame) -> None:
    """Bare weights are dated by their places, so an empty one must not move the later ones."""
    places = [np.asarray(body.index), np.asarray(body.columns[(body != "").any()])]
    if min(map(len, places)) == 1 and (np.diff(max(places, key=len)) > 1).any():
        raise InputError("It has an empty cell among its weights. Write 0 there, or delete it.")


def _rows(cells: pd.DataFrame) -> Rows:
    """The rows and columns that hold anything, without the titles above and the notes below."""
    if cells.size > MOST_CELLS:
        raise InputError(f"It is too large. {LAYOUTS}")
    text = cells.map(lambda cell: re.sub(r'^="|^\'|"', "", cell.strip()).strip())
    text = text.loc[(text != "").any(axis=1), (text != "").any()]
    rows: Rows = text.to_numpy().tolist()
    if text.shape[1] == 1:  # R's write and write.table put spaces between the cells.
        rows = [row[0].split() if _has_numbers(row[0].split()[:1]) else row for row in rows]
    numeric = [k for k, row in enumerate(rows) if _has_numbers(row)]
    if not numeric:
        raise InputError(f"It has no numbers. {LAYOUTS}")
    _check_no_gap(text.iloc[numeric[0] : numeric[-1] + 1])
    body, above = rows[numeric[0] : numeric[-1] + 1], rows[: numeric[0]][-1:]
    if text.shape[1] == 1 and not above and len(body[0]) == R_WRITES:
        body = [[cell for row in body for cell in row]]
    if above and text.shape[1] == 1 and len(body[0]) > 1:
        names = above[0][0].split()
        above = [[""] * (len(body[0]) - len(names)) + names]  # It does not head its row names.
    elif above and sum(map(bool, above[0])) < sum(map(bool, body[0])) - 1:
        above = []  # A title.
    rows = pd.DataFrame(above + body).fillna("").to_numpy().tolist()
    return [list(row) for row in zip(*filter(any, zip(*rows, strict=True)), strict=True)]


def _columns(rows: Rows) -> list[tuple[str, list[str]]]:
    """Each column's heading and cells. A table that runs across the page is turned upright."""
    if len(rows) == 1 or (len(rows) == 2 and len(rows[0]) > 3):
        if len(rows) == 2 and not rows[0][0] and rows[1][0].isdigit():
            rows = [row[1:] for row in rows]  # The name of the one row.
        rows = [list(row) for row in zip(*rows, strict=True)]
    # A first weight that is mistyped must not pass for a heading, and move the rest by a day.
    named = [x for x in rows[0] if re.match(r"[^\W\d]", x) and not stands_for_a_count(x)]
    is_headed = bool(named and not _has_numbers(rows[0])) or rows[0] == ["", "0"]  # As pandas does.
    headings = [x or ROW_NAMES for x in rows[0]] if is_headed else [""] * len(rows[0])
    columns = [(name, [row[k] for row in rows[is_headed:]]) for k, name in enumerate(headings)]
    kept = [x for x in columns if _has_numbers(x[1]) or _counts_rows(x[1])]  # The rest are remarks.
    return sorted(kept, key=lambda column: column[0] != ROW_NAMES)


def _counts_rows(cells: list[str]) -> bool:
    """Whether the cells only number the rows, from 0 or from 1."""
    numbers = [int(match[1]) for cell in cells if (match := re.fullmatch(ROW_NAME, cell))]
    if not numbers or len(numbers) < len(cells):
        return False
    return numbers[0] <= 1 and numbers == list(range(numbers[0], numbers[0] + len(numbers)))


def _days_and_weights(columns: list[tuple[str, list[str]]]) -> tuple[list[str] | None, list[str]]:
    """The cells of days, or None if there are only weights, and the cells of weights."""
    if not columns:
        raise InputError(f"It has no numbers. {LAYOUTS}")
    if len(columns) == 1:
        return None, columns[0][1]
    days = [x for x in columns if words(x[0]) & DAYS and words(x[0]).isdisjoint({"probability"})]
    others = [x for x in columns if x not in days]
    weights = [x for x in others if words(x[0]) == {"probability"}] or [
        x for x in others if len(others) == 1 or not _counts_rows(x[1])
    ]
    if len(days) == len(weights) == 1:
        return days[0][1], weights[0][1]
    heading, first = columns[0]
    if len(columns) > 2 or heading not in ("", ROW_NAMES):
        found = [name for name, _ in columns if name not in ("", ROW_NAMES)]
        raise InputError(LAYOUTS + f" It has {listing(found)}." * bool(found))
    second = columns[1][1]
    if len(first) > 2 and set(first) == {"0"} and all(x.isdigit() or not x for x in second):
        # A column with decimal commas was split at them.
        return None, [f"0.{decimals}" for decimals in second]
    if _counts_rows(first) and (heading or first[0][0].isalpha()):
        return None, second
    if _counts_rows(first) and _number(first[0]) == 1 and _number(second[0]) == 0:
        raise InputError(
            "Its numbers from 1 could be days, or only count rows that start at day 0. If they are "
            "days, head the columns day and probability. If not, delete them."
        )
    return first, second


def _numbers(cells: list[str], what: str) -> np.ndarray:
    values = np.array([_number(cell) for cell in cells])
    if (bad := ~np.isfinite(values)).any():
        raise InputError(f"It has {cells[bad.argmax()]!r} where a {what} should be. {LAYOUTS}")
    return values


def read_lags(source: Any) -> tuple[np.ndarray | None, np.ndarray]:
    """The days, or None if the weights are bare, and the weights. Errors call the table "it"."""
    days, weights = _days_and_weights(_columns(_rows(_cells(source))))
    return None if days is None else _numbers(days, "day"), _numbers(weights, "probability")
