"""From paths on the paper's scale, with its fixed share confirmed, to the real level."""

from dataclasses import replace

import numpy as np

from sihc.models.base import Draws, Paths
from sihc.region.level.share import Share
from sihc.support.compiling import Array

MOST_INFECTIONS = 10  # For each resident. Only an absurd draw has more.


def level_draws(share: Share, days: int, count: int, rng: np.random.Generator) -> Draws:
    """What the paths need of the posterior of m, for a model of the last `days` days."""
    m, first = share.draws(count, rng), len(share.mean) - days
    return {
        "infections_per_case": m[:, -1],
        "never_confirmed_percent": 100 * (1 - 1 / m[:, -1]),
        "H_1": (m[:, : first + 1] - 1) @ share.history.cases[: first + 1],
        "multiplier": m[:, first:],
    }


def on_real_level(paths: Paths, draws: Draws, reporting: Array) -> Paths:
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
