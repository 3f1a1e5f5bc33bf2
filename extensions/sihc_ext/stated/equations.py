"""A model's equations as text, from running its methods on symbols."""

import inspect
import textwrap
from collections.abc import Callable
from dataclasses import fields
from typing import Any

import numpy as np

from sihc_ext.stated.arguments import Named, Parameters, route_of, spelt
from sihc_ext.stated.bound import BoundModel
from sihc_ext.stated.epidemic import at_guess
from sihc_ext.stated.numbers import Number
from sihc_ext.stated.observations import TOTAL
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
    return lambda *operands: _applied(name, *(operands[::-1] if is_reflected else operands))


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
    if "day" not in model.stated_priors:
        symbols["day"] = lambda date: Symbol(f"day({date})")
    return Parameters(symbols | {"has_intervention": model.d is not None})


def _distribution(noise: Any) -> str:
    parts = (f"{x.name} = {_text(getattr(noise, x.name))}" for x in fields(noise))
    return f"{type(noise).__name__}({', '.join(parts)})"


def _rest_of_the_start(model: BoundModel) -> list[str]:
    """Day 1 in the compartments that `start` leaves out."""
    epidemic, rest = at_guess(model, model.intervention_day), model.structure.remainder
    usual = {TOTAL: "the cases reported by day 1"} if epidemic.counts_cases else {}
    usual |= {rest: "the rest of N"} if rest else {}
    given = epidemic.given_start()
    return [f"{name}(1) = {usual.get(name, 0)}" for name in epidemic.names if name not in given]


def _or_its_code(model: BoundModel, lines: Callable[[], list[str]]) -> list[str]:
    """A method that branches on the day has no one equation. Its code stands in, with its parents'."""
    try:
        return lines()
    except Exception:
        part = lines.__name__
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
    forms = ("{}", "{}(t)", "[{} after the flows of day t]")
    now, before, after = ({x: Symbol(form.format(x)) for x in names} for form in forms)

    def alpha() -> list[str]:
        return [f"α(t) = {_text(statement.alpha(p, t))}"] if statement.has_alpha() else []

    def rates() -> list[str]:
        arguments = (p, t, Named("compartment", now), Symbol("α(t)"))
        found = statement.rates(*arguments[: len(inspect.signature(statement.rates).parameters)])
        return [f"[{_arrow(route)}] = {_text(rate)}" for route, rate in found.items()]

    def balance(name: str) -> str:
        own = [route for route in routes if name in route]
        terms = [f"{'+' if name == route[1] else '−'} [{_arrow(spelt(route))}]" for route in own]
        change = f"{name}(t + 1) − {name}(t)" if statement.discrete_time else f"d{name}/dt"
        return f"{change} = {' '.join(terms).removeprefix('+ ') or 0}"

    def start() -> list[str]:
        return [f"{name}(1) = {_text(people)}" for name, people in statement.start(p).items()]

    def noise() -> list[str]:
        found = statement.noise(p, t, Named("compartment", before), _After("compartment", after))
        return [f"{name}(t + 1) ~ {_distribution(one)}" for name, one in found.items()]

    groups = [
        _or_its_code(model, alpha),
        _or_its_code(model, rates),
        [balance(name) for name in names],
        _or_its_code(model, start) + _rest_of_the_start(model),
        _or_its_code(model, noise),
    ]
    return "\n\n".join("\n".join(lines) for lines in groups if lines)
