"""Reverse-mode automatic differentiation of plain arithmetic, by a tape.

A function is run once on `Traced` numbers, which record each operation in place of doing it. One
compiled kernel then replays that record at any point: forward for the value, and backward for the
gradient. So a new model needs no compiler. Whatever cannot be recorded exactly is refused.
"""

import math
import operator
from collections.abc import Callable
from typing import Any, NoReturn

import numpy as np

from sihc.chains import Target
from sihc.compiling import Array, inner_kernel, kernel
from sihc.errors import InputError
from sihc.special import log_gamma_and_slope

SUM, PRODUCT, RECIPROCAL, EXP, LOG, LOG_SUM_EXP, LOG_GAMMA, SINE, MAXIMUM = range(9)
# Each operation takes two operands, each an earlier slot times a constant, and fills the next slot.
# Slot 0 holds the number 1, and the unknowns follow it.
Operation = tuple[int, int, int, float, float]


class Traced:
    """A number that depends on the unknowns: the value in one slot of a tape, times a constant."""

    def __init__(self, tape: dict[Operation, int], first: int, slot: int, times: float = 1) -> None:
        self.tape, self.first, self.slot, self.times = tape, first, slot, times

    def _at(self, slot: int, times: float = 1) -> "Traced":
        return Traced(self.tape, self.first, slot, times)

    def record(self, kind: int, other: Any = 0.0) -> "Traced":
        """The result of an operation on this and `other`. A repeated one is recorded only once."""
        other = other if isinstance(other, Traced) else self._at(0, float(other))
        operation = kind, self.slot, other.slot, self.times, other.times
        return self._at(self.tape.setdefault(operation, self.first + len(self.tape)))

    def __add__(self, other: Any) -> "Traced":
        return self.record(SUM, other)

    def __mul__(self, other: Any) -> "Traced":
        if isinstance(other, Traced):
            return self.record(PRODUCT, other)
        return self._at(self.slot, self.times * float(other))

    def __pow__(self, power: Any) -> Any:
        if not isinstance(power, Traced) and power in range(1, 9):  # These allow a negative base.
            return math.prod([self] * int(power))
        return np.exp(power * self.record(LOG))

    def __rpow__(self, base: Any) -> Any:
        return np.exp(self * np.log(base))

    def __truediv__(self, other: Any) -> "Traced":
        return self * (1 / other)

    def __rtruediv__(self, other: Any) -> "Traced":
        return self.record(RECIPROCAL) * other

    def __neg__(self) -> "Traced":
        return self * -1

    def __sub__(self, other: Any) -> "Traced":
        return self + -other

    def __rsub__(self, other: Any) -> "Traced":
        return -self + other

    def __array_ufunc__(self, function: np.ufunc, method: str, *operands: Any, **more: Any) -> Any:
        """numpy and scipy.special hand their functions over to this."""
        if function.__name__ not in FUNCTIONS or method != "__call__" or more:
            self._refuse(name=function.__name__)
        traced = (x if isinstance(x, Traced) else self._at(0, float(x)) for x in operands)
        return FUNCTIONS[function.__name__](*traced)

    def _refuse(self, *_: Any, name: str = "This", **__: Any) -> NoReturn:
        raise InputError(
            f"{name} cannot be differentiated. A parameter or a compartment cannot be compared, "
            "rounded, put in an array or given to `math`. Use + - * / ** and these functions of "
            f"numpy or scipy.special: {', '.join(list(FUNCTIONS)[6:])}."
        )

    __radd__, __rmul__ = __add__, __mul__
    __bool__ = __float__ = __index__ = __round__ = __array__ = __floordiv__ = __mod__ = _refuse
    __eq__ = __ne__ = __lt__ = __le__ = __gt__ = __ge__ = __abs__ = _refuse


FUNCTIONS: dict[str, Callable[..., Any]] = {
    "add": operator.add,
    "subtract": operator.sub,
    "multiply": operator.mul,
    "divide": operator.truediv,
    "negative": operator.neg,
    "power": lambda x, y: x ** (y if y.slot else y.times),
    "exp": lambda x: x.record(EXP),
    "log": lambda x: x.record(LOG),
    "log1p": lambda x: (1 + x).record(LOG),
    "sqrt": lambda x: x**0.5,
    "expit": lambda x: 1 / (1 + np.exp(-x)),
    "tanh": lambda x: 2 / (1 + np.exp(-2 * x)) - 1,
    "logaddexp": lambda x, y: x.record(LOG_SUM_EXP, y),
    "gammaln": lambda x: x.record(LOG_GAMMA),
    "sin": lambda x: x.record(SINE),
    "cos": lambda x: (x + math.pi / 2).record(SINE),
    "maximum": lambda x, y: x.record(MAXIMUM, y),
    "minimum": lambda x, y: -(-x).record(MAXIMUM, -y),
}


def recorded(function: Callable[[list[Any]], Any], start: Array) -> Target:
    """The log density `function` of a list of unknowns, with its gradient, for the samplers."""
    tape: dict[Operation, int] = {}
    total = function([Traced(tape, len(start) + 1, k + 1) for k in range(len(start))])
    operations = np.array([*tape, (SUM, total.slot, 0, total.times, 0.0)])
    return Target(
        log_density, (operations[:, :3].astype(np.uint32), operations[:, 3:].copy()), start
    )


@inner_kernel
def _operate(kind: int, a: float, b: float) -> tuple[float, float, float]:
    """The value of any operation but a sum, and its derivatives with respect to a and to b."""
    if kind == PRODUCT:
        return a * b, b, a
    if kind == LOG:
        return math.log(a), 1 / a, 0.0
    if kind == RECIPROCAL:
        return 1 / a, -1 / (a * a), 0.0
    if kind == EXP:
        value = math.exp(a)
        return value, value, 0.0
    if kind == LOG_GAMMA:
        value, slope = log_gamma_and_slope(a)
        return value, slope, 0.0
    if kind == LOG_SUM_EXP:
        ratio = math.exp(-abs(a - b))
        share = (1 if a > b else ratio) / (1 + ratio)
        return max(a, b) + math.log1p(ratio), share, 1 - share
    if kind == SINE:
        return math.sin(a), math.cos(a), 0.0
    return (b, 0.0, 1.0) if b > a or math.isnan(b) else (a, 1.0, 0.0)


@kernel
def log_density(x: Array, gradient: Array, tape: tuple[Any, ...]) -> float:
    """Replay a tape at x, and fill `gradient`. A point where it is not a number has no density."""
    operations, constants = tape
    first = np.uint64(len(x) + 1)  # An unsigned index needs no check for counting from the end.
    count = np.uint64(len(operations))
    values, slopes = np.empty(first + count), np.empty((len(operations), 2))
    values[0] = 1.0
    for k in range(len(x)):
        values[k + 1] = x[k]
    for n in range(count):
        kind, a, b = operations[n, 0], operations[n, 1], operations[n, 2]
        u, v = constants[n, 0], constants[n, 1]
        if kind == SUM:  # Two in three are sums, whose slopes are their constants.
            values[first + n] = u * values[a] + v * values[b]
        else:
            values[first + n], d_a, d_b = _operate(kind, u * values[a], v * values[b])
            slopes[n, 0], slopes[n, 1] = u * d_a, v * d_b
    adjoints = np.zeros(len(values))  # The derivative of the result with respect to each slot.
    adjoints[-1] = 1.0
    for row in range(len(operations) - 1, -1, -1):
        m = np.uint64(row)
        adjoint, a, b = adjoints[first + m], operations[m, 1], operations[m, 2]
        if operations[m, 0] == SUM:
            adjoints[a] += adjoint * constants[m, 0]
            adjoints[b] += adjoint * constants[m, 1]
        elif adjoint != 0:  # Otherwise a slope that overflowed would do harm.
            adjoints[a] += adjoint * slopes[m, 0]
            adjoints[b] += adjoint * slopes[m, 1]
    for k in range(len(x)):
        gradient[k] = adjoints[k + 1]
    return values[-1] if math.isfinite(values[-1]) else -math.inf
