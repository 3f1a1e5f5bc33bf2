"""Run a model's file."""

import hashlib
import inspect
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import invalidate_caches
from os import PathLike
from pathlib import Path
from typing import Any

from sihc.errors import InputError
from sihc_ext.stated.statement import Compartments, explaining
from sihc_paper.folders import IN_CHECKOUT, ROOT

# A wheel holds the examples beside the packages.
EXAMPLES = ROOT / "examples/models" if IN_CHECKOUT else Path(__file__).parents[2] / "sihc_models"
ModelSource = str | PathLike[str] | type[Compartments]


@contextmanager
def _importing_from(folder: Path) -> Iterator[list[Path]]:
    """Let a file import its neighbours, and list them at the end.

    They are forgotten afterwards, so that an edit is seen, and two folders' names never clash.
    """
    known, was_off, imported = set(sys.modules), sys.dont_write_bytecode, list[Path]()
    sys.path.insert(0, str(folder))
    sys.dont_write_bytecode = True  # A second edit within a second would go unnoticed.
    invalidate_caches()
    try:
        yield imported
    finally:
        sys.path.remove(str(folder))
        sys.dont_write_bytecode = was_off
        for name in sorted(set(sys.modules) - known):
            file = Path(getattr(sys.modules[name], "__file__", None) or "built_in")
            if folder / name.partition(".")[0] in (file.with_suffix(""), *file.parents):
                imported.append(file)
                del sys.modules[name]


def read_model(path: ModelSource) -> type[Compartments]:
    """Run a model's file.

    Parameters
    ----------
    path
        Its path from the calling file's folder or the current one, or from the repository's top
        or its examples/models. A model that is given in place of a path is returned as it is.

    Returns
    -------
    The last subclass of `Compartments` that the file defines, to use or to inherit from.
    """
    if not isinstance(path, str | PathLike):
        if not (isinstance(path, type) and issubclass(path, Compartments)):
            raise InputError(f"A model is a file or a subclass of Compartments, not {path!r}.")
        return path
    calling = inspect.currentframe().f_back.f_globals  # type: ignore[union-attr]
    caller = Path(calling.get("__file__", "in_a_notebook"))
    beside = [] if calling.get("__name__", "").startswith("sihc_ext.") else [caller.parent]
    files = [folder / Path(path).expanduser() for folder in (*beside, Path.cwd(), ROOT, EXAMPLES)]
    if not (found := [x for x in files if x.is_file() and x.resolve() != caller.resolve()]):
        raise InputError(f"There is no model file {str(path)!r}.")
    file = found[0].absolute()
    names: dict[str, Any] = {"__name__": file.stem, "__file__": str(file)}
    code = file.read_bytes()
    with _importing_from(file.parent) as neighbours, explaining(file.name):
        exec(compile(code, file, "exec"), names)
    defined = [x for x in names.values() if isinstance(x, type) and issubclass(x, Compartments)]
    if not (models := [x for x in defined if x.__module__ == file.stem]):
        raise InputError(f"{file.name} defines no model. It needs a subclass of Compartments.")
    for model in models:
        model.source_file = file
    code += b"".join(x.read_bytes() for x in neighbours)
    model.source_hash = hashlib.sha256(model.source_hash.encode() + code).hexdigest()[:16]
    return model
