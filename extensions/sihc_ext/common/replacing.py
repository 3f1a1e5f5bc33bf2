"""Write a command's results into a folder: all together or not at all, and never over a user's file.

A file is replaced or removed only if sihc wrote it, and it has not changed since. The folder's
manifest, a hidden file of names and checksums, is how that is known.
"""

import errno
import hashlib
import json
import os
import shutil
import uuid
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from os import PathLike
from pathlib import Path

from sihc.errors import InputError

MANIFEST = ".sihc-results.json"
NO_ROOM = (errno.ENOSPC, errno.EFBIG, errno.EDQUOT)


def check_writable(
    folder: Path,
    names: Iterable[str] = (),
    inputs: Iterable[str | PathLike[str] | None] = (),
    elsewhere: str = "choose another --out",
) -> None:
    """Refuse a folder in which writing `names` would fail, or lose a user's file or an input.

    Call it before any long work. `together` checks again, since a file can change meanwhile.
    `elsewhere` tells the user how to get another folder.
    """
    nearest = next(x for x in (folder, *folder.absolute().parents) if os.path.lexists(x))
    if not (nearest.is_dir() and os.access(nearest, os.W_OK)):
        raise InputError(f"{nearest} is not a folder that can be written to, so {elsewhere}.")
    present = [name for name in sorted(names) if os.path.lexists(folder / name)]
    read = {Path(x).resolve() for x in inputs if x}
    if lost := [name for name in present if (folder / name).resolve() in read]:
        raise InputError(
            f"The results would replace your input {folder / lost[0]}, so {elsewhere}."
        )
    manifest = read_manifest(folder)
    if foreign := [
        f"{folder / x} ({'changed since sihc wrote it' if x in manifest else 'not one that sihc wrote'})"
        for x in present
        if not _is_as_written(folder / x, manifest.get(x))
    ]:
        raise InputError(
            f"The results would replace {', '.join(foreign)}. Move or delete "
            f"{'it' if len(foreign) == 1 else 'them'}, or {elsewhere}."
        )


@contextmanager
def together(folder: Path, outdated: Iterable[str] = ()) -> Iterator[Path]:
    """Yield a scratch folder whose files replace those in `folder`: all of them, or none.

    `outdated` names files that only some runs write, so that an earlier run's do not linger. A
    user's file of such a name is left alone.
    """
    scratch, is_new = folder / f".{uuid.uuid4().hex}.partial", not folder.exists()
    try:
        scratch.mkdir(parents=True)
        yield scratch
        files = filter(Path.is_file, scratch.rglob("*"))
        written = {file.relative_to(scratch).as_posix(): _checksum(file) for file in files}
        check_writable(folder, written)
        earlier = read_manifest(folder)
        removed = {name for name in outdated if _is_as_written(folder / name, earlier.get(name))}
        manifest = {name: earlier[name] for name in earlier.keys() - removed} | written
        (scratch / MANIFEST).write_text(json.dumps({"sha256": manifest}, indent=1, sort_keys=True))
        _replace_all(folder, scratch, [*sorted({*removed, *written}), MANIFEST])
    except OSError as error:
        raise InputError(
            f"Cannot write the results into {folder} ({error.strerror}). Make room, or choose another "
            "folder. Any earlier results are as they were."
        ) from error
    finally:
        shutil.rmtree(scratch, ignore_errors=True)
        if is_new and folder.is_dir() and not any(folder.iterdir()):
            folder.rmdir()


def write_files(folder: Path, files: Mapping[str, str | bytes]) -> None:
    """For the scratch folder of `together`. Text is UTF-8, with its line ends as they are."""
    for name, content in files.items():
        (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)


def _checksum(file: Path) -> str:
    with file.open("rb") as opened:
        return hashlib.file_digest(opened, "sha256").hexdigest()


def read_manifest(folder: Path) -> dict[str, str]:
    """The checksum of each file that sihc has written into `folder`, by its path from there."""
    file = folder / MANIFEST
    try:
        return dict(json.loads(file.read_bytes())["sha256"]) if os.path.lexists(file) else {}
    except (OSError, ValueError, LookupError, TypeError):
        raise InputError(
            f"{file} should list the files that sihc wrote there, but cannot be read. Move or "
            "delete it, or choose another --out."
        ) from None


def _is_as_written(file: Path, checksum: str | None) -> bool:
    is_plain = file.is_file() and not file.is_symlink()
    return is_plain and checksum is not None and checksum == _checksum(file)


def _replace_all(folder: Path, new: Path, names: list[str]) -> None:
    """Windows refuses to replace a file that is open in a spreadsheet. The others then go back."""
    old, changed = new.with_suffix(".earlier"), []
    old.mkdir()
    try:
        for name in names:
            if (folder / name).exists():
                (old / name).parent.mkdir(parents=True, exist_ok=True)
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
        if not isinstance(error, OSError) or error.errno in NO_ROOM:
            raise
        raise InputError(
            f"Cannot replace {folder / name} ({error.strerror}). If it is open in another program, "
            "close it and run again. The earlier results are as they were."
        ) from error
    shutil.rmtree(old, ignore_errors=True)


def _move(source: Path, target: Path) -> None:
    """Without a source, there is to be no target."""
    if source.exists():
        target.parent.mkdir(parents=True, exist_ok=True)
        source.replace(target)
    else:
        target.unlink(missing_ok=True)
