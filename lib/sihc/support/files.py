"""Where files live, and how to write them without ever leaving half of one, or half of a set."""

import hashlib
import os
import re
import shutil
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

import platformdirs

from sihc.errors import InputError

PACKAGE = Path(__file__).resolve().parents[1]


def checkout() -> Path | None:
    """The repository that this package runs from, or None when it is installed elsewhere."""
    root = PACKAGE.parents[1]
    return root if PACKAGE.parent.name == "lib" and (root / "pyproject.toml").exists() else None


def cache_folder() -> Path:
    return Path(os.environ.get("SIHC_CACHE") or platformdirs.user_cache_path("sihc"))


@contextmanager
def atomic(path: Path) -> Iterator[Path]:
    """Yield a scratch path that replaces `path` only if the block succeeds."""
    path.parent.mkdir(parents=True, exist_ok=True)
    scratch = path.with_name(f".{uuid.uuid4().hex}.partial")
    try:
        yield scratch
        scratch.replace(path)
    finally:
        scratch.unlink(missing_ok=True)


@contextmanager
def together(folder: Path, outdated: Iterable[str] = ()) -> Iterator[Path]:
    """Yield a scratch folder whose files replace those in `folder`: all of them, or none.

    `outdated` names files that only some runs write, so that an earlier run's do not linger.
    """
    scratch = folder / f".{uuid.uuid4().hex}.partial"
    scratch.mkdir(parents=True)
    try:
        yield scratch
        _replace_all(folder, scratch, sorted({*outdated, *(x.name for x in scratch.iterdir())}))
    finally:
        shutil.rmtree(scratch, ignore_errors=True)


def _replace_all(folder: Path, new: Path, names: list[str]) -> None:
    """Windows refuses to replace a file that is open in a spreadsheet. The others then go back."""
    old, changed = new.with_suffix(".earlier"), []
    old.mkdir()
    try:
        for name in names:
            if (folder / name).exists():
                shutil.copy2(folder / name, old / name)
        for name in names:
            _move(new / name, folder / name)
            changed.append(name)
    except BaseException as error:  # Ctrl-C too.
        try:
            for done in changed:
                _move(old / done, folder / done)
        except OSError as second:
            raise InputError(
                f"Cannot replace {folder / name}, nor restore {done} ({second.strerror}). The "
                f"results are mixed, and the earlier ones that are missing are in {old}."
            ) from error
        shutil.rmtree(old, ignore_errors=True)
        if not isinstance(error, OSError):
            raise
        raise InputError(
            f"Cannot replace {folder / name} ({error.strerror}). If it is open in another program, "
            "close it and run again. The earlier results are as they were."
        ) from error
    shutil.rmtree(old, ignore_errors=True)


def _move(source: Path, target: Path) -> None:
    """Without a source, there is to be no target."""
    if source.exists():
        source.replace(target)
    else:
        target.unlink(missing_ok=True)


def slug(text: str) -> str:
    """A safe file name for a user's text. A digest keeps apart names that would look the same."""
    stem = "-".join(re.findall(r"\w+", text))[:50]
    if stem and stem.replace("-", " ") == text:
        return stem
    return f"{stem or 'region'}-{hashlib.sha256(text.encode()).hexdigest()[:6]}"


def write_bytes(path: Path, content: bytes) -> None:
    with atomic(path) as scratch:
        scratch.write_bytes(content)


def write_text(path: Path, text: str) -> None:
    write_bytes(path, text.encode())
