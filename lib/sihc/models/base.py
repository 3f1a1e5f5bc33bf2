"""What a model hands to the samplers and to the analysis."""

from collections.abc import Callable
from dataclasses import dataclass
from numbers import Integral
from typing import Any, ClassVar, NamedTuple, Protocol

import numpy as np
import pandas as pd

from sihc.data.series import CaseSeries, as_date
from sihc.errors import InputError
from sihc.support.compiling import Array

Draws = dict[str, Array]
PER = 100_000
HIGHEST_RT = 6  # Beyond this, one step a day is too coarse.
HIGHEST_RISE = 100
SHOCK_DAYS, LONGEST_SHOCK = 7, 100_000
RISE_OR_SHOCK = (
    "A reopening is a gradual rise (--reopen-rise), or a shock (--reopen-days and --reopen-rt). "
    "Give one or the other."
)


class Target(NamedTuple):
    """A log density on unconstrained space.

    `function(x, gradient, data)` is compiled, returns the log density and fills `gradient`.
    `data` is a plain tuple of numbers and arrays. `start` is any point of finite density.
    """

    function: Callable[[Array, Array, Any], float]
    data: tuple[Any, ...]
    start: Array

    def evaluate(self, x: Array) -> tuple[float, Array]:
        gradient = np.zeros(len(x))
        return self.function(np.ascontiguousarray(x, dtype=float), gradient, self.data), gradient


@dataclass(frozen=True)
class Reopening:
    """A reopening, which is either a shock to transmission or a gradual rise in it.

    Parameters
    ----------
    date
        Its first day, as YYYY-MM-DD or a date. It is kept as a Timestamp.
    days, rt
        A shock: for so many days, transmission is set so that R(t) is `rt`. Without `rt`, the
        paper's model returns to alpha0, as in equation (6), and the others raise R(t) to 1.5.
    rise
        In place of a shock, R(t) climbs by about this percent over six weeks, and stays up.

    Examples
    --------
    >>> Reopening("2020-06-01", days=14, rt=1.3).date.day_name()
    'Monday'
    """

    date: Any
    days: int = SHOCK_DAYS
    rt: float | None = None
    rise: float | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "date", as_date(self.date, "reopening date"))
        if not (isinstance(self.days, Integral) and 1 <= self.days <= LONGEST_SHOCK):
            raise InputError(
                f"A reopening lasts a whole number of days, from 1 to {LONGEST_SHOCK:,}."
            )
        if self.rt is not None and not 0 < self.rt <= HIGHEST_RT:
            raise InputError(f"A reopening's R(t) must be above 0 and at most {HIGHEST_RT}.")
        if self.rise is not None and not 0 <= self.rise <= HIGHEST_RISE:
            raise InputError(f"A reopening's rise must be from 0 to {HIGHEST_RISE} percent.")
        if self.rise is not None and (self.rt is not None or self.days != SHOCK_DAYS):
            raise InputError(RISE_OR_SHOCK)

    @classmethod
    def of(cls, given: Any, rise: float | None = None) -> "Reopening":
        """Take a bare date as a reopening.

        Parameters
        ----------
        given, rise
            A date or a `Reopening`, and the rise that a date is to mean. By default it is a shock.

        Returns
        -------
        Reopening

        Examples
        --------
        >>> Reopening.of("2020-06-01").days
        7
        """
        return given if isinstance(given, cls) else cls(given, rise=rise)


class Histories(NamedTuple):
    """The arrays of `Paths`, in a form that a compiled simulation can fill."""

    infectious: Array
    healed: Array
    confirmed: Array
    new_infections: Array
    expected_cases: Array
    new_cases: Array
    alpha: Array
    rt: Array

    @classmethod
    def blank(cls, draws: int, days: int) -> "Histories":
        arrays = np.empty((len(cls._fields), draws, days))
        arrays[..., 0] = np.nan  # The first day has no flows.
        return cls(*arrays)


@dataclass(frozen=True)
class Paths:
    """Simulated histories, each array indexed [draw, day].

    Stocks are those of the date. Flows are those since the day before, and NaN on the first day.
    """

    dates: pd.DatetimeIndex
    population: int
    infectious: Array
    healed: Array
    confirmed: Array
    new_infections: Array
    expected_cases: Array  # The mean of the day's confirmed cases.
    new_cases: Array  # What might be reported: that mean, with the model's noise.
    alpha: Array
    rt: Array
    paper_scale: Array | None = None  # I on the paper's scale, where `infectious` is on another.
    # On the real level: how many of `infected` are repeats. S + I + H + C is N plus these.
    reinfections: Array | None = None

    @property
    def infected(self) -> Array:
        """Every infection so far."""
        return self.infectious + self.healed + self.confirmed

    @property
    def infected_percent(self) -> Array:
        return np.minimum(100 * self.infected / self.population, 100)

    @property
    def unconfirmed_percent(self) -> Array:
        return 100 * (self.infectious + self.healed) / self.infected

    @property
    def infectious_per_100k(self) -> Array:
        return self.infectious * (PER / self.population)

    @property
    def paper_scale_per_100k(self) -> Array:
        """The quantity on which the paper set its threshold: about 5.1 times the daily cases."""
        people = self.infectious if self.paper_scale is None else self.paper_scale
        return people * (PER / self.population)

    @property
    def confirmed_per_100k(self) -> Array:
        return self.confirmed * (PER / self.population)

    def on(self, date: Any, quantity: str) -> Array:
        """The draws of one quantity on one date."""
        return getattr(self, quantity)[:, self.dates.get_loc(pd.Timestamp(date))]


class Simulator(Protocol):
    def __call__(self, reopening: Reopening | None, brief: bool = False) -> Paths:
        """`brief` asks only for the future's cases, so a model may skip the rest to save time."""


class Model(Protocol):
    """A single-region model bound to its data."""

    name: ClassVar[str]

    @property
    def series(self) -> CaseSeries: ...

    @property
    def population(self) -> int: ...

    @property
    def reopening_rise(self) -> float | None:
        """The percent rise in R(t) that a bare date of reopening means. None is the shock."""

    @property
    def trusted_reports(self) -> pd.DataFrame:
        """Columns date, days and cases: the reports that it fits, as the file has them."""

    def target(self) -> Target:
        """The posterior, for NUTS."""

    def unpack(self, x: Array) -> Draws:
        """Points of the target, [draw, k], as named quantities."""

    def simulator(self, draws: Draws, days: int, seed: int) -> Simulator:
        """The function that simulates the first `days` days of each draw, under any scenario.

        The scenarios have common random numbers, so that they differ only by their reopening.
        """

    def likelihood(self, draws: Draws) -> tuple[pd.DataFrame, Array, Array | None]:
        """The fitted reports, and each one's mean and negative binomial size, [draw, report].

        The reports have columns date, cases and earlier, and the count that is modelled is cases +
        earlier. A size of None means that it is Poisson.
        """

    def settings(self) -> dict[str, Any]:
        """What `from_settings` needs to rebuild the model, in types that JSON can hold."""
