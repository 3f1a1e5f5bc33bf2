"""The renewal model (Cori et al., doi:10.1093/aje/kwt133), with a delay and noisy reports.

    force(t) = sum over s of generation(s) * (I(t - s) + imported(t - s))
    I(t)     ~ LogNormal, with mean R(t) * force(t) and log variance noise(t)
    mean(t)  = weekday(t) * sum over s of delay(s) * I(t - s)
    a report ~ NegativeBinomial(its share that is in * the sum of mean(t), size * its days)

I(t) counts the local infections of day t that will be reported. Before the first day it grows at a
constant rate. log R(t) drifts and jumps, as `smoothing.py` states. Each block of days has its own sd
of jumps, with a wide prior, so that most blocks are calm and a few can hold a step.

The unknowns are those below, then one for each block, and then log I(t) for each day.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from sihc.compiling import Array, kernel
from sihc.special import log_gamma_and_slope
from sihc_ext.common.counts import add_weekday_gradient, log_negative_binomial, weekday_factors
from sihc_ext.rt.smoothing import filter_and_smooth

# Each has a standard normal prior. The six weekday contrasts follow them.
DRIFT, JUMP, SIZE, EARLY_GROWTH, LATENESS, WEEKDAYS, BLOCKS = 0, 1, 2, 3, 4, 5, 11
# The median, and the sd of the log.
DRIFT_PRIOR = (0.004, 0.8)  # Of the sd of a day's change in the drift of log R.
JUMP_PRIOR = (0.014, 0.85)  # Of the sd of a day's jump in log R, in a typical block.
SIZE_PRIOR = (30.0, 1.5)
WEEKDAY_SD = 0.4
BLOCK_DAYS, BLOCK_SD = 7, 1.05  # A block's own log sd of jumps varies this much around the typical.


class Data(NamedTuple):
    """What the density is given: first by lag, then by day, and from `last_day` on by report."""

    generation: Array
    delay: Array
    early_growth_sd: float
    imported_force: Array
    noise: Array
    weekday: Any
    last_day: Any
    days: Any
    cases: Array
    log_share: Array
    log_share_sd: Array


@kernel
def _lagged_sum(values: Array, weights: Array, history: int) -> Array:
    """For each day after the history, the weighted sum over it and the days before."""
    total = np.zeros(len(values) - history)
    for lag in range(len(weights)):
        earlier, weight = values[history - lag :], weights[lag]
        for t in range(len(total)):
            total[t] += weight * earlier[t]
    return total


@kernel
def _add_lagged_slopes(d_total: Array, weights: Array, d_values: Array) -> None:
    for lag in range(len(weights)):
        earlier, weight = d_values[len(d_values) - len(d_total) - lag :], weights[lag]
        for t in range(len(d_total)):
            earlier[t] += weight * d_total[t]


@kernel
def renewal(x: Array, data: Any) -> tuple[Array, Array, Array, Array, float]:
    """I(t) with its history, force(t), log R(t) plus noise, and the variances of jumps and drift."""
    generation, delay, early_growth_sd, imported_force, noise = data[:5]
    days, history = len(noise), max(len(generation), len(delay))
    log_i, growth = x[len(x) - days :], early_growth_sd * x[EARLY_GROWTH]
    infections = np.empty(history + days)
    for t in range(-history, days):
        infections[history + t] = math.exp(log_i[t] if t >= 0 else log_i[0] + growth * t)
    force = _lagged_sum(infections, generation, history)
    noisy = np.empty(days)
    jump = np.empty(days)
    for t in range(days):
        force[t] += imported_force[t]
        noisy[t] = log_i[t] - math.log(force[t]) + noise[t] / 2
        log_ratio = JUMP_PRIOR[1] * x[JUMP] + BLOCK_SD * x[BLOCKS + t // BLOCK_DAYS]
        jump[t] = (JUMP_PRIOR[0] * math.exp(log_ratio)) ** 2
    drift = (DRIFT_PRIOR[0] * math.exp(DRIFT_PRIOR[1] * x[DRIFT])) ** 2
    return infections, force, noisy, jump, drift


@kernel
def _reports(x: Array, gradient: Array, due: Array, data: Any) -> tuple[float, Array]:
    """The log likelihood, given the cases `due` on each day, and its slopes in those."""
    weekday, last_day, days, cases, log_share, log_share_sd = data[5:]
    factors = weekday_factors(WEEKDAY_SD * x[WEEKDAYS:BLOCKS])
    size = SIZE_PRIOR[0] * math.exp(SIZE_PRIOR[1] * x[SIZE])
    of_one_day = log_gamma_and_slope(size)
    value, d_due, d_log_factors, d_contrasts = 0.0, np.zeros(len(due)), np.zeros(7), np.zeros(6)
    for k in range(len(cases)):
        covered = range(last_day[k] + 1 - days[k], last_day[k] + 1)
        share, mean = math.exp(log_share[k] + log_share_sd[k] * x[LATENESS]), 0.0
        for t in covered:
            mean += share * factors[weekday[t]] * due[t]
        at_size = of_one_day if days[k] == 1 else log_gamma_and_slope(size * days[k])
        term, d_mean, d_log_size = log_negative_binomial(cases[k], mean, size * days[k], at_size)
        value += term
        gradient[SIZE] += SIZE_PRIOR[1] * d_log_size
        gradient[LATENESS] += log_share_sd[k] * mean * d_mean
        for t in covered:
            d_due[t] = d_mean * share * factors[weekday[t]]
            d_log_factors[weekday[t]] += d_due[t] * due[t]
    add_weekday_gradient(factors, d_log_factors, d_contrasts)
    for k in range(6):
        gradient[WEEKDAYS + k] += WEEKDAY_SD * d_contrasts[k]
    return value, d_due


@kernel
def log_density(x: Array, gradient: Array, data: Any) -> float:
    """The log posterior, up to a constant. It fills `gradient`."""
    generation, delay, early_growth_sd, _, noise = data[:5]
    infections, force, noisy, jump, drift = renewal(x, data)
    first, history = len(x) - len(noise), len(infections) - len(noise)
    value, d_noisy, d_jump, d_drift = filter_and_smooth(noisy, noise, jump, drift)
    for k in range(first):
        value -= 0.5 * x[k] ** 2
        gradient[k] = -x[k]
    gradient[DRIFT] += 2 * DRIFT_PRIOR[1] * drift * d_drift
    likelihood, d_due = _reports(x, gradient, _lagged_sum(infections, delay, history), data)

    d_infections = np.zeros(len(infections))
    _add_lagged_slopes(d_due, delay, d_infections)
    _add_lagged_slopes(-d_noisy / force, generation, d_infections)
    for t in range(len(noise)):
        gradient[first + t] = d_noisy[t] + d_infections[history + t] * infections[history + t]
        gradient[JUMP] += 2 * JUMP_PRIOR[1] * jump[t] * d_jump[t]
        gradient[BLOCKS + t // BLOCK_DAYS] += 2 * BLOCK_SD * jump[t] * d_jump[t]
    for t in range(history):
        gradient[first] += d_infections[t] * infections[t]
        gradient[EARLY_GROWTH] += early_growth_sd * (t - history) * d_infections[t] * infections[t]
    return value + likelihood if math.isfinite(value + likelihood) else -math.inf
