"""Options that are declared once, as the fields of a dataclass.

The command line, the Python signature and its docstring all come from that declaration.
"""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import field, fields
from typing import Any, TypeVar

Function = TypeVar("Function", bound=Callable[..., Any])


def option(help: str, metavar: str | None = None, default: Any = None, **settings: Any) -> Any:
    """A field with its description. `metavar` and `settings` are for argparse's `add_argument`."""
    return field(default=default, metadata={"help": help, "metavar": metavar} | settings)


def settings_of(options: type) -> dict[str, Mapping[str, Any]]:
    """By name, what argparse needs to know of each field of the dataclass `options`."""
    return {one.name: one.metadata for one in fields(options)}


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
