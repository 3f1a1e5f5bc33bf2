"""Open a file of any supported type, or take a DataFrame, and give its table as text."""

from collections.abc import Iterator
from contextlib import contextmanager
from os import PathLike
from pathlib import Path
from typing import TypeAlias

import pandas as pd

from sihc.errors import InputError
from sihc_ext.reading.cell_text import FORMULA
from sihc_ext.reading.context import Reading
from sihc_ext.reading.files import header, packed
from sihc_ext.reading.files.text import read_text
from sihc_ext.reading.files.workbook import read_sheet
from sihc_ext.reading.refusals import COMPUTE_FORMULAS, UncomputedFormulaError

Source: TypeAlias = str | PathLike[str] | pd.DataFrame
# The first bytes of files that cannot be read, so that the message can say what they are.
OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old or encrypted Excel workbook",
    b"\xfd7zXZ": "compressed with xz",
    b"BZh9": "compressed with bzip2",
    b"%PDF": "a PDF",
}


def _read_cells(path: Path, reading: Reading) -> tuple[pd.DataFrame, bool]:
    """The file's cells, and whether they come with headings and types, as in Parquet.

    Otherwise they are text, indexed by row number.
    """
    try:
        packed.check_size(path.stat().st_size, unpacked=False)
        content = path.read_bytes()
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    reading.title = path.name
    content = packed.unpack(content, reading)
    if not content or content.isspace():
        raise InputError(f"The file {path} is empty.")
    for signature, kind in OTHER_FORMATS.items():
        if content.startswith(signature):
            raise InputError(f"The file is {kind}. Save it as CSV or xlsx.")
    if content.startswith(packed.PARQUET):
        reading.note("format", "Read as Parquet.")
        return packed.read_parquet(content), True
    if content.startswith(packed.ZIP):
        return read_sheet(content, reading), False
    grid, reading.delimiter = read_text(content, reading)
    return grid.fillna("").set_axis(range(1, len(grid) + 1)), False


@contextmanager
def opened(source: Source, reading: Reading) -> Iterator[pd.DataFrame]:
    """The file's table, as text.

    Formulas without a stored value can make any later stage fail in a puzzling way, so an error
    inside the block also says that the workbook has some.
    """
    if isinstance(source, pd.DataFrame):
        cells, has_headings = source, True
    else:
        cells, has_headings = _read_cells(Path(source).expanduser(), reading)
    try:
        yield header.from_frame(cells) if has_headings else header.find_table(cells, reading)
    except UncomputedFormulaError:
        raise  # It says so already.
    except InputError as error:
        if has_headings or not (cells == FORMULA).any(axis=None):
            raise
        raise InputError(f"{error} {COMPUTE_FORMULAS}") from None
