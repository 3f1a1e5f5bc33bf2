"""The county equations of the rejoinder of Tian et al. (Journal of Data Science 19, 2021).

Each day, every region takes one SIHC step. Then S, I and H move, while C stays put. People go
from j to i at the rate omega_ij = scale F_ij / N_j. F is symmetric, so as many come as go.
A state is an array [compartment, region], so that the processor can step several regions at once.
"""

from typing import NamedTuple

import numpy as np

from sihc.compiling import Array, inner_kernel, kernel
from sihc.dynamics import step, step_adjoint
from sihc_ext.network.exchange import LANES, Links, exchange

S, I, H, C = range(4)  # noqa: E741 (the paper's letters)


class Rates(NamedTuple):
    alpha: Array  # [step, region].
    confirm: Array  # 1 / D_C, by region.
    heal: float
    scale: float  # Of the flows.


@inner_kernel
def _step_all(s: Array, i: Array, h: Array, c: Array, alpha: Array, rates: Rates) -> None:
    for a in range(len(s)):
        contact = alpha[a] / (s[a] + i[a] + h[a] + c[a])
        new_i, new_h, new_c = step(s[a], i[a], contact, rates.confirm[a], rates.heal)
        s[a], i[a] = s[a] - new_i, i[a] + new_i - new_h - new_c
        h[a], c[a] = h[a] + new_h, c[a] + new_c


@inner_kernel
def _step_all_adjoint(
    state: Array, alpha: Array, rates: Rates, d: Array, d_log_alpha: Array, d_confirm: Array
) -> None:
    """`d` holds the derivatives in the state after the step, and is left with those before it."""
    s, i, h, c = state[S], state[I], state[H], state[C]
    d_s, d_i, d_h, d_c = d[S], d[I], d[H], d[C]
    for a in range(len(s)):
        per_person = 1 / (s[a] + i[a] + h[a] + c[a])
        contact = alpha[a] * per_person
        d_flows = d_i[a] - d_s[a], d_h[a] - d_i[a], d_c[a] - d_i[a]
        via_s, via_i, d_contact, d_rate = step_adjoint(
            s[a], i[a], contact, rates.confirm[a], rates.heal, d_flows[0], d_flows[1], d_flows[2]
        )
        d_log_alpha[a] = d_contact * contact
        d_confirm[a] += d_rate
        d_people = -d_contact * contact * per_person
        d_s[a], d_i[a] = d_s[a] + via_s + d_people, d_i[a] + via_i + d_people
        d_h[a], d_c[a] = d_h[a] + d_people, d_c[a] + d_people


@kernel
def run(first: Array, rates: Rates, links: Links) -> tuple[Array, Array]:
    """The state on every day, and the net movement in each step."""
    steps, regions = rates.alpha.shape
    states, moved = np.empty((steps + 1, 4, regions)), np.empty((steps, 3, regions))
    now, shares, scratch = first.copy(), np.empty((3, regions)), np.zeros((regions, LANES))
    weight = rates.scale / links.population
    for t in range(steps + 1):
        for k in range(4):
            for a in range(regions):
                states[t, k, a] = now[k, a]
        if t == steps:
            break
        _step_all(now[S], now[I], now[H], now[C], rates.alpha[t], rates)
        for k in range(3):
            for a in range(regions):
                shares[k, a] = weight[a] * now[k, a]
        exchange(links, shares, moved[t], scratch)
        for k in range(3):
            for a in range(regions):
                now[k, a] += moved[t, k, a]
    return states, moved


@kernel
def run_adjoint(
    states: Array, moved: Array, rates: Rates, links: Links, d_confirmed: Array
) -> tuple[Array, Array, Array, float]:
    """From derivatives in C, [day, region], to the first state, log alpha, 1 / D_C and log scale."""
    steps, regions = rates.alpha.shape
    d_state, exchanged = np.zeros((4, regions)), np.empty((3, regions))
    d_log_alpha, scratch = np.empty((steps, regions)), np.zeros((regions, LANES))
    d_confirm, d_log_scale = np.zeros(regions), np.zeros(regions)
    weight = rates.scale / links.population
    for t in range(steps - 1, -1, -1):
        exchange(links, d_state, exchanged, scratch)
        for k in range(3):
            for a in range(regions):
                d_log_scale[a] += d_state[k, a] * moved[t, k, a]
                d_state[k, a] += weight[a] * exchanged[k, a]
        for a in range(regions):
            d_state[C, a] += d_confirmed[t + 1, a]
        _step_all_adjoint(states[t], rates.alpha[t], rates, d_state, d_log_alpha[t], d_confirm)
    return d_state, d_log_alpha, d_confirm, d_log_scale.sum()
