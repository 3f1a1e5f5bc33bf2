"""Where transmission follows the data: how growth fades beyond them, and a reopening lifts it."""

import math

import numpy as np

from sihc.compiling import Array

# docs/forecasts.md says how the first three were chosen.
HALF_LIFE = 10.0  # Days for growth to halve.
SURPRISE = 0.09  # The median sd of log R(t).
SURPRISE_SPREAD = 0.5  # The sd of its log, which gives forecasts heavy tails.
REOPENED_RT = 1.5  # About what the paper's four states had before their orders.
REOPENING_RISE = 3.0  # Percent of the compartments' R, beyond the usual rebound.
RISING_DAYS = 42


def fade(past: Array, shocks: Array, half_life: float, sd: Array | float) -> Array:
    """Continue `past`, [draw, day], as a process that decays to zero and has stationary `sd`.

    `shocks` holds standard normal deviates, [day, draw].
    """
    keep = 0.5 ** (1 / half_life)
    columns = [past[:, -1]]
    for shock in shocks:
        columns.append(keep * columns[-1] + sd * math.sqrt(1 - keep**2) * shock)
    return np.column_stack([past, *columns[1:]])


def rise_in_log_rt(percent: float, days_since: np.ndarray, deviates: Array) -> Array:
    """After a reopening, [draw, day]. `deviates` holds a standard normal deviate for each draw.

    The size is as uncertain as it is large, and is nothing in one draw of six.
    """
    size = percent / 100 * np.maximum(1 + deviates, 0)
    return np.log1p(np.outer(size, np.clip((days_since + 1) / RISING_DAYS, 0, 1)))
