"""From the bytes of a text file to a grid of cells. Libraries tell its encoding and delimiter."""

import io
import re

import chardet
import pandas as pd

from sihc.errors import InputError
from sihc_ext.reading.context import Reading
from sihc_ext.reading.files.header import CELLS_AT_ONCE
from sihc_ext.reading.options import settle

DELIMITERS = {"\t": "tab", ";": "semicolon", ",": "comma", "|": "bar"}
IN_USE = chardet.EncodingEra.MODERN_WEB | chardet.EncodingEra.LEGACY_MAC
SPARE_COLUMNS = 2  # So that a row with an unquoted 1,234 is read, and can be named.
SAMPLED_LINES, SAMPLED_BYTES = 100, 50_000
NOT_A_TABLE = "The file is not a table of a kind that can be read. Save it as CSV or xlsx."


def guess_encoding(content: bytes) -> str:
    """The encoding that the distinct words suggest. Numbers and repeats would drown their letters."""
    accent = re.search(rb"[\x80-\xff]", content)
    first = max(accent.start() // 4 * 4 - 100, 0) if accent else 0  # UTF-32 comes in fours.
    words = dict.fromkeys(re.split(rb"[\t\r\n -@|]{4,}", content[first : first + SAMPLED_BYTES]))
    found = chardet.detect(b" ".join(words), encoding_era=IN_USE, compat_names=False)["encoding"]
    if found is None:
        raise InputError(f"{NOT_A_TABLE} If it is text: {settle('encoding')}")
    return "utf-8" if found == "ascii" else found


def _as_utf8(content: bytes, encoding: str) -> bytes:
    """With plain line ends. As bytes, a large file takes a quarter of the memory that text can."""
    try:
        content = content.decode(encoding).replace("\ufeff", "").encode()
    except (UnicodeError, LookupError) as error:
        told = f"The file is not {encoding} text ({error})."
        raise InputError(f"{told} {settle('encoding')}") from None
    content = content.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return content.rstrip(b"\0")


def read_text(content: bytes, reading: Reading) -> pd.DataFrame:
    """The cells of a text file, indexed by row number."""
    import clevercsv  # It takes a fifth of a second, which other types of file are spared.

    content = content.removesuffix(b"\x1a")  # MS-DOS ends a file so.
    encoding = reading.options.encoding or guess_encoding(content)
    content = _as_utf8(content, encoding)
    if not encoding.startswith("utf-8"):
        reading.hints.append(f"The file was read as {encoding}. If it is not: {settle('encoding')}")
    if b"\0" in content or re.match(rb"(?i)\s*(<[!?]|<html|<table|%PDF|\{|\[\s*[\[{])", content):
        raise InputError(NOT_A_TABLE)
    head = content[: content.find(b"\n", SAMPLED_BYTES) + 1 or None]
    lines = head.decode().split("\n")[:SAMPLED_LINES]
    dialect = clevercsv.Detector().detect("\n".join(filter(None, lines)), list(DELIMITERS))
    if dialect is None:
        raise InputError("Nothing shows what separates the file's columns. Save it as xlsx.")
    reading.delimiter = dialect.delimiter or ","  # A single column has none.
    told = f"Read as {DELIMITERS[reading.delimiter]}-separated {encoding} text."
    reading.note("format", told + " --encoding overrides this." * bool(reading.hints), "encoding")
    width = max(line.count(reading.delimiter) for line in lines) + 1 + SPARE_COLUMNS
    try:
        # Cells pass through Python's strings, which are large, so only a piece is read at a time.
        with pd.read_csv(
            io.BytesIO(content),
            sep=reading.delimiter,
            names=range(width),
            dtype=str,
            na_filter=False,
            skip_blank_lines=False,
            skipinitialspace=True,
            chunksize=max(CELLS_AT_ONCE // width, 1),
        ) as pieces:
            grid = pd.concat(pieces)
    except pd.errors.ParserError as error:
        raise InputError(f"The file is not a regular table: {str(error).strip()}") from None
    return grid.fillna("").set_axis(range(1, len(grid) + 1))
