"""A level that is multiplied onto the case model's paths, and does not act on them.

It serves where the level is withheld, and so must not move the forecast, and for fits of format 2.
"""

from dataclasses import replace

import numpy as np

from sihc.models.base import Draws, Paths, Reopening, Simulator
from sihc.support.compiling import Array

MOST_INFECTIONS = 10  # For each resident. Only an absurd draw has more.


def scaled_afterwards(simulate: Simulator, draws: Draws, reporting: Array) -> Simulator:
    def scenario(reopening: Reopening | None, brief: bool = False) -> Paths:
        paths = simulate(reopening, brief)
        return paths if brief else _scaled(paths, draws, reporting)

    return scenario


def _scaled(paths: Paths, draws: Draws, reporting: Array) -> Paths:
    """`reporting` is the model's factor from its own cases to the reported ones, by day.

    I empties at the rate I / D_I, and that outflow is m times the cases.
    """
    known = draws["multiplier"].shape[1]
    m = np.pad(draws["multiplier"], ((0, 0), (0, len(paths.dates) - known)), "edge")
    m[:, known:] = np.maximum(m[:, known:] * reporting[known - 1] / reporting[known:], 1)
    ratio = m * reporting * (draws["D_I"] / draws["D_C"])[:, None]
    infectious, rt = ratio * paths.infectious, paths.rt.copy()
    if np.ptp(reporting):  # With tests, doubt about the share's trend is doubt about R(t) too.
        rt[:, :known] *= np.exp(
            draws["D_I"][:, None] * np.gradient(np.log(ratio[:, :known]), axis=1)
        )
    cases = np.diff(paths.confirmed, axis=1, prepend=paths.confirmed[:, :1])
    healed = draws["H_1"][:, None] + np.cumsum((m - 1) * cases, axis=1)
    per_person = np.minimum(
        (infectious + healed + paths.confirmed) / paths.population, MOST_INFECTIONS
    )
    return replace(
        paths,
        infectious=infectious,
        healed=healed,
        new_infections=ratio * paths.new_infections,
        alpha=rt / draws["D_I"][:, None] * np.exp(per_person),
        rt=rt,
    )
