"""What each draw meets beyond the data: its growth, its reporting, and its random noise.

With t counted from the last day of data, and e(t) independent standard normals:

    g(t) = k g(t - 1) + w surprise sqrt(1 - k^2) e(t)        k = 0.5^(1 / half_life)
    r(t) = the same process, with the reporting factor's half-life and sd
    log w ~ Normal(0, surprise_spread)                       once a draw, which gives heavy tails
    p ~ Normal(0, pull_sd)                                   its own part of the pull
    q ~ Normal(-overshoot, overshoot_sd) max(g(0) - FAST_GROWTH, 0)      how a fast wave ends
    log R(t) = (gamma_0 / gamma) (g(t) + usual g(t) + (p + q) building(t))    before any slowing
    floor ~ Uniform(-deepest_fall, 0)       q and the slowing cannot take log R(t) under it
    reports per case = exp(r(t) + testing(t)) weekday(t) Gamma(size, 1 / size)
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from sihc.chains import Draws
from sihc.compiling import Array
from sihc.dynamics import DAYS_TO_CONFIRM, DAYS_TO_HEAL
from sihc_ext.common.fading import fade
from sihc_ext.region.adaptive.projection import Courses
from sihc_ext.region.adaptive.pull import building
from sihc_ext.region.adaptive.tuning import FAST_GROWTH, Tuning

LATELY_DAYS = 7  # A trend is the mean over these last days.


class Expected(NamedTuple):
    """What all draws share, by day, from the first day of data to the last of the forecast."""

    dates: pd.DatetimeIndex
    usual_g: Array
    usual_sd: float  # Of its error on the first day ahead.
    log_testing: Array


class Streams(NamedTuple):
    """Random numbers for each part, drawn day by day, so a longer horizon leaves earlier days alone."""

    per_draw: np.random.Generator
    growth: np.random.Generator
    reporting: np.random.Generator
    dispersion: np.random.Generator
    counts: np.random.Generator
    usual_growth: np.random.Generator
    pull: np.random.Generator
    reopening: np.random.Generator


def continued(logs: Array, days: int, half_life: float) -> Array:
    """`logs`, [..., day], out to `days` days. Its latest trend fades, as growth does."""
    slope = (logs[..., -1:] - logs[..., [-1 - LATELY_DAYS]]) / LATELY_DAYS
    fading = 0.5 ** (np.arange(1, days - logs.shape[-1] + 1) / half_life)
    return np.append(logs, logs[..., -1:] + slope * np.cumsum(fading), axis=-1)


def _growth(
    past: Array, expected: Expected, tuning: Tuning, wider: Array, streams: Streams
) -> Array:
    """g plus its usual value, [draw, day]. The error in that value fades as g does."""
    (count, known), days = past.shape, len(expected.dates)
    shocks = streams.growth.standard_normal((days - known, count))
    g = fade(past, shocks, tuning.half_life, tuning.surprise * wider)
    error = expected.usual_sd * streams.usual_growth.standard_normal((count, 1))
    g[:, known:] += error * 0.5 ** (np.arange(days - known) / tuning.half_life)
    pull = tuning.pull_sd * streams.pull.standard_normal(count)
    return g + expected.usual_g + np.outer(pull, building(np.arange(days) - known + 1))


def _overshoot(past: Array, days: int, tuning: Tuning, streams: Streams) -> Array:
    """What growth that is too fast to last adds to g, [draw, day]. In most draws it ends in a fall."""
    count, known = past.shape
    too_fast = np.maximum(past[:, -1] - FAST_GROWTH, 0)
    pull = too_fast * streams.pull.normal(-tuning.overshoot, tuning.overshoot_sd, count)
    return np.outer(pull, building(np.arange(days) - known + 1))


def _room_to_fall(log_rt: Array, tuning: Tuning, streams: Streams) -> Array:
    """How far log R(t) is above each draw's floor. Some waves collapse, and others only level off."""
    if tuning.deepest_fall is None:
        return np.full(log_rt.shape, np.inf)
    return np.maximum(log_rt + streams.pull.uniform(0, tuning.deepest_fall, (len(log_rt), 1)), 0)


def _reports_per_case(
    draws: Draws, expected: Expected, tuning: Tuning, wider: Array, streams: Streams
) -> Array:
    (count, known), days = draws["reporting"].shape, len(expected.dates)
    shocks = streams.reporting.standard_normal((days - known, count))
    sd = tuning.future_reporting_sd * wider
    factors = np.exp(fade(draws["reporting"], shocks, tuning.reporting_half_life, sd))
    # A day's step feeds the next day's report.
    next_weekdays = (expected.dates.day_of_week + 1) % 7
    factors *= np.exp(expected.log_testing) * draws["weekday"][:, next_weekdays]
    overdispersion = streams.dispersion.standard_gamma(draws["size"], (days, count)) / draws["size"]
    return factors * overdispersion.T


def courses(
    draws: Draws, expected: Expected, tuning: Tuning, heal_rate: float, seed: int
) -> Courses:
    """On the paper's scale."""
    count = len(draws["g"])
    streams = Streams(*np.random.default_rng(seed).spawn(len(Streams._fields)))
    wider = np.exp(tuning.surprise_spread * streams.per_draw.standard_normal(count))
    g = _growth(draws["g"], expected, tuning, wider, streams)
    pace = draws["D_I"] * (1 / DAYS_TO_CONFIRM + 1 / DAYS_TO_HEAL)  # gamma_0 / gamma.
    log_rt = g * pace[:, None]
    overshoot = _overshoot(draws["g"], g.shape[1], tuning, streams) * pace[:, None]
    return Courses(
        log_rt=np.ascontiguousarray(log_rt + overshoot),
        most_slowing=np.ascontiguousarray(_room_to_fall(log_rt, tuning, streams) + overshoot),
        confirm_rate=np.repeat(1 / draws["D_C"][:, None], g.shape[1], axis=1),
        heal_rate=np.full(g.shape, heal_rate),
        factors=np.ascontiguousarray(_reports_per_case(draws, expected, tuning, wider, streams)),
        noise=np.ascontiguousarray(streams.counts.standard_normal(g.shape[::-1]).T),
        caution=pace * streams.per_draw.uniform(0, 2 * tuning.caution, count),
        rise_deviates=streams.reopening.standard_normal(count),
    )
