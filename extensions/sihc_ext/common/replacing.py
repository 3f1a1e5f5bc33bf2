"""Replace a folder's results all together, or not at all."""

import errno
import os
import shutil
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from sihc.errors import InputError

NO_ROOM = (errno.ENOSPC, errno.EFBIG, errno.EDQUOT)


@contextmanager
def together(folder: Path, outdated: Iterable[str] = ()) -> Iterator[Path]:
    """Yield a scratch folder whose files replace those in `folder`: all of them, or none.

    `outdated` names files that only some runs write, so that an earlier run's do not linger.
    """
    scratch, is_new = folder / f".{uuid.uuid4().hex}.partial", not folder.exists()
    try:
        scratch.mkdir(parents=True)
        yield scratch
        _replace_all(folder, scratch, sorted({*outdated, *(x.name for x in scratch.iterdir())}))
    except OSError as error:
        raise InputError(
            f"Cannot write the results into {folder} ({error.strerror}). Make room, or choose another "
            "folder. Any earlier results are as they were."
        ) from error
    finally:
        shutil.rmtree(scratch, ignore_errors=True)
        if is_new and folder.is_dir() and not any(folder.iterdir()):
            folder.rmdir()


def check_writable(
    folder: Path, inputs: Iterable[Path | None] = (), names: Iterable[str] = ()
) -> None:
    """Before any long work, refuse a folder that takes no files, or whose `names` are `inputs`."""
    nearest = next(x for x in (folder, *folder.absolute().parents) if x.exists())
    if not (nearest.is_dir() and os.access(nearest, os.W_OK)):
        raise InputError(f"--out: {nearest} is not a folder that can be written to.")
    if lost := {x.resolve() for x in inputs if x} & {(folder / x).resolve() for x in names}:
        raise InputError(f"The results would replace your file {min(lost)}. Choose another --out.")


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
        source.replace(target)
    else:
        target.unlink(missing_ok=True)
