"""Run the adaptive model forward, with growth damped beyond the data."""

import math

import numpy as np

from sihc.compiling import Array, kernel
from sihc.models.dynamics import step
from sihc.models.special import poisson_from_normal
from sihc.region.adaptive_density import susceptible


@kernel
def simulate(
    first_i: Array,
    d_c: Array,
    caution: Array,
    log_rt: Array,
    factors: Array,
    noise: Array,
    confirmed: Array,
    population: float,
    heal_rate: float,
    reopened: Array,
    raise_only: bool,
) -> Array:
    """The fields of `Paths`, [field, draw, day].

    `log_rt` is [draw, day]. Past the data it is relative to the last day's S, so that further
    infections slow the spread, and further cases slow it again by `caution`.
    `factors` turns a step's cases into the mean of a report, and
    `noise` holds its deviates. `reopened` is the R(t) imposed on each day, or NaN.
    """
    draws, days = log_rt.shape
    out = np.full((8, draws, days), np.nan)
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
            contact = leave * rt / s
            out[0, n, t], out[1, n, t], out[2, n, t] = i, healed, c
            out[6, n, t], out[7, n, t] = contact * population, rt
            if t + 1 == days:
                break
            new_i, new_h, new_c = step(s, i, contact, confirm_rate, heal_rate)
            new_i = min(max(new_i, 0.0), 0.5 * s)  # Only an absurd draw comes near these bounds.
            new_h, new_c = max(new_h, 0.0), max(new_c, 0.0)
            reported = poisson_from_normal(new_c * factors[n, t], noise[t, n])
            out[3, n, t + 1], out[4, n, t + 1], out[5, n, t + 1] = new_i, new_c, reported
            s, i = s - new_i, max(i + new_i - new_h - new_c, 0.0)
            c, healed = c + reported, healed + new_h
            slowing += caution[n] * new_c / population
    return out
