"""The county equations of the rejoinder of Tian et al. (Journal of Data Science 19, 2021).

Each day, every region takes one SIHC step. Then S, I and H move, while C stays put. People go
from j to i at the rate omega_ij = scale F_ij / N_j. F is symmetric, so as many come as go.
A state is an array [region, compartment].
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sihc.compiling import Array, kernel
from sihc.models.dynamics import step, step_adjoint

S, I, H, C = range(4)  # noqa: E741 (the paper's letters)


class Links(NamedTuple):
    """F as a compressed sparse row matrix, with each region's population."""

    starts: NDArray[np.uint32]
    neighbours: NDArray[np.uint32]
    flows: Array
    population: Array


@kernel
def _exchange(links: Links, values: Array, out: Array) -> None:
    """out_i = sum over j of F_ij (values_j - values_i), for S, I and H. It is its own transpose."""
    for a in range(len(values)):
        s = i = h = total = 0.0
        for link in range(links.starts[a], links.starts[a + 1]):
            b, flow = links.neighbours[link], links.flows[link]
            s, i, h = s + flow * values[b, S], i + flow * values[b, I], h + flow * values[b, H]
            total += flow
        out[a, S], out[a, I] = s - total * values[a, S], i - total * values[a, I]
        out[a, H] = h - total * values[a, H]


@kernel
def run(
    first: Array, alpha: Array, confirm_rate: Array, heal_rate: float, scale: float, links: Links
) -> tuple[Array, Array]:
    """The state on every day, and the net movement in each step. `alpha` is [step, region]."""
    steps, regions = alpha.shape
    states, moved = np.empty((steps + 1, regions, 4)), np.empty((steps, regions, 3))
    shares = np.empty((regions, 3))
    for a in range(regions):
        for k in range(4):
            states[0, a, k] = first[a, k]
    for t in range(steps):
        after = states[t + 1]
        for a in range(regions):
            s, i, h, c = states[t, a, S], states[t, a, I], states[t, a, H], states[t, a, C]
            contact = alpha[t, a] / (s + i + h + c)
            new_i, new_h, new_c = step(s, i, contact, confirm_rate[a], heal_rate)
            after[a, S], after[a, I] = s - new_i, i + new_i - new_h - new_c
            after[a, H], after[a, C] = h + new_h, c + new_c
            weight = scale / links.population[a]
            for k in range(3):
                shares[a, k] = weight * after[a, k]
        _exchange(links, shares, moved[t])
        for a in range(regions):
            for k in range(3):
                after[a, k] += moved[t, a, k]
    return states, moved


@kernel
def run_adjoint(
    states: Array,
    moved: Array,
    alpha: Array,
    confirm_rate: Array,
    heal_rate: float,
    scale: float,
    links: Links,
    d_confirmed: Array,
) -> tuple[Array, Array, Array, float]:
    """From derivatives in C, [day, region], to the first state, log alpha, the rates and log scale."""
    steps, regions = alpha.shape
    d_state, exchanged = np.zeros((regions, 4)), np.empty((regions, 3))
    d_log_alpha, d_confirm_rate, d_log_scale = np.empty((steps, regions)), np.zeros(regions), 0.0
    for t in range(steps - 1, -1, -1):
        _exchange(links, d_state, exchanged)
        for a in range(regions):
            weight = scale / links.population[a]
            for k in range(3):
                d_log_scale += d_state[a, k] * moved[t, a, k]
                d_state[a, k] += weight * exchanged[a, k]
            d_s, d_i, d_h = d_state[a, S], d_state[a, I], d_state[a, H]
            d_c = d_state[a, C] + d_confirmed[t + 1, a]
            s, i = states[t, a, S], states[t, a, I]
            per_person = 1 / (s + i + states[t, a, H] + states[t, a, C])
            contact = alpha[t, a] * per_person
            via_s, via_i, d_contact, d_rate = step_adjoint(
                s, i, contact, confirm_rate[a], heal_rate, d_i - d_s, d_h - d_i, d_c - d_i
            )
            d_log_alpha[t, a] = d_contact * contact
            d_confirm_rate[a] += d_rate
            d_people = -d_contact * contact * per_person
            d_state[a, S], d_state[a, I] = d_s + via_s + d_people, d_i + via_i + d_people
            d_state[a, H], d_state[a, C] = d_h + d_people, d_c + d_people
    return d_state, d_log_alpha, d_confirm_rate, d_log_scale
