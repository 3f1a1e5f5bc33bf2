"""Open gzip, zip and Parquet files, never unpacking more than the size limit."""

import gzip
import io
import re
import zipfile
import zlib
from pathlib import PurePosixPath

import pandas as pd

from sihc.errors import InputError
from sihc_ext.reading.context import Reading
from sihc_ext.reading.names import listing
from sihc_ext.reading.options import settle
from sihc_ext.reading.words import plain

LARGEST_FILE_MB = 512
MEGABYTE, CELL_BYTES = 2**20, 8
GZIP, ZIP, PARQUET = b"\x1f\x8b", b"PK\x03\x04", b"PAR1"
MOST_LAYERS = 2  # A gzip inside a zip.
TABLE_SUFFIXES = {".csv", ".tsv", ".xlsx", ".parquet", ".gz"}
DAMAGE = (OSError, EOFError, ValueError, NotImplementedError, zlib.error, zipfile.BadZipFile)
_CLUTTER = re.compile(r"(?i)(^|/)(__MACOSX|\.|read.?me|licen[sc]e|metadata)")


def check_size(size: float, unpacked: bool = True) -> None:
    if (megabytes := size / MEGABYTE) > LARGEST_FILE_MB:
        amount = f"{'it unpacks to at least ' if unpacked else ''}{megabytes:,.0f} MB"
        raise InputError(
            f"The file is too large: {amount}, where the limit is {LARGEST_FILE_MB} MB. "
            "Save your region's rows to a smaller file."
        )


def _from_gzip(content: bytes) -> bytes:
    with gzip.GzipFile(fileobj=io.BytesIO(content)) as file:
        # The size that a gzip file states wraps at 4 GB, so measure it, keeping nothing.
        while file.read(MEGABYTE):
            check_size(file.tell())
        file.seek(0)
        return file.read()


def _from_zip(content: bytes, reading: Reading) -> bytes | None:
    """The archive's one table, or None if the archive is itself a workbook."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        members = {one.filename: one for one in archive.infolist() if not one.is_dir()}
        # Only deflate is unpacked a bounded piece at a time.
        if any(one.compress_type > zipfile.ZIP_DEFLATED for one in members.values()):
            raise InputError("The zip file uses an unusual compression. Unpack it first.")
        if "[Content_Types].xml" in members:
            check_size(sum(one.file_size for one in members.values()))
            return None
        if "content.xml" in members:
            raise InputError("The file is an OpenDocument file. Save it as CSV or xlsx.")
        names = [name for name in members if not _CLUTTER.search(name)]
        names = [x for x in names if PurePosixPath(x.lower()).suffix in TABLE_SUFFIXES] or names
        if not names:
            raise InputError("The zip file holds no table.")
        wanted = plain(reading.options.sheet or "")
        chosen = [x for x in names if wanted in (plain(x), plain(PurePosixPath(x).stem))] or names
        if len(chosen) > 1:
            raise InputError(f"Which table? The zip file has {listing(names)}. {settle('sheet')}")
        if len(names) > 1:
            reading.assume(sheet=None)  # It named the file, and not a sheet inside it.
        member = members[chosen[0]]
        if member.flag_bits & 1:
            raise InputError("The zip file needs a password. Unpack it first.")
        check_size(member.file_size)
        reading.note("unzipped", f"Read {chosen[0]!r} from the zip file.", "sheet")
        reading.title = PurePosixPath(chosen[0]).name
        with archive.open(member) as file:
            return file.read(member.file_size)


def unpack(content: bytes, reading: Reading) -> bytes:
    """The table inside any layers of gzip and zip."""
    for _ in range(MOST_LAYERS + 1):
        try:
            if content.startswith(GZIP):
                content = _from_gzip(content)
            elif content.startswith(ZIP) and (inner := _from_zip(content, reading)) is not None:
                content = inner
            else:
                return content
        except InputError:
            raise
        except DAMAGE as error:
            raise InputError(f"The compressed file or workbook is damaged ({error}).") from None
    raise InputError("The file is compressed several times over. Unpack it first.")


def read_parquet(content: bytes) -> pd.DataFrame:
    import pyarrow as pa
    from pyarrow import compute, parquet

    try:
        about = parquet.read_metadata(pa.BufferReader(content))
        # Parquet stores a repeated value once, so its stated size can be far too small.
        size = CELL_BYTES * about.num_rows * about.num_columns
        check_size(size)
        check_size(sum(about.row_group(k).total_byte_size for k in range(about.num_row_groups)))
        schema = about.schema.to_arrow_schema()
        if nested := [one.name for one in schema if pa.types.is_nested(one.type)]:
            raise InputError(f"The Parquet file has lists or records in {listing(nested)}.")
        check_size(
            about.num_rows * sum(about.schema.column(k).length for k in range(about.num_columns))
        )
        table = parquet.ParquetFile(pa.BufferReader(content), read_dictionary=schema.names).read()
        for chunk in (chunk for column in table.columns for chunk in column.chunks):
            kind = chunk.type
            if pa.types.is_dictionary(kind) and not pa.types.is_primitive(kind.value_type):
                lengths = compute.binary_length(chunk.dictionary).take(chunk.indices)
                size += compute.sum(lengths).as_py() or 0
        check_size(size)
        return table.to_pandas()
    except (pa.ArrowException, OSError) as error:
        raise InputError(f"The Parquet file is damaged ({error}).") from None
