"""Options that are declared once, as the fields of a dataclass.

The command line, the Python signature and its docstring all come from that declaration.
"""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import field, fields
from numbers import Real
from typing import Any, TypeVar

from sihc.errors import InputError

Function = TypeVar("Function", bound=Callable[..., Any])


def option(help: str, metavar: str | None = None, default: Any = None, **settings: Any) -> Any:
    """A field with its description. `metavar` and `settings` are for argparse's `add_argument`."""
    return field(default=default, metadata={"help": help, "metavar": metavar} | settings)


def settings_of(options: type) -> dict[str, Mapping[str, Any]]:
    """By name, what argparse needs to know of each field of the dataclass `options`."""
    return {one.name: one.metadata for one in fields(options)}


def check_choices(options: Any) -> None:
    """Refuse a field of the dataclass instance `options` that is none of its `choices`."""
    for name, settings in settings_of(type(options)).items():
        allowed, given = settings.get("choices"), getattr(options, name)
        if allowed and given not in (None, *allowed):
            choices = ", ".join(map(repr, allowed))
            raise InputError(f"{name} must be one of {choices}, and not {given!r}.")


def check_number(name: str, value: Any, lowest: float, highest: float, whole: bool = False) -> None:
    """Refuse a `value` that is not from `lowest` to `highest`."""
    is_number = isinstance(value, Real) and not isinstance(value, bool)
    if not (is_number and lowest <= value <= highest and not (whole and value % 1)):
        kind = "a whole number" if whole else "a number"
        limits = f"from {lowest:,.12g} to {highest:,.12g}"
        raise InputError(f"{name} must be {kind} {limits}, not {value!r}.")


def showing(options: type) -> Callable[[Function], Function]:
    """Decorate a function whose `**` argument takes the fields of the dataclass `options`.

    `help()` and completion then list each one, after the parameters that the docstring has.
    """

    def show(function: Function) -> Function:
        shown = inspect.signature(function)
        own = list(shown.parameters.values())[:-1]
        declared = inspect.signature(options).parameters
        added = [declared[name] for name in declared if name not in shown.parameters]
        keywords = [one.replace(kind=one.KEYWORD_ONLY) for one in added]
        vars(function)["__signature__"] = shown.replace(parameters=[*own, *keywords])
        settings = settings_of(options)
        entries = "".join(f"{x.name}\n    {_described(settings[x.name])}\n" for x in added)
        before, returns, after = (inspect.getdoc(function) or "").partition("\nReturns\n")
        function.__doc__ = before + entries + returns + after
        return function

    return show


def _described(settings: Mapping[str, Any]) -> str:
    text, choices = settings["help"], ", ".join(map(repr, settings.get("choices", ())))
    return f"{text[0].upper()}{text[1:]}." + (f" One of {choices}." if choices else "")
