"""Step each draw through the SIHC equations: first over the data, and then beyond them.

R(t) here is the compartments' own, alpha D_I S / N. `renewal.py` has the one that is reported.
"""

import math
from typing import NamedTuple

import numpy as np

from sihc.compiling import Array, inner_kernel, kernel
from sihc.dynamics import step
from sihc.projection import Histories
from sihc.special import poisson_from_normal
from sihc_ext.region.adaptive.density import susceptible

MOST_IN_A_DAY = 0.5  # Of the susceptible. Beyond it, a step of one day is too coarse.


class Courses(NamedTuple):
    """What each draw meets on each day. Arrays are [draw, day], unless they say otherwise."""

    log_rt: Array  # Past the data it is for the last day's S, so infections slow the spread.
    most_slowing: Array  # Of log_rt. It is negative where overshoot alone has passed the floor.
    confirm_rate: Array
    heal_rate: Array
    factors: Array  # From a step's cases to the mean of a report.
    noise: Array  # The reports' standard normal deviates.
    caution: Array  # [draw]: how much the share of people confirmed lowers log R(t).
    rise_deviates: Array  # [draw]: a standard normal deviate, for the size of a gradual rise.


class Start(NamedTuple):
    """Each draw's compartments on the last day of data."""

    susceptible: Array
    infectious: Array
    healed: Array
    confirmed: Array


class Setting(NamedTuple):
    """The scenario."""

    population: float
    imposed: Array  # The R(t) that a reopening imposes, [draw, day], or NaN.
    raise_only: bool  # Whether an R(t) that is higher already is left alone.
    conserve: bool  # Whether the compartments must add up, whatever the noise or R(t) imposed.


@inner_kernel
def _flows(
    s: float, i: float, contact: float, confirm_rate: float, heal_rate: float
) -> tuple[float, float, float]:
    """Only an absurd draw comes near these bounds."""
    new_i, new_h, new_c = step(s, i, contact, confirm_rate, heal_rate)
    return min(max(new_i, 0.0), MOST_IN_A_DAY * s), max(new_h, 0.0), max(new_c, 0.0)


@kernel
def retrace(
    courses: Courses, first_i: Array, d_c: Array, confirmed: Array, people: float, out: Histories
) -> Array:
    """The fitted days, as `density.py` has them: H and S follow the reported C. Gives the last S."""
    last_s = np.empty(len(first_i))
    for n in range(len(first_i)):
        i, confirm_rate, heal_rate = first_i[n], courses.confirm_rate[n, 0], courses.heal_rate[n, 0]
        for t in range(len(confirmed)):
            s = last_s[n] = susceptible(confirmed[t] / people, d_c[n], heal_rate, people)
            rt = math.exp(courses.log_rt[n, t])
            contact = (confirm_rate + heal_rate) * rt / s
            out.infectious[n, t], out.healed[n, t] = i, confirmed[t] * d_c[n] * heal_rate
            out.confirmed[n, t], out.alpha[n, t], out.rt[n, t] = confirmed[t], contact * people, rt
            if t + 1 == len(confirmed):
                break
            new_i, new_h, new_c = _flows(s, i, contact, confirm_rate, heal_rate)
            mean = new_c * courses.factors[n, t]
            out.new_infections[n, t + 1], out.expected_cases[n, t + 1] = new_i, new_c
            out.new_cases[n, t + 1] = poisson_from_normal(mean, courses.noise[n, t])
            i = max(i + new_i - new_h - new_c, 0.0)
    return last_s


@kernel
def project(courses: Courses, start: Start, setting: Setting, out: Histories) -> None:
    """`out` runs from the last day of data, T, to the end of the courses.

    R(t) = exp(log_rt(t) - caution (cases since T) / N) S(t) / S(T)

    It is at least exp(log_rt(t) - most_slowing(t)), for as long as people are left to infect.
    """
    draws, days = courses.log_rt.shape
    last, people = days - out.rt.shape[1], setting.population
    for n in range(draws):
        s, i = start.susceptible[n], start.infectious[n]
        healed, c, slowing = start.healed[n], start.confirmed[n], 0.0
        for t in range(last, days):
            confirm_rate, heal_rate = courses.confirm_rate[n, t], courses.heal_rate[n, t]
            rt = math.exp(courses.log_rt[n, t] - slowing) * s / start.susceptible[n]
            all_left = MOST_IN_A_DAY * s / ((confirm_rate + heal_rate) * i) if i > 0 else math.inf
            rt = max(rt, min(math.exp(courses.log_rt[n, t] - courses.most_slowing[n, t]), all_left))
            if setting.imposed[n, t] > (rt if setting.raise_only else -1.0):
                rt = setting.imposed[n, t]
            if setting.conserve:  # An imposed R(t) can run out of people.
                rt = min(rt, all_left)
            contact, k = (confirm_rate + heal_rate) * rt / s, t - last
            out.infectious[n, k], out.healed[n, k], out.confirmed[n, k] = i, healed, c
            out.alpha[n, k], out.rt[n, k] = contact * people, rt
            if t + 1 == days:
                break
            new_i, new_h, new_c = _flows(s, i, contact, confirm_rate, heal_rate)
            reported = poisson_from_normal(new_c * courses.factors[n, t], courses.noise[n, t])
            s, i, healed = s - new_i, max(i + new_i - new_h - new_c, 0.0), healed + new_h
            if setting.conserve:  # Nobody is reported who has not been infected.
                reported = min(reported, np.floor(healed + new_c))
                healed = max(healed + new_c - reported, 0.0)
            out.new_infections[n, k + 1], out.expected_cases[n, k + 1] = new_i, new_c
            out.new_cases[n, k + 1], c = reported, c + reported
            slowing += courses.caution[n] * new_c / people
