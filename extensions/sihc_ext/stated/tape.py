"""Reverse-mode automatic differentiation of plain arithmetic, by a tape.

A function is run once on `Traced` numbers, which record each operation in place of doing it. One
compiled kernel then replays that record at any point: forward for the value, and backward for the
gradient. So a new model needs no compiler.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from sihc.chains import Target
from sihc.compiling import Array, inner_kernel, kernel
from sihc.special import log_gamma_and_slope
from sihc_ext.stated.numbers import (
    EXP,
    LOG,
    LOG_GAMMA,
    LOG_SUM_EXP,
    POWER,
    PRODUCT,
    RECIPROCAL,
    SINE,
    SUM,
    Number,
)

# Each operation takes two operands, each an earlier slot times a constant, and fills the next slot.
# Slot 0 holds the number 1, and the unknowns follow it.
Operation = tuple[int, int, int, float, float]


class Traced(Number):
    """A number that depends on the unknowns: the value in one slot of a tape, times a constant."""

    def __init__(self, tape: dict[Operation, int], first: int, slot: int, times: float = 1) -> None:
        self.tape, self.first, self.slot, self.times = tape, first, slot, times

    def constant(self, value: float) -> "Traced":
        return Traced(self.tape, self.first, 0, float(value))

    def operate(self, kind: int, other: Any = 0.0) -> "Traced":
        """A repeated operation is recorded only once, and a constant factor not at all."""
        slot, times = (other.slot, other.times) if isinstance(other, Traced) else (0, float(other))
        if kind == PRODUCT and not (slot and self.slot):
            return Traced(self.tape, self.first, slot + self.slot, times * self.times)
        operation = kind, self.slot, slot, self.times, times
        filled = self.tape.setdefault(operation, self.first + len(self.tape))
        return Traced(self.tape, self.first, filled)


def recorded(function: Callable[[list[Any]], Any], start: Array) -> Target:
    """The log density `function` of a list of unknowns, with its gradient, for the samplers."""
    tape: dict[Operation, int] = {}
    first = len(start) + 1
    total = function([Traced(tape, first, slot) for slot in range(1, first)])
    operations = _needed([*tape, (SUM, total.slot, 0, total.times, 0.0)], first)
    data = operations[:, :3].astype(np.uint32), operations[:, 3:].copy()
    return Target(log_density, data, start)


def _needed(tape: list[Operation], first: int) -> Array:
    """The operations that the last one depends on, renumbered. A third or so are for nothing."""
    is_needed = [True] * first + [False] * (len(tape) - 1) + [True]
    for slot in reversed(range(first, len(is_needed))):
        if is_needed[slot]:
            _, a, b, _, _ = tape[slot - first]
            is_needed[a] = is_needed[b] = True
    operations, renumbered = np.array(tape)[is_needed[first:]], np.cumsum(is_needed) - 1
    operations[:, 1:3] = renumbered[operations[:, 1:3].astype(int)]
    return operations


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
    if kind == POWER:
        value = math.sqrt(a) if b == 0.5 else math.pow(a, b)
        if a == 0:  # An infinite slope would meet a base that does not move, and give NaN.
            return value, 1.0 if b == 1 else 0.0, 0.0
        return value, b * value / a, value * math.log(abs(a))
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
