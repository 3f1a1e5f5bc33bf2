"""One sheet of an xlsx workbook as a grid, at a cost that follows its filled cells."""

import io
import warnings
from typing import Any

import numpy as np
import pandas as pd

from sihc.errors import InputError
from sihc_ext.reading.cell_text import FORMULA, as_text
from sihc_ext.reading.context import Reading
from sihc_ext.reading.files.merged_cells import Cells, spread_merged
from sihc_ext.reading.names import listing
from sihc_ext.reading.options import settle
from sihc_ext.reading.words import plain

KEPT_COLUMNS = 30  # Even if empty, so that "column 3" is the sheet's third.
# Scattered cells span a grid that would fill the memory. A small one may be as empty as it likes.
MOST_CELLS_PER_FILLED, SMALL_GRID = 50, 1_000_000


def _filled_cells(book: Any, sheet: Any) -> tuple[Cells, list[Any]]:
    """A sheet's filled cells and its merged ranges.

    openpyxl's public readers make a cell for every place up to the farthest one, and cannot tell
    an uncomputed formula from an empty cell, so this drives its parser directly.
    """
    from openpyxl.worksheet._reader import FORMULA_TAG, WorkSheetParser

    class Parser(WorkSheetParser):
        def parse_cell(self, element: Any) -> dict[str, Any]:
            cell = super().parse_cell(element)
            lacks_value = cell["value"] is None and element.get("t") != "str"
            if lacks_value and element.find(FORMULA_TAG) is not None:
                cell["value"] = FORMULA
            return cell

    with sheet._get_source() as source:
        parser = Parser(source, sheet._shared_strings, True, book.epoch, book._date_formats)
        cells = {
            (cell["row"], cell["column"]): text
            for _, row in parser.parse()
            for cell in row
            if cell["value"] is not None and (text := as_text(cell["value"]).strip())
        }
    return cells, list(parser.merged_cells.mergeCell) if parser.merged_cells else []


def _is_table(cells: Cells) -> bool:
    return all(len({place[axis] for place in cells}) > 1 for axis in (0, 1))


def _grid(cells: Cells) -> pd.DataFrame:
    if not cells:
        raise InputError("The sheet is empty.")
    rows, columns = np.array(list(cells)).T
    kept_rows = np.unique(rows)
    kept_columns = np.union1d(columns, np.arange(1, min(columns.max(), KEPT_COLUMNS) + 1))
    if len(kept_rows) * len(kept_columns) > max(SMALL_GRID, MOST_CELLS_PER_FILLED * len(cells)):
        raise InputError("The sheet's cells are too scattered to be a table. Save the table alone.")
    grid = np.full((len(kept_rows), len(kept_columns)), "", dtype=object)
    grid[kept_rows.searchsorted(rows), kept_columns.searchsorted(columns)] = list(cells.values())
    return pd.DataFrame(grid, kept_rows).astype(str)


def read_sheet(content: bytes, reading: Reading) -> pd.DataFrame:
    """The sheet's cells as text, indexed by row number."""
    import openpyxl

    wanted = reading.options.sheet
    try:
        # The warnings are about styles and extensions, which say nothing of the counts.
        with warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, keep_links=False)
            sheets = {
                sheet.title: _filled_cells(book, sheet)
                for sheet in book.worksheets
                if wanted is None or plain(sheet.title) == plain(wanted)
            }
    except Exception as error:  # openpyxl reports damage with many kinds of exception.
        raise InputError(f"The file is damaged, or is not an xlsx workbook ({error}).") from None
    names = [name for name, (cells, _) in sheets.items() if _is_table(cells)] or list(sheets)
    if len(names) != 1:
        shown = names or [sheet.title for sheet in book.worksheets]
        unzipped = any(concern.kind == "unzipped" for concern in reading.concerns)
        advice = "Unpack the zip file first." if unzipped else settle("sheet")
        raise InputError(f"Which sheet? The workbook has {listing(shown)}. {advice}")
    reading.note("sheet", f"Read sheet {names[0]!r} of the workbook.", "sheet")
    reading.title += f" {names[0]}"
    reading.counts_days_from_1904 = book.epoch.year == 1904
    cells, merged = sheets[names[0]]
    if FORMULA in cells.values():
        reading.hints.append(
            "The workbook has formulas without a stored value. Open it in a spreadsheet program "
            "and save it, so that they are computed."
        )
    if spread_merged(cells, merged):
        reading.note(
            "repeated_label", "A label in merged cells was taken for all the cells that it covers."
        )
    return _grid(cells)
