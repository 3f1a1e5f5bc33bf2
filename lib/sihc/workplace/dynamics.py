"""Equations (1) to (5) of Miao et al. (doi:10.3389/fams.2020.00035), solved and simulated.

On-site staff are susceptible, silent carriers, quarantined, recovered or dead. N is S + C + R.
Parameters are rows in the order of Table 1. Results are indexed [run, day, compartment].
"""

import math
from typing import Any, NamedTuple

import numpy as np

from sihc.compiling import Array, kernel

COMPARTMENTS = ("S", "C", "Q", "R", "D")
S, C, Q, R, D = range(5)
MOVES = ((S, C), (C, Q), (Q, C), (Q, R), (Q, D))  # From and to, for each of `_flows`.


class Rates(NamedTuple):
    alpha: float
    outside: float
    beta_a: float
    beta_p: float
    tau: float
    omega: float
    gamma: float
    delta: float


@kernel
def _named(row: Array) -> Rates:
    return Rates(row[0], row[1], row[2], row[3], row[4], row[5], row[6], row[7])


@kernel
def _flows(
    s: float, c: float, q: float, r: float, p: Rates
) -> tuple[float, float, float, float, float]:
    """People a day who are infected, fall ill, relapse, recover and die."""
    alpha, outside, beta_a, beta_p, tau, omega, gamma, delta = p
    inside = (beta_a * alpha + beta_p * (1 - alpha)) * c / (s + c + r) if c > 0 else 0.0
    return (outside + inside) * s, tau * (1 - alpha) * c, omega * q, gamma * q, delta * q


@kernel
def solve(first: Array, parameters: Array, days: int, steps_a_day: int) -> Array:
    """The classical Runge-Kutta method, for each row of `first` and of `parameters`."""
    out, h = np.empty((len(parameters), days + 1, 5)), 1 / steps_a_day
    for n in range(len(parameters)):
        p = _named(parameters[n])
        s, c, q, r, d = first[n, S], first[n, C], first[n, Q], first[n, R], first[n, D]
        for day in range(days + 1):
            out[n, day, S], out[n, day, C], out[n, day, Q], out[n, day, R], out[n, day, D] = (
                s,
                c,
                q,
                r,
                d,
            )
            for _ in range(steps_a_day):
                s0, c0, q0, r0 = s, c, q, r
                at = s, c, q, r
                for weight, reach in ((h / 6, h / 2), (h / 3, h / 2), (h / 3, h), (h / 6, 0.0)):
                    infected, ill, relapsed, recovered, died = _flows(*at, p)
                    dc, dq = infected - ill + relapsed, ill - relapsed - recovered - died
                    s, c, q = s - weight * infected, c + weight * dc, q + weight * dq
                    r, d = r + weight * recovered, d + weight * died
                    at = (
                        s0 - reach * infected,
                        c0 + reach * dc,
                        q0 + reach * dq,
                        r0 + reach * recovered,
                    )
    return out


@kernel
def simulate(first: Array, parameters: Array, days: int, rng: Any) -> Array:
    """Whole people, one event at a time, by Gillespie's method. One run for each row of `first`."""
    out, p = np.empty((len(first), days + 1, 5)), _named(parameters)
    for n in range(len(first)):
        state, now, day = first[n].copy(), 0.0, 0
        while day <= days:
            rates = _flows(state[S], state[C], state[Q], state[R], p)
            total = rates[0] + rates[1] + rates[2] + rates[3] + rates[4]
            now += rng.standard_exponential() / total if total > 0 else math.inf
            while day <= days and day < now:
                for k in range(5):
                    out[n, day, k] = state[k]
                day += 1
            pick = total * rng.random()
            for event in range(5):
                pick -= rates[event]
                if pick < 0:
                    state[MOVES[event][0]] -= 1
                    state[MOVES[event][1]] += 1
                    break
    return out
