"""Find a pinned public file: on disk, then in a mirror, then at its address."""

import hashlib
import os
import shutil
import tomllib
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from sihc.errors import DataUnavailableError
from sihc.files import atomic, cache_folder, checkout

TIMEOUT_SECONDS = 20


@dataclass(frozen=True)
class Source:
    name: str
    url: str
    sha256: str
    publisher: str = ""
    terms: str = ""
    only_for: str = ""  # A study outside the tests, which fetches the file when it runs.

    def matches(self, path: Path) -> bool:
        return path.is_file() and hashlib.sha256(path.read_bytes()).hexdigest() == self.sha256


@cache
def sources() -> dict[str, Source]:
    listing = tomllib.loads(Path(__file__).with_name("sources.toml").read_text(encoding="utf-8"))
    return {name: Source(name, **fields) for name, fields in listing.items()}


def raw_folder() -> Path:
    root = checkout()
    return root / "data" / "raw" if root else cache_folder() / "raw"


def fetch(name: str) -> Path:
    """The verified local copy of a file listed in sources.toml."""
    return collect(sources()[name], raw_folder())


def collect(source: Source, folder: Path) -> Path:
    """Put `source` in `folder`, unless it is there. Only a file with its checksum is kept."""
    path = folder / source.name
    if source.matches(path):
        return path
    tried = [f"the copy in {folder} has the wrong checksum" if path.exists() else "no local copy"]

    if mirror := os.environ.get("SIHC_DATA_MIRROR"):
        copy = Path(mirror) / source.name
        if source.matches(copy):
            with atomic(path) as scratch:
                shutil.copyfile(copy, scratch)
            return path
        tried.append(
            "the mirror's copy has the wrong checksum" if copy.exists() else "not in the mirror"
        )

    if os.environ.get("SIHC_OFFLINE") == "1":
        tried.append("SIHC_OFFLINE=1 forbids a download")
    else:
        try:
            _download(source, path)
            return path
        except ValueError:
            tried.append("the download has the wrong checksum")
        except OSError as error:
            tried.append(f"the download failed ({type(error).__name__})")
    raise DataUnavailableError(
        f"Cannot get {source.name}: {'; '.join(tried)}. Save it from {source.url} into {folder}, "
        "or set SIHC_DATA_MIRROR to a folder that holds it."
    )


def _download(source: Source, path: Path) -> None:
    import pooch  # Slow to import, and rarely needed.

    # pooch downloads to a temporary file, and renames it only once the checksum matches.
    downloader = pooch.HTTPDownloader(timeout=TIMEOUT_SECONDS)
    pooch.retrieve(source.url, source.sha256, path.name, path.parent, downloader=downloader)
