"""Run the paper's model forward: projection (5), R(t) (3) and reopening (6)."""

import math
from typing import NamedTuple

from sihc.models.base import Histories
from sihc.models.dynamics import step
from sihc.models.paper_density import ALPHA0, D_C, ETA, FIRST_I, Data, alpha
from sihc.models.special import poisson_from_normal
from sihc.support.compiling import Array, inner_kernel, kernel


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
