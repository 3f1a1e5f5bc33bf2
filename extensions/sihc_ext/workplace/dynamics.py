"""Equations (1) to (5) of Miao et al. (doi:10.3389/fams.2020.00035), solved and simulated.

On-site staff are susceptible, silent carriers, quarantined, recovered or dead. N is S + C + R.
Parameters are rows in the order of Table 1. Results are indexed [run, day, compartment].
"""

import math
from typing import Any, NamedTuple

import numpy as np

from sihc.compiling import Array, inner_kernel, kernel

COMPARTMENTS = ("S", "C", "Q", "R", "D")
S, C, Q, R, D = range(5)
State = tuple[float, float, float, float, float]
NOBODY = 1e-300  # Keeps an empty workplace from dividing by zero.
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


@inner_kernel
def _named(p: Array, n: int) -> Rates:
    """From [parameter, run]."""
    return Rates(p[0, n], p[1, n], p[2, n], p[3, n], p[4, n], p[5, n], p[6, n], p[7, n])


@inner_kernel
def _flows(
    s: float, c: float, q: float, r: float, p: Rates
) -> tuple[float, float, float, float, float]:
    """People a day who are infected, fall ill, relapse, recover and die."""
    alpha, outside, beta_a, beta_p, tau, omega, gamma, delta = p
    inside = (beta_a * alpha + beta_p * (1 - alpha)) * c / max(s + c + r, NOBODY)
    return (outside + inside) * s, tau * (1 - alpha) * c, omega * q, gamma * q, delta * q


@inner_kernel
def _slopes(state: State, p: Rates) -> State:
    s, c, q, r, _ = state
    infected, ill, relapsed, recovered, died = _flows(s, c, q, r, p)
    return -infected, infected - ill + relapsed, ill - relapsed - recovered - died, recovered, died


@inner_kernel
def _moved(state: State, h: float, slopes: State) -> State:
    (s, c, q, r, d), (ds, dc, dq, dr, dd) = state, slopes
    return s + h * ds, c + h * dc, q + h * dq, r + h * dr, d + h * dd


@inner_kernel
def _step(state: State, p: Rates, h: float) -> State:
    """The classical Runge-Kutta method."""
    k1 = _slopes(state, p)
    k2 = _slopes(_moved(state, h / 2, k1), p)
    k3 = _slopes(_moved(state, h / 2, k2), p)
    k4 = _slopes(_moved(state, h, k3), p)
    return _moved(_moved(_moved(_moved(state, h / 6, k1), h / 3, k2), h / 3, k3), h / 6, k4)


@kernel
def solve(first: Array, parameters: Array, days: int, steps_a_day: int) -> Array:
    """The states on each day, for each row of `first` and of `parameters`."""
    runs, h = len(parameters), 1 / steps_a_day
    out = np.empty((days + 1, 5, runs))
    # Runs lie side by side, so that the processor takes several in one instruction.
    now, columns = first.T.copy(), parameters.T.copy()
    for day in range(days + 1):
        for k in range(5):
            for n in range(runs):
                out[day, k, n] = now[k, n]
        for _ in range(steps_a_day):
            for n in range(runs):
                state = now[S, n], now[C, n], now[Q, n], now[R, n], now[D, n]
                now[S, n], now[C, n], now[Q, n], now[R, n], now[D, n] = _step(
                    state, _named(columns, n), h
                )
    return out.transpose(2, 0, 1)


@kernel
def simulate(first: Array, parameters: Array, days: int, rng: Any) -> Array:
    """Whole people, one event at a time, by Gillespie's method. One run for each row of `first`."""
    out, p = np.empty((len(first), days + 1, 5)), _named(parameters.reshape(-1, 1), 0)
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
