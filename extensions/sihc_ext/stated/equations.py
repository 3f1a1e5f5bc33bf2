"""A model's equations as text, from running its methods on symbols."""

import inspect
import textwrap
from collections.abc import Callable
from dataclasses import fields
from typing import Any

import numpy as np

from sihc_ext.stated.arguments import Named, Parameters, route_of
from sihc_ext.stated.bound import BoundModel
from sihc_ext.stated.numbers import Number
from sihc_ext.stated.priors import Prior
from sihc_ext.stated.vectors import Vector

OF_SUMS, OF_PRODUCTS, OF_POWERS, TIGHTEST = range(4)  # How tightly an expression binds.
SIGNS = {"add": " + ", "subtract": " − ", "multiply": " · ", "divide": " / ", "power": "^"}
BINDINGS = dict(zip(SIGNS, (OF_SUMS, OF_SUMS, OF_PRODUCTS, OF_PRODUCTS, OF_POWERS), strict=True))


def _text(value: Any, binding: int = OF_SUMS) -> str:
    """In brackets, unless it binds at least as tightly as `binding`."""
    if not isinstance(value, Symbol):
        value = Symbol(f"{value:.4g}".replace("-", "−"), TIGHTEST if value >= 0 else OF_PRODUCTS)
    return value.text if value.binding >= binding else f"({value.text})"


def _applied(name: str, *operands: Any) -> "Symbol":
    if name == "negative":
        return Symbol("−" + _text(operands[0], OF_PRODUCTS), OF_PRODUCTS)
    if name not in SIGNS:
        return Symbol(f"{name}({', '.join(map(_text, operands))})")
    binding, (a, b) = BINDINGS[name], operands
    if name == "multiply" and _text(b).startswith("1 / ") and b.binding == OF_PRODUCTS:
        return Symbol(_text(a, binding) + b.text.removeprefix("1"), binding)
    left, right = binding + (name == "power"), binding + (name not in ("add", "multiply"))
    return Symbol(_text(a, left) + SIGNS[name] + _text(b, right), binding)


def _operator(name: str, is_reflected: bool = False) -> Callable[..., Any]:
    return lambda self, *other: _applied(
        name, *((*other, self) if is_reflected else (self, *other))
    )


class Symbol(Number):
    """An expression, which writes down what is done to it."""

    def __init__(self, text: str, binding: int = TIGHTEST) -> None:
        self.text, self.binding = text, binding

    def __array_ufunc__(self, function: np.ufunc, method: str, *operands: Any, **more: Any) -> Any:
        return _applied(function.__name__, *operands)

    __add__, __radd__ = _operator("add"), _operator("add", True)
    __sub__, __rsub__ = _operator("subtract"), _operator("subtract", True)
    __mul__, __rmul__ = _operator("multiply"), _operator("multiply", True)
    __truediv__, __rtruediv__ = _operator("divide"), _operator("divide", True)
    __pow__, __rpow__ = _operator("power"), _operator("power", True)
    __neg__, __abs__ = _operator("negative"), _operator("abs")


class _ByDay:
    def __init__(self, name: str) -> None:
        self.name = name

    def __getitem__(self, t: Any) -> Symbol:
        return Symbol(f"{self.name}({_text(t)})")


class _After(Named):
    def __getitem__(self, name: str) -> Any:
        return self.earlier(name, 0) if "->" in name else super().__getitem__(name)

    def earlier(self, route: str, days: int) -> Symbol:
        return Symbol(f"[{_arrow(route)} on day t{f' − {days}' * bool(days)}]")

    def delayed(self, route: str, mean: Any, sd: Any = None, *, longest: int) -> Symbol:
        delay = _text(mean) if sd is None else f"Gamma(mean {_text(mean)}, sd {_text(sd)})"
        return Symbol(f"[{_arrow(route)}, delayed by {delay}, up to {longest} days]")


def _arrow(route: str) -> str:
    return " → ".join(route_of(route)).strip()


def _symbols(model: BoundModel) -> Parameters:
    known = model.known(model.guessed_values(), model.intervention_day)
    symbols: dict[str, Any] = {
        name: _ByDay(name) if hasattr(type(x), "__getitem__") else Symbol(name)
        for name, x in known.items()
    }
    for name, prior in model.stated_priors.items():
        if isinstance(prior, Vector):
            symbols[name] = np.array([Symbol(f"{name}[{k}]") for k in range(prior.size)])
    functions = {
        "day": lambda date: Symbol(f"day({date})"),
        "has_intervention": model.d is not None,
    }
    return Parameters(
        symbols
        | {x: functions[x] for x in functions if not isinstance(model.stated_priors.get(x), Prior)}
    )


def _or_its_code(model: BoundModel, part: str, lines: Callable[[], list[str]]) -> list[str]:
    """A method that branches on the day has no one equation. Its code stands in, with its parents'."""
    try:
        return lines()
    except Exception:
        methods = [vars(x)[part] for x in model.statement.__mro__[:-2] if part in vars(x)]
        try:
            return [textwrap.dedent(inspect.getsource(x)).rstrip() for x in methods]
        except OSError:
            return [f"({part} is in the model's own code.)"]


def equations(model: BoundModel) -> str:
    """The start, the rates, their balance in each compartment, and the noise, each on a line."""
    statement: Any = model.statement()
    p, t = _symbols(model), Symbol("t")
    names, routes = statement.names("compartments"), model.structure.routes
    now, before, after = (
        {name: Symbol(name + when) for name in names} for when in ("", "(t)", "(t + 1)")
    )

    def rates() -> list[str]:
        arguments = (p, t, Named("compartment", now), Symbol("α(t)"))
        found = statement.rates(*arguments[: len(inspect.signature(statement.rates).parameters)])
        return [f"[{_arrow(route)}] = {_text(rate)}" for route, rate in found.items()]

    def noise() -> list[str]:
        found = statement.noise(p, t, Named("compartment", before), _After("compartment", after))
        parts = {
            name: [f"{x.name} = {_text(getattr(one, x.name))}" for x in fields(one)]
            for name, one in found.items()
        }
        return [
            f"{name}(t + 1) ~ {type(found[name]).__name__}({', '.join(x)})"
            for name, x in parts.items()
        ]

    def balance(name: str) -> str:
        terms = [
            f"{'+' if name == b else '−'} [{_arrow(f'{a}->{b}')}]"
            for a, b in routes
            if name in (a, b)
        ]
        change = f"{name}(t + 1) − {name}(t)" if statement.discrete_time else f"d{name}/dt"
        return f"{change} = {' '.join(terms).removeprefix('+ ') or 0}"

    groups = [
        _or_its_code(model, "alpha", lambda: [f"α(t) = {_text(statement.alpha(p, t))}"])
        if statement.has_alpha()
        else [],
        _or_its_code(model, "rates", rates),
        [balance(name) for name in names],
        _or_its_code(
            model, "start", lambda: [f"{x}(1) = {_text(v)}" for x, v in statement.start(p).items()]
        ),
        _or_its_code(model, "noise", noise),
    ]
    return "\n\n".join("\n".join(lines) for lines in groups if lines)
