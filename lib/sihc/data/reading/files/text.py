"""From bytes on disk to a grid of text cells, whatever the encoding, delimiter or file type."""

import codecs
import csv
import io
import re
from collections import Counter
from pathlib import Path

import pandas as pd

from sihc.data.reading.context import Reading
from sihc.data.reading.files import packed
from sihc.data.reading.files.workbook import read_sheet
from sihc.data.reading.options import Options, settle
from sihc.errors import InputError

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
OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old or encrypted Excel workbook",
    b"\xfd7zXZ": "compressed with xz",
    b"BZh9": "compressed with bzip2",
    b"%PDF": "a PDF",
}


def guess_encoding(content: bytes, region: str | None = None) -> str:
    for mark, encoding in BYTE_ORDER_MARKS.items():
        if content.startswith(mark):
            return encoding
    head = content[:2000]
    if head.count(0) > len(head) / 4:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    # A code page almost never spells valid UTF-8, so a stray byte does not outvote real letters.
    rare = re.sub(r"[\x00-\x7f]+", "", content.decode("utf-8", "replace"))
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


def _from_text(content: bytes, options: Options, notes: list[str]) -> tuple[pd.DataFrame, str]:
    encoding = options.encoding or guess_encoding(content, options.region)
    try:
        text = content.decode(encoding, "strict" if options.encoding else "replace")
        text = text.replace("\ufeff", "").rstrip("\x1a\0")
    except (UnicodeError, LookupError) as error:
        raise InputError(
            f"The file is not {encoding} text ({error}). {settle('encoding')}"
        ) from None
    if "\0" in text:
        raise InputError("The file is not text. Save it as CSV or xlsx.")
    if re.match(r"(?i)\s*(<[!?]|<html|<table|\{|\[\s*[\[{])", text):
        raise InputError("The file is a web page or JSON, not a table. Save it as CSV or xlsx.")
    text = re.sub(r"\r+\n?", "\n", text)
    lines = text[:2_000_000].split("\n")[:300]

    def widths(delimiter: str) -> list[int]:
        return [len(next(csv.reader([line[:100_000]], delimiter=delimiter))) for line in lines]

    def regular_lines(delimiter: str) -> int:
        return max(Counter(n for n in widths(delimiter) if n > 1).values(), default=0)

    delimiter = max(DELIMITERS, key=regular_lines)
    if not regular_lines(delimiter) and options.counts != "rows":
        raise InputError(
            "The file needs two or more columns, split by commas, semicolons or tabs. If it lists "
            f"the date of each case: {settle('counts', 'rows')}"
        )
    notes.append(f"Read as {DELIMITERS[delimiter]}-separated {encoding} text.")
    try:
        grid = pd.read_csv(
            io.StringIO(text),
            sep=delimiter,
            names=range(max(widths(delimiter)) + 2),
            dtype=str,
            na_filter=False,
            skip_blank_lines=False,
            skipinitialspace=True,
        )
    except pd.errors.ParserError as error:
        raise InputError(f"The file is not a regular table: {str(error).strip()}") from None
    return grid, delimiter


def read_cells(path: Path, reading: Reading) -> tuple[pd.DataFrame, bool]:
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
    if not content.strip():
        raise InputError(f"The file {path} is empty.")
    for signature, kind in OTHER_FORMATS.items():
        if content.startswith(signature):
            raise InputError(f"The file is {kind}. Save it as CSV or xlsx.")
    if content.startswith(packed.PARQUET):
        reading.notes.append("Read as Parquet.")
        return packed.read_parquet(content), True
    if content.startswith(packed.ZIP):
        return read_sheet(content, reading), False
    grid, reading.delimiter = _from_text(content, reading.options, reading.notes)
    return grid.fillna("").set_axis(range(1, len(grid) + 1)), False
