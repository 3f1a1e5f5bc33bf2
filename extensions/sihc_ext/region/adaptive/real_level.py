"""The SIHC equations on the real level, where one infection in m(t) is confirmed.

    dI/dt = (R(t) - 1) I / D_I        dC/dt = I / (m D_I)        dH/dt = I / D_I - dC/dt

The case model has fitted dC/dt. So over the data, each draw's m gives its I, and the equations
give the rest. Beyond the data, `adaptive/projection.py` runs them forward from that state.
"""

from dataclasses import replace

import numpy as np

from sihc.chains import Draws
from sihc.compiling import Array
from sihc.projection import Paths

LEAST_SUSCEPTIBLE = 0.3  # Of the people. Infections that would leave fewer are reinfections.
LEAST_RT = 0.01


def between_days(values: Array) -> Array:
    """For each day's step, the geometric mean of its two ends."""
    return np.sqrt(values[:, :-1] * values[:, 1:])


def real_rt(case_rt: Array, ratio: Array, d_i: Array) -> Array:
    """The real I is `ratio` times the case model's, so their rates of growth add."""
    return np.maximum(case_rt + d_i * np.diff(np.log(ratio), axis=1), LEAST_RT)


def _on_dates(flows: Array, first: float) -> Array:
    return np.pad(flows, ((0, 0), (1, 0)), constant_values=first)


def real_past(fitted: Paths, ratio: Array, draws: Draws) -> tuple[Paths, Array]:
    """From the case model's paths over the data. Also gives S on the last day."""
    d_i, people = draws["D_I"][:, None], fitted.population
    infectious = ratio * fitted.infectious
    change = np.diff(infectious, axis=1)
    leaving = between_days(ratio) * (fitted.new_infections[:, 1:] - np.diff(fitted.infectious))
    leaving = np.maximum(leaving, -change)  # Rarely, m falls faster than people can leave I.
    new_infections = change + leaving

    # C is what the file reports. Everyone else who has left I is in H, which a late report lowers.
    left = np.cumsum(_on_dates(leaving, 0), axis=1)
    healed = draws["H_1"][:, None] + left - (fitted.confirmed - fitted.confirmed[:, :1])
    healed -= np.minimum(healed.min(axis=1, keepdims=True), 0)  # A backlog was infected earlier.
    infected = infectious + healed + fitted.confirmed
    susceptible = np.maximum(people - infected, LEAST_SUSCEPTIBLE * people)

    # The last day's step is the projection's first, which gives it its R(t).
    rt = np.pad(new_infections / leaving, ((0, 0), (0, 1)), constant_values=np.nan)
    past = replace(
        fitted,
        infectious=infectious,
        healed=healed,
        new_infections=_on_dates(new_infections, np.nan),
        rt=rt,
        alpha=rt / d_i * people / susceptible,
        reinfections=np.maximum(infected - (1 - LEAST_SUSCEPTIBLE) * people, 0),
    )
    return past, susceptible[:, -1].copy()
