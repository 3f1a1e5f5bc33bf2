"""The paper's model run forward: projection (5), R(t) (3) and reopening (6)."""

import math
from dataclasses import dataclass
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from sihc.compiling import Array, inner_kernel, kernel
from sihc.counts import as_date
from sihc.density import ALPHA0, D_C, ETA, FIRST_I, Data, alpha
from sihc.dynamics import step
from sihc.errors import InputError
from sihc.special import poisson_from_normal

PER = 100_000
HIGHEST_RT = 6  # Beyond this, one step a day is too coarse.
HIGHEST_RISE = 100
SHOCK_DAYS, LONGEST_SHOCK = 7, 100_000
RISE_OR_SHOCK = (
    "A reopening is a gradual rise (--reopen-rise), or a shock (--reopen-days and --reopen-rt). "
    "Give one or the other."
)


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

    def __getitem__(self, quantity: str) -> Array:
        return getattr(self, quantity)

    def on(self, date: Any, quantity: str) -> Array:
        """The draws of one quantity on one date."""
        return self[quantity][:, self.dates.get_loc(pd.Timestamp(date))]


@inner_kernel
def reopened_alpha(day: float, theta: Array, d: float, h: float, length: float) -> float:
    """Equation (6): alpha0 for `length` days from day h, and the lowest level afterwards."""
    if day < h:
        return alpha(day, theta, d)
    return theta[ALPHA0] if day < h + length else theta[ALPHA0] * (1 - theta[ETA])


class Shock(NamedTuple):
    """A reopening on day h. An `rt` above zero is the user's level, in place of alpha0."""

    h: float = math.inf
    length: float = 0.0
    rt: float = 0.0


@kernel
def simulate(thetas: Array, data: Data, shock: Shock, noise: Array, out: Histories) -> None:
    """Replay each draw over the observed days, then feed equation (5) forward.

    `noise` holds standard normal deviates, [day, draw, I or C]. Days come first so that a longer
    horizon leaves the earlier days as they were.
    """
    days, observed = len(noise), len(data.confirmed)
    h, length, rt = shock
    for n, theta in enumerate(thetas):
        i, healed, c = theta[FIRST_I], 0.0, data.confirmed[0]
        confirm_rate = 1 / theta[D_C]
        for t in range(days):
            rate = reopened_alpha(t + 1.0, theta, data.d, h, length)
            if rt > 0 and h <= t + 1 < h + length:
                rate = rt * (confirm_rate + data.heal_rate)
            out.infectious[n, t], out.healed[n, t], out.confirmed[n, t] = i, healed, c
            out.alpha[n, t], out.rt[n, t] = rate, rate / (confirm_rate + data.heal_rate)
            if t + 1 == days:
                break
            s = max(data.population - i - healed - c, 0.0)
            new_i, new_h, new_c = step(s, i, rate / data.population, confirm_rate, data.heal_rate)
            drawn_c = poisson_from_normal(c + new_c, noise[t, n, 1])
            out.new_infections[n, t + 1], out.expected_cases[n, t + 1] = new_i, new_c
            out.new_cases[n, t + 1] = drawn_c - c
            healed += new_h
            if t + 1 < observed and t + 1 < h:
                i, c = theta[FIRST_I + t + 1], data.confirmed[t + 1]
            else:
                i, c = poisson_from_normal(i + new_i - new_h - new_c, noise[t, n, 0]), drawn_c
