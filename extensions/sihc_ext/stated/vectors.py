"""The priors of parameters with many values. A model reads one as p.name[t], or p.name[k]."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from numbers import Integral, Real
from typing import Any

import numpy as np
import pandas as pd

from sihc.errors import InputError
from sihc_ext.stated.priors import Normal, Prior

STANDARD = Normal(0, 1)


class ByDay:
    """Values that are read by the day's number, as p.mobility[t]."""

    def __init__(self, on_day: Callable[[int], Any]) -> None:
        self._on_day = on_day

    def __getitem__(self, t: int) -> Any:
        if not isinstance(t, Integral):
            raise InputError("This is read by a whole number of days, such as [t] or [t - 7].")
        return self._on_day(int(t))

    __iter__ = None  # The days have no end.


def _check_whole(what: str, value: Any) -> None:
    if not (isinstance(value, Integral) and int(value) >= 1):
        raise InputError(f"{what} must be a whole number, 1 or more, not {value!r}.")


def _check_sd(sd: Any) -> None:
    if not (sd.bounds[0] >= 0 if isinstance(sd, Prior) else isinstance(sd, Real) and float(sd) > 0):
        raise InputError(f"sd must be a positive number, or the prior of one, not {sd!r}.")


class ManyValued:
    """The base of these priors. The values are built from independent draws of the prior `each`.

    `sd` may be a number or a prior. A prior makes a parameter of its own, such as walk_sd.
    """

    each: Prior = STANDARD
    sd: Prior | float = 1.0

    def length(self, days: int) -> int:
        """How many values the first `days` days need."""
        raise NotImplementedError

    def built(self, earlier: list[Any], draws: list[Any], sd: Any) -> list[Any]:
        """The `earlier` values, and after them one for each of `draws`."""
        return [*earlier, *draws]

    def readable(self, values: list[Any], first_date: pd.Timestamp) -> Any:
        """What the model finds in p."""
        raise NotImplementedError

    def labels(self) -> list[str]:
        """Of the values that a summary lists. Those that go on through time have none."""
        return []


@dataclass(frozen=True)
class Vector(ManyValued):
    """`size` values with one prior, such as a rate for each age group. p.name is an array."""

    prior: Prior
    size: int

    def __post_init__(self) -> None:
        _check_whole("The size of a Vector", self.size)
        vars(self)["each"] = self.prior

    def __str__(self) -> str:
        return f"{self.size} values, each {self.each}"

    def length(self, days: int) -> int:
        return self.size

    def readable(self, values: list[Any], first_date: pd.Timestamp) -> Any:
        return np.array(values, dtype=object)

    def labels(self) -> list[str]:
        return [str(k) for k in range(self.size)]


@dataclass(frozen=True)
class Independent(ManyValued):
    """A new value from one prior `every` so many days, from day 1 and on into the projection."""

    prior: Prior
    every: int = 1

    def __post_init__(self) -> None:
        _check_whole("every", self.every)
        vars(self)["each"] = self.prior

    def __str__(self) -> str:
        return f"a new value every {self.every} days, each {self.each}"

    def length(self, days: int) -> int:
        return math.ceil(days / self.every)

    def readable(self, values: list[Any], first_date: pd.Timestamp) -> Any:
        return ByDay(lambda t: values[max(t - 1, 0) // self.every])


@dataclass(frozen=True)
class RandomWalk(ManyValued):
    """It is 0 on day 1, takes a normal step `every` so many days, and is straight between them.

    Each step also repeats the share `momentum` of the one before it.
    """

    sd: Prior | float
    every: int = 1
    momentum: float = 0.0

    def __post_init__(self) -> None:
        _check_whole("every", self.every)
        _check_sd(self.sd)
        if not (isinstance(self.momentum, Real) and -1 < self.momentum <= 1):
            raise InputError(f"momentum must be a number from -1 to 1, not {self.momentum!r}.")

    def __str__(self) -> str:
        text = f"a random walk from 0, with a normal step every {self.every} days"
        text += f", which repeats {self.momentum:g} of the last" * bool(self.momentum)
        return f"{text}, of sd {self.sd}"

    def length(self, days: int) -> int:
        return math.ceil((days - 1) / self.every)

    def built(self, earlier: list[Any], draws: list[Any], sd: Any) -> list[Any]:
        knots = [0.0, 0.0, *earlier]
        for draw in draws:
            knots.append(knots[-1] + self.momentum * (knots[-1] - knots[-2]) + sd * draw)
        return knots[2:]

    def steps_of(self, values: list[Any]) -> list[Any]:
        """The independent normal steps that lead to these values."""
        changes = [b - a for a, b in pairwise([0.0, 0.0, *values])]
        return [b - self.momentum * a for a, b in pairwise(changes)]

    def readable(self, values: list[Any], first_date: pd.Timestamp) -> Any:
        knots = [0.0, *values]

        def on_day(t: int) -> Any:
            k, days = divmod(max(t - 1, 0), self.every)
            return knots[k] + days / self.every * (knots[k + 1] - knots[k]) if days else knots[k]

        return ByDay(on_day)


@dataclass(frozen=True)
class Weekdays(ManyValued):
    """Seven normal effects that sum to zero. p.name[t] is that of day t's weekday."""

    sd: Prior | float

    def __post_init__(self) -> None:
        _check_sd(self.sd)

    def __str__(self) -> str:
        return f"weekday effects of sd {self.sd}"

    def length(self, days: int) -> int:
        return 7

    def built(self, earlier: list[Any], draws: list[Any], sd: Any) -> list[Any]:
        mean = sum(draws) / 7
        return earlier or [sd * (draw - mean) for draw in draws]

    def readable(self, values: list[Any], first_date: pd.Timestamp) -> Any:
        return ByDay(lambda t: values[(first_date.day_of_week + t - 1) % 7])

    def labels(self) -> list[str]:
        return ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"]
