"""Which of this package's source files a piece of code depends on.

One answer keys the compiled-code cache, dates stored posteriors and feeds the Makefile's graph.
It relies on the package's rule of absolute imports.
"""

import hashlib
import re
from functools import cache
from pathlib import Path

from sihc.support.files import PACKAGE
from sihc.support.old_paths import HOMES

_IMPORT = re.compile(r"^\s*(?:from|import) (sihc[\w.]*)(?: import (\([^)]*\)|.*))?", re.MULTILINE)


@cache
def imported_files(code: str) -> frozenset[Path]:
    found = set()
    for module, names in _IMPORT.findall(code):
        own = module.split(".")[1:]
        for parts in (own, *([*own, name] for name in re.findall(r"\b[a-z_]+\b", names))):
            for home in HOMES.get(".".join(parts), ["/".join(parts)]):
                stem = PACKAGE / home.replace(".", "/")
                found |= {stem.with_suffix(".py"), stem / "__init__.py"}
    return frozenset(path for path in found if path.is_file())


def source_files(code: str) -> list[Path]:
    """The package files that `code` imports, directly or through one another."""
    seen: set[Path] = set()
    waiting = set(imported_files(code))
    while waiting:
        path = waiting.pop()
        seen.add(path)
        waiting |= imported_files(path.read_text(encoding="utf-8")) - seen
    return sorted(seen)


@cache
def source_hash(path: str) -> str:
    """A digest of one source file and of all that it imports from this package."""
    code = Path(path).read_text(encoding="utf-8")
    digest = hashlib.sha256(code.encode())
    for imported in source_files(code):
        digest.update(imported.read_bytes())
    return digest.hexdigest()[:16]
