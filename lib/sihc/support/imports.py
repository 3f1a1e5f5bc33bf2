"""Which of the project's source files a piece of code depends on, in lib/ or in extensions/.

The answer keys the cache of compiled code, tells whether a stored posterior is out of date, and
gives the Makefile its graph. It relies on the project's rule that imports are absolute.
"""

import hashlib
import re
from functools import cache
from importlib.util import find_spec
from pathlib import Path

_IMPORT = re.compile(r"^\s*(?:from|import) (sihc[\w.]*)(?: import (\([^)]*\)|.*))?", re.MULTILINE)
_ON_FIRST_USE = re.compile(r'"(sihc[\w.]*):\w+"')  # As `lazy.resolve` takes it.


@cache
def _file_of(module: str) -> Path | None:
    """A module's source, found without importing it."""
    package, *parts = module.split(".")
    spec = find_spec(package)
    if spec is None or spec.origin is None:
        return None
    stem = Path(spec.origin).resolve().parent.joinpath(*parts)
    return next((x for x in (stem / "__init__.py", stem.with_suffix(".py")) if x.is_file()), None)


@cache
def imported_files(code: str) -> frozenset[Path]:
    """The project's files that `code` itself imports."""
    modules = set(_ON_FIRST_USE.findall(code))
    for module, names in _IMPORT.findall(code):
        modules |= {module, *(f"{module}.{name}" for name in re.findall(r"\b[a-z_]+\b", names))}
    return frozenset(filter(None, map(_file_of, modules)))


def source_files(code: str) -> list[Path]:
    """The project's files that `code` imports, directly or through one another."""
    seen: set[Path] = set()
    waiting = set(imported_files(code))
    while waiting:
        path = waiting.pop()
        seen.add(path)
        waiting |= imported_files(path.read_text(encoding="utf-8")) - seen
    return sorted(seen)


@cache
def source_hash(*paths: str) -> str:
    """A digest of some source files and of all that they import. It ignores where they are."""
    files = {Path(path).resolve() for path in paths}
    files |= {x for path in files for x in source_files(path.read_text(encoding="utf-8"))}
    return hashlib.sha256(b"".join(sorted(x.read_bytes() for x in files))).hexdigest()[:16]
