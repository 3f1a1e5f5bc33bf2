"""A business described in a short TOML file."""

import tomllib
from dataclasses import fields
from pathlib import Path
from typing import Any

from sihc.errors import InputError
from sihc_ext.reading.files.text import guess_encoding
from sihc_ext.reading.names import listing, similar
from sihc_ext.workplace.miao import GUIDELINES, WORDS
from sihc_ext.workplace.model import Workplace

LARGEST_FILE_BYTES = 1_000_000
NUMBERS = {guideline.name: number for number, guideline in GUIDELINES.items()}
NUMBERS_BY_WORDS = {words: number for number, (words, _) in WORDS.items()}


def _unknown(what: str, name: object, known: list[str]) -> InputError:
    close = similar(str(name), known)
    hint = (
        f"Did you mean {listing(close[:1])}?" if close else f"The choices are {listing(known, 20)}."
    )
    return InputError(f"There is no {what} {name!r}. {hint}")


def _guideline(given: object) -> int:
    """By its key, its name in plain words, or its number."""
    known = NUMBERS | NUMBERS_BY_WORDS | {str(number): number for number in GUIDELINES}
    if number := known.get(str(given).strip().lower()):
        return number
    raise _unknown("guideline", given, list(NUMBERS_BY_WORDS))


def _section(settings: dict[str, Any], name: str) -> dict[str, Any]:
    section = settings[name]
    if not isinstance(section, dict):
        raise InputError(f"{name} must be a section, under a line that says [{name}].")
    if misplaced := [x.name for x in fields(Workplace) if x.name in section and name == "costs"]:
        raise InputError(f"{listing(misplaced)} must come before the first [section].")
    return section


def _parse(path: Path) -> dict[str, Any]:
    try:
        if path.stat().st_size > LARGEST_FILE_BYTES:
            raise InputError(f"{path} is too large to be a settings file.")
        content = path.read_bytes()
        text = content.decode(guess_encoding(content), "replace").replace("\ufeff", "")
        settings = tomllib.loads("\n".join(text.splitlines()))
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    except tomllib.TOMLDecodeError as error:
        raise InputError(
            f"{path} is not valid TOML: {error}. Text needs straight quotes, and numbers have no "
            "commas or currency signs."
        ) from None
    if not settings:
        raise InputError(f"{path} has no settings in it.")
    return settings


def read_workplace(path: Path | None = None, **overrides: Any) -> Workplace:
    """The paper's case study, changed by the file and then by `overrides`."""
    settings = (_parse(path) if path else {}) | overrides
    known = [one.name for one in fields(Workplace)]
    for name in settings:
        if name not in known:
            raise _unknown("setting", name, known)
    if "on_site" in settings:
        settings.setdefault("remote", 0)  # Another business does not have the paper's 4,667.
    if "costs" in settings:
        settings["costs"] = {_guideline(x): cost for x, cost in _section(settings, "costs").items()}
    if "plans" in settings:
        plans = _section(settings, "plans")
        if bad := [name for name, plan in plans.items() if not isinstance(plan, list)]:
            raise InputError(
                f'The plan {bad[0]!r} must be a list, such as ["testing"]. If it is a '
                "setting, move it above the first [section]."
            )
        if not plans:
            raise InputError("The [plans] section is empty.")
        settings["plans"] = {
            x: tuple(sorted(set(map(_guideline, plan)))) for x, plan in plans.items()
        }
    return Workplace(**settings)
