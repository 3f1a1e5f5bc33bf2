"""What a model's methods are given as `p`, `x`, `before` and `after`."""

from collections.abc import Mapping, Sequence
from difflib import get_close_matches
from functools import cache
from numbers import Integral
from typing import Any

import numpy as np

from sihc.errors import InputError

Route = tuple[str, str]  # From and to. An empty name is the world outside, as for births.
Flows = dict[Route, Any]  # People a day.
LONGEST_DELAY = 365
NO_INTERVENTION = (
    "p.d is the day of an intervention, and none was given. Give its date with --intervention (in "
    "Python, intervention=)."
)


def nearest(name: str, known: Any) -> str:
    """A sentence on the one of `known` that `name` may be a slip for, if there is one."""
    folded = {x.casefold(): x for x in known if x != name}
    close = get_close_matches(name.casefold(), folded, n=1)
    return f" Is it {folded[close[0]]}?" if close else ""


@cache
def route_of(text: str) -> Route:
    ends = [end.strip() for end in str(text).split("->")]
    if len(ends) != 2 or ends[0] == ends[1]:
        raise InputError(
            f"The rate {text!r} does not conserve people. Each must move them from one compartment "
            "to another, as 'S -> I' does, or in or out of the population, as '-> S' and 'I ->' do."
        )
    return ends[0], ends[1]


def spelt(route: Route) -> str:
    return " -> ".join(route).strip()


class Named:
    """Values that are read as x.S or x["S"]. It notes which have been read."""

    def __init__(self, kind: str, values: Mapping[str, Any]) -> None:
        vars(self).update(_kind=kind, _values=values, _read=set())

    def __getitem__(self, name: str) -> Any:
        if name not in self._values:
            known = ", ".join(self._values)
            raise InputError(f"There is no {self._kind} {name!r}. This model has {known}.")
        self._read.add(name)
        value = self._values[name]
        return value.copy() if isinstance(value, np.ndarray) else value

    def __getattr__(self, name: str) -> Any:
        if name.startswith("__"):
            raise AttributeError(name)
        return self[name]


class Parameters(Named):
    """`p`, which lasts from day to day, and so cannot be changed."""

    def __init__(self, values: Mapping[str, Any]) -> None:
        super().__init__("parameter", values)

    def __getitem__(self, name: str) -> Any:
        if name == "d" and name not in self._values:
            raise InputError(NO_INTERVENTION)
        return super().__getitem__(name)

    def __setattr__(self, name: str, value: Any) -> None:
        raise InputError(f"p.{name} cannot be changed. Give the new value a name of its own.")


class After(Named):
    """`after`: the compartments at the end of a day. after["I -> C"] is the day's flow by a route."""

    def __init__(self, state: Mapping[str, Any], history: Sequence[Flows], routes: Any) -> None:
        super().__init__("compartment", state)
        self._history, self._routes = history, routes

    def __getitem__(self, name: str) -> Any:
        return self.earlier(name, 0) if "->" in name else super().__getitem__(name)

    def earlier(self, route: str, days: int) -> Any:
        """The people who took a route, so many days before this one. Before day 1, nobody did."""
        if (ends := route_of(route)) not in self._routes:
            known = ", ".join(map(spelt, self._routes))
            raise InputError(f"There is no route {route!r}. This model has {known}.")
        if not (isinstance(days, Integral) and days >= 0):
            raise InputError("`earlier` takes a whole number of days. `delayed` takes any.")
        return self._history[-1 - days].get(ends, 0.0) if days < len(self._history) else 0.0

    def delayed(self, route: str, mean: Any, sd: Any = None, *, longest: int) -> Any:
        """The people who took a route earlier, and whose report is due today.

        The delay is gamma, and cut off at `longest` days. Without an `sd` it is exactly `mean`
        days, or `longest` if that is less, and the flow is interpolated between two days.
        """
        if not (isinstance(longest, Integral) and 1 <= longest <= LONGEST_DELAY):
            raise InputError(f"longest must be a whole number of days, from 1 to {LONGEST_DELAY}.")
        lags = range(longest + 1)
        if sd is None:
            weights = [np.maximum(1 - abs(np.minimum(mean, longest) - lag), 0) for lag in lags]
        else:
            weights = _gamma_weights(mean, sd, lags)
        return sum(weights[lag] * self.earlier(route, lag) for lag in lags[: len(self._history)])


def _gamma_weights(mean: Any, sd: Any, lags: range) -> list[Any]:
    """The chance that a gamma delay rounds to each of `lags`, from its density at two points of each."""
    shape, rate = (mean / sd) ** 2, mean / sd**2

    def density(days: float) -> Any:
        return np.exp((shape - 1) * (np.log(days) - np.log(mean)) - rate * (days - mean))

    weights = [density(lag + 0.25) + (density(lag - 0.25) if lag else 0) for lag in lags]
    share = 1 / sum(weights)
    return [share * weight for weight in weights]
