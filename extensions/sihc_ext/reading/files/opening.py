"""Open a file of any supported type, or take a DataFrame, and give its table as text."""

from collections.abc import Iterator
from contextlib import contextmanager
from os import PathLike
from pathlib import Path
from typing import TypeAlias

import pandas as pd

from sihc.errors import InputError
from sihc_ext.reading.context import Reading
from sihc_ext.reading.files import header, packed
from sihc_ext.reading.files.text import read_text
from sihc_ext.reading.files.workbook import read_sheet

Source: TypeAlias = str | PathLike[str] | pd.DataFrame


def _table(source: Source, reading: Reading) -> pd.DataFrame:
    if isinstance(source, pd.DataFrame):
        return header.from_frame(source)
    path = Path(source).expanduser()
    try:
        packed.check_size(path.stat().st_size, unpacked=False)
        content = path.read_bytes()
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    reading.title = path.name
    content = packed.unpack(content, reading)
    if not content or content.isspace():
        raise InputError(f"The file {path} is empty.")
    if content.startswith(packed.PARQUET):
        reading.note("format", "Read as Parquet.")
        return header.from_frame(packed.read_parquet(content))
    read = read_sheet if content.startswith(packed.ZIP) else read_text
    return header.find_table(read(content, reading), reading)


@contextmanager
def opened(source: Source, reading: Reading) -> Iterator[pd.DataFrame]:
    """The file's table, as text. An error inside the block also gives the reading's `hints`."""
    try:
        yield _table(source, reading)
    except InputError as error:
        if not reading.hints:
            raise
        raise InputError(" ".join([str(error), *reading.hints])) from None
