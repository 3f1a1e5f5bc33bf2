"""Run the adaptive model forward, with growth damped beyond the data."""

import math
from typing import NamedTuple

from sihc.models.base import Histories
from sihc.models.dynamics import step
from sihc.models.special import poisson_from_normal
from sihc.region.adaptive.density import susceptible
from sihc.support.compiling import Array, kernel


class Courses(NamedTuple):
    """What each draw brings to its simulation. Arrays are [draw], or [draw, day]."""

    first_i: Array
    d_c: Array
    log_rt: (
        Array  # Past the data it is relative to the last day's S, so infections slow the spread.
    )
    caution: Array  # How much further cases slow it again.
    factors: Array  # From a step's cases to the mean of a report.
    noise: Array  # The reports' standard normal deviates, [day, draw].


class Setting(NamedTuple):
    """What all draws share."""

    confirmed: Array
    population: float
    heal_rate: float
    reopened: Array  # The R(t) imposed on each day, or NaN.
    raise_only: bool  # Whether an R(t) that is higher already is left alone.


@kernel
def simulate(courses: Courses, setting: Setting, out: Histories) -> None:
    """`out` may be shorter than the courses. It then gets their last days."""
    first_i, d_c, log_rt, caution, factors, noise = courses
    confirmed, population, heal_rate, reopened, raise_only = setting
    draws, days = log_rt.shape
    skipped = days - out.rt.shape[1]
    for n in range(draws):
        confirm_rate = 1 / d_c[n]
        leave = confirm_rate + heal_rate
        i, c, healed = first_i[n], confirmed[0], 0.0
        s = anchor = population
        slowing = 0.0
        for t in range(days):
            if t < len(confirmed):
                c, healed = confirmed[t], confirmed[t] * d_c[n] * heal_rate
                s = anchor = susceptible(c / population, d_c[n], heal_rate, population)
                slowing = 0.0
            rt = math.exp(log_rt[n, t] - slowing) * s / anchor
            if reopened[t] > (rt if raise_only else -1.0):
                rt = reopened[t]
            contact, k = leave * rt / s, t - skipped
            if k >= 0:
                out.infectious[n, k], out.healed[n, k], out.confirmed[n, k] = i, healed, c
                out.alpha[n, k], out.rt[n, k] = contact * population, rt
            if t + 1 == days:
                break
            new_i, new_h, new_c = step(s, i, contact, confirm_rate, heal_rate)
            new_i = min(max(new_i, 0.0), 0.5 * s)  # Only an absurd draw comes near these bounds.
            new_h, new_c = max(new_h, 0.0), max(new_c, 0.0)
            if k >= 0:
                reported = poisson_from_normal(new_c * factors[n, t], noise[t, n])
                out.new_infections[n, k + 1], out.expected_cases[n, k + 1] = new_i, new_c
                out.new_cases[n, k + 1], c = reported, c + reported
            s, i, healed = s - new_i, max(i + new_i - new_h - new_c, 0.0), healed + new_h
            slowing += caution[n] * new_c / population
