"""From bytes on disk to a grid of text cells, whatever the encoding, delimiter or file type."""

import codecs
import csv
import io
import re
from collections import Counter

import pandas as pd

from sihc.errors import InputError
from sihc_ext.reading.context import Reading
from sihc_ext.reading.files.header import CELLS_AT_ONCE
from sihc_ext.reading.options import settle

DELIMITERS = {"\t": "tab", ";": "semicolon", ",": "comma", "|": "bar"}  # A tie goes to the first.
BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
CODE_PAGES = (
    "cp1252",
    "cp1250",
    "cp1251",
    "cp1253",
    "cp1254",
    "mac_roman",
    "cp850",
    "cp932",
    "gbk",
)
SPARE_COLUMNS = 2  # So that a row with an unquoted 1,234 is read, and can be named.
SAMPLED_BYTES, UTF16_ZEROS = 2000, 0.25  # In UTF-16, every other byte of a digit is zero.
# The first lines show the delimiter. The csv module takes no field much longer than this line.
SAMPLED_LINES, SAMPLED_CHARACTERS, LONGEST_LINE = 300, 2_000_000, 100_000


def guess_encoding(content: bytes, region: str | None = None) -> str:
    for mark, encoding in BYTE_ORDER_MARKS.items():
        if content.startswith(mark):
            return encoding
    head = content[:SAMPLED_BYTES]
    if head.count(0) > UTF16_ZEROS * len(head):
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    if content.isascii():
        return "utf-8"
    # A code page almost never spells valid UTF-8, so a stray byte does not outvote real letters.
    rare = (
        b" ".join(re.findall(rb"[\x80-\xff]+", content)).decode("utf-8", "replace").replace(" ", "")
    )
    if rare.count("\ufffd") <= len(rare) / 2:
        return "utf-8"
    # Digits are the same in every code page, so the one that spells the region is good enough.
    if region and not region.isascii():
        for page in CODE_PAGES:
            if region.casefold() in content.decode(page, "replace").casefold():
                return page
    import charset_normalizer

    plausible = charset_normalizer.from_bytes(content, cp_isolation=list(CODE_PAGES))
    pages = [page for match in plausible for page in match.could_be_from_charset]
    return "cp1252" if "cp1252" in pages else next(iter(pages), "latin-1")


def _as_utf8(content: bytes, encoding: str, strict: bool) -> bytes:
    """With plain line ends. As bytes, a large file takes a quarter of the memory that text can."""
    try:
        if not (content.isascii() and encoding == "utf-8"):
            text = content.decode(encoding, "strict" if strict else "replace")
            content = text.replace("\ufeff", "").encode(errors="replace")
    except (UnicodeError, LookupError) as error:
        raise InputError(
            f"The file is not {encoding} text ({error}). {settle('encoding')}"
        ) from None
    content = content.rstrip(b"\x1a\0")
    if b"\0" in content:
        raise InputError("The file is not text. Save it as CSV or xlsx.")
    if b"\r\r" in content:
        return re.sub(rb"\r+\n?", b"\n", content)
    return content.replace(b"\r\n", b"\n").replace(b"\r", b"\n")  # The same, in far less memory.


def read_text(content: bytes, reading: Reading) -> tuple[pd.DataFrame, str]:
    """The cells of a text file, and its delimiter."""
    options = reading.options
    encoding = options.encoding or guess_encoding(content, options.region)
    content = _as_utf8(content, encoding, strict=bool(options.encoding))
    head = content[:SAMPLED_CHARACTERS].decode(errors="replace")
    if re.match(r"(?i)\s*(<[!?]|<html|<table|\{|\[\s*[\[{])", head):
        raise InputError("The file is a web page or JSON, not a table. Save it as CSV or xlsx.")
    lines = head.split("\n")[:SAMPLED_LINES]

    def widths(delimiter: str) -> list[int]:
        return [len(next(csv.reader([line[:LONGEST_LINE]], delimiter=delimiter))) for line in lines]

    def regular_lines(delimiter: str) -> int:
        return max(Counter(n for n in widths(delimiter) if n > 1).values(), default=0)

    delimiter = max(DELIMITERS, key=regular_lines)
    delimiter = delimiter if regular_lines(delimiter) else ","
    reading.note(
        "format", f"Read as {DELIMITERS[delimiter]}-separated {encoding} text.", "encoding"
    )
    width = max(widths(delimiter)) + SPARE_COLUMNS
    try:
        # Cells pass through Python's strings, which are large, so only a piece is read at a time.
        with pd.read_csv(
            io.BytesIO(content),
            sep=delimiter,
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
    return grid, delimiter
