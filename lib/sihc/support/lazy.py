"""Import a name when it is first used. This is the only way in which the extensions are reached."""

from importlib.util import find_spec
from pkgutil import resolve_name
from typing import Any


def resolve(reference: str) -> Any:
    """The module "package.module", or the object "package.module:name"."""
    if find_spec(package := reference.partition(".")[0]) is None:
        raise ModuleNotFoundError(
            f"{reference} is in the folder extensions/, which is not installed. Restore it if it "
            "was deleted, and run `pip install --editable .` again.",
            name=package,
        )
    return resolve_name(reference if ":" in reference else f"{reference}:")
