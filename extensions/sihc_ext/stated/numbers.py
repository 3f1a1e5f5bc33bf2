"""The numbers that a model's methods are given, in place of floats.

There are two kinds, with one arithmetic. A `Traced` number records it, for the density and its
gradient (`tape.py`). A `Drawn` one does it for all the draws at once, for the projection. Neither
can be changed in place, compared or rounded, so the two cannot disagree about a model.
"""

import math
import operator
from collections.abc import Callable
from functools import partial
from typing import Any, NoReturn

import numpy as np
from scipy.special import gammaln

from sihc.errors import InputError

SUM, PRODUCT, RECIPROCAL, EXP, LOG, LOG_SUM_EXP, LOG_GAMMA, SINE, MAXIMUM, POWER = range(10)


class Number:
    """A quantity that depends on the parameters. A subclass gives `operate` and `constant`."""

    def operate(self, kind: int, other: Any = 0.0) -> "Number":
        """The result of one of the ten operations, on this and `other`."""
        raise NotImplementedError

    def constant(self, value: float) -> "Number":
        """A plain value, as a number of this kind."""
        raise NotImplementedError

    def __add__(self, other: Any) -> Any:
        return NotImplemented if isinstance(other, np.ndarray) else self.operate(SUM, other)

    def __mul__(self, other: Any) -> Any:
        return NotImplemented if isinstance(other, np.ndarray) else self.operate(PRODUCT, other)

    def __pow__(self, power: Any) -> Any:
        if isinstance(power, int) and power == 2:  # A product is much quicker.
            return self * self
        return NotImplemented if isinstance(power, np.ndarray) else self.operate(POWER, power)

    def __rpow__(self, base: float) -> Any:
        return self.constant(base) ** self

    def __truediv__(self, other: Any) -> Any:
        return self * (1 / other)

    def __rtruediv__(self, other: Any) -> Any:
        return self.operate(RECIPROCAL) * other

    def __neg__(self) -> Any:
        return self * -1

    def __sub__(self, other: Any) -> Any:
        return self + -other

    def __rsub__(self, other: Any) -> Any:
        return -self + other

    def __abs__(self) -> Any:
        return self.operate(MAXIMUM, -self)

    def __array_ufunc__(self, function: np.ufunc, method: str, *operands: Any, **more: Any) -> Any:
        """numpy and scipy.special hand their functions over to this."""
        if more.get("out", (None,))[0] is operands[0]:  # `array *= number` gets a new array.
            del more["out"]
        if function.__name__ not in FUNCTIONS or method != "__call__" or more:
            self._refuse(name=function.__name__)
        if any(isinstance(x, np.ndarray) and x.ndim for x in operands):
            each = np.frompyfunc(function, function.nin, 1)
            return each(*(np.asarray(x, dtype=object) for x in operands))
        numbers = (x if isinstance(x, Number) else self.constant(x) for x in operands)
        return FUNCTIONS[function.__name__](*numbers)

    def __getattr__(self, name: str) -> Any:
        """numpy applies a function to an array of objects by calling each one's method."""
        if name not in FUNCTIONS:
            raise AttributeError(f"A parameter or a compartment is a number, and has no {name!r}.")
        return partial(FUNCTIONS[name], self)

    def _refuse(self, *_: Any, name: str = "This", **__: Any) -> NoReturn:
        raise InputError(
            f"{name} cannot be differentiated. A parameter or a compartment cannot be compared, "
            "rounded, used as an index or given to `math`. Branch on t with `if`, and use + - * / ** "
            "and these functions of "
            f"numpy or scipy.special: {', '.join(list(FUNCTIONS)[6:])}."
        )

    __radd__, __rmul__ = __add__, __mul__
    __bool__ = __float__ = __index__ = __round__ = __floordiv__ = __mod__ = _refuse
    __eq__ = __ne__ = __lt__ = __le__ = __gt__ = __ge__ = _refuse


FUNCTIONS: dict[str, Callable[..., Any]] = {
    "add": operator.add,
    "subtract": operator.sub,
    "multiply": operator.mul,
    "divide": operator.truediv,
    "negative": operator.neg,
    "power": operator.pow,
    "exp": lambda x: x.operate(EXP),
    "expm1": lambda x: x.operate(EXP) - 1,
    "log": lambda x: x.operate(LOG),
    "log1p": lambda x: (1 + x).operate(LOG),
    "sqrt": lambda x: x**0.5,
    "square": lambda x: x * x,
    "absolute": abs,
    "expit": lambda x: 1 / (1 + (-x).operate(EXP)),
    "tanh": lambda x: 2 / (1 + (-2 * x).operate(EXP)) - 1,
    "logaddexp": lambda x, y: x.operate(LOG_SUM_EXP, y),
    "gammaln": lambda x: x.operate(LOG_GAMMA),
    "sin": lambda x: x.operate(SINE),
    "cos": lambda x: (x + math.pi / 2).operate(SINE),
    "maximum": lambda x, y: x.operate(MAXIMUM, y),
    "minimum": lambda x, y: -(-x).operate(MAXIMUM, -y),
}
_ON_ARRAYS: dict[int, Callable[[Any, Any], Any]] = {
    SUM: np.add,
    PRODUCT: np.multiply,
    RECIPROCAL: lambda a, _: np.divide(1.0, a),
    EXP: lambda a, _: np.exp(a),
    LOG: lambda a, _: np.log(a),
    LOG_SUM_EXP: np.logaddexp,
    LOG_GAMMA: lambda a, _: gammaln(a),
    SINE: lambda a, _: np.sin(a),
    MAXIMUM: np.maximum,
    POWER: np.float_power,
}


class Drawn(Number):
    """A value for each draw, or one for them all."""

    def __init__(self, values: Any) -> None:
        self.values = values

    def operate(self, kind: int, other: Any = 0.0) -> "Drawn":
        operand = other.values if isinstance(other, Drawn) else float(other)
        return Drawn(_ON_ARRAYS[kind](self.values, operand))

    def constant(self, value: float) -> "Drawn":
        return Drawn(float(value))


def plain(number: Any) -> Any:
    """The array in a `Drawn`. Anything else is plain already."""
    return number.values if isinstance(number, Drawn) else number


def requiring_non_negative(value: Any) -> Any:
    """A term of a log density: zero, or NaN, which is no density, where `value` is negative."""
    return 0 * np.sqrt(value)


def times_log(factor: Any, value: Any) -> Any:
    """factor * log(value), where 0 * log(0) is 0."""
    if isinstance(factor, Number) or factor != 0:
        return factor * np.log(value)
    return requiring_non_negative(value)
