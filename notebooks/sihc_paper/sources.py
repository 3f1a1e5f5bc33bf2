"""Find a pinned public file: on disk, then in a mirror, then at each of its addresses."""

import hashlib
import os
import shutil
import tempfile
import tomllib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from sihc.errors import InputError
from sihc.files import atomic, cache_folder
from sihc_paper.folders import IN_CHECKOUT, ROOT

RAW = ROOT / "data" / "raw" if IN_CHECKOUT else cache_folder() / "raw"
RETRIES, TIMEOUT_SECONDS = 2, 20


class DataUnavailableError(InputError):
    """A public data file is neither on disk nor downloadable."""


@dataclass(frozen=True)
class Source:
    name: str
    url: str
    sha256: str
    publisher: str = ""
    terms: str = ""
    only_for: str = ""  # A study outside the tests, which fetches the file when it runs.
    copies: Sequence[Mapping[str, str]] = ()  # Each has a url, and a sha256 if its bytes differ.

    @property
    def addresses(self) -> dict[str, str]:
        """The checksum to expect from each address, in the order to try them."""
        others = {copy["url"]: copy.get("sha256", self.sha256) for copy in self.copies}
        return {self.url: self.sha256} | others

    def matches(self, path: Path) -> bool:
        known = self.addresses.values()
        return path.is_file() and hashlib.sha256(path.read_bytes()).hexdigest() in known


@cache
def sources() -> dict[str, Source]:
    listing = tomllib.loads(Path(__file__).with_name("sources.toml").read_text(encoding="utf-8"))
    return {name: Source(name, **fields) for name, fields in listing.items()}


def _download(url: str, sha256: str, path: Path) -> None:
    import pooch  # It is slow to import, and rarely needed.

    with tempfile.TemporaryDirectory() as folder, atomic(path) as scratch:
        files = pooch.Pooch(folder, "", {"file": sha256}, {"file": url}, retry_if_failed=RETRIES)
        fetched = files.fetch("file", downloader=pooch.HTTPDownloader(timeout=TIMEOUT_SECONDS))
        shutil.copyfile(fetched, scratch)  # pooch's own file is for its owner alone.


def fetch(name: str) -> Path:
    """The verified local copy of a file listed in sources.toml."""
    return collect(sources()[name], RAW)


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
        for url, sha256 in source.addresses.items():
            try:
                _download(url, sha256, path)
                return path
            except OSError as error:
                tried.append(f"the download from {url} failed ({error})")
            except ValueError:
                tried.append(f"the download from {url} has the wrong checksum")
    raise DataUnavailableError(
        f"Cannot get {source.name}: {'; '.join(tried)}. Save it from "
        f"{' or '.join(source.addresses)} into {folder}, or set SIHC_DATA_MIRROR to a folder that "
        "holds it."
    )
