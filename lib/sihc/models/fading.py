"""How growth fades beyond the data, in the models whose transmission follows the data."""

import math

import numpy as np

from sihc.support.compiling import Array

# docs/forecasts.md says how the first three were chosen.
HALF_LIFE = 10.0  # Days for growth to halve.
SURPRISE = 0.09  # The median sd of log R(t).
SURPRISE_SPREAD = 0.5  # The sd of its log, which gives forecasts heavy tails.
REOPENED_RT = 1.5  # About what the paper's four states had before their orders.


def fade(past: Array, shocks: Array, half_life: float, sd: Array | float) -> Array:
    """Continue `past`, [draw, day], as a process that decays to zero and has stationary `sd`.

    `shocks` holds standard normal deviates, [day, draw].
    """
    keep = 0.5 ** (1 / half_life)
    columns = [past[:, -1]]
    for shock in shocks:
        columns.append(keep * columns[-1] + sd * math.sqrt(1 - keep**2) * shock)
    return np.column_stack([past, *columns[1:]])
