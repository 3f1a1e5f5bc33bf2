"""The adaptive model's posterior density, with its gradient.

With gamma = 1 / D_C + 1 / D_H, transmission wanders around the level that holds I steady:

    log alpha(t) = log(gamma N / S(t)) + (gamma_0 / gamma) g(t)

g is a smooth Gaussian process with mean zero. gamma_0 is gamma at the prior's centre, and that
ratio lets g mean the same growth in cases whatever D_C is. I follows the SIHC step, and reports
are negative binomial around the step's confirmed cases, times weekday and reporting factors.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sihc.compiling import Array, kernel
from sihc.models.counts import add_weekday_gradient, log_negative_binomial, weekday_factors
from sihc.models.dynamics import step, step_adjoint

# x holds four logs, six weekday contrasts, then the weights of g's and the reporting's bases.
FIRST_CASES, D_C, VOLATILITY, SIZE, WEEKDAYS, WEIGHTS = 0, 1, 2, 3, 4, 10


class Data(NamedTuple):
    confirmed_share: Array  # C / N on each day.
    population: float
    heal_rate: float
    usual_leave_rate: float  # gamma_0.
    first_weekday: int
    reports: NDArray[np.int64]  # Rows of (last day, days covered, cases).
    basis: Array  # [day, weight], for g.
    centring: Array  # For each weight of g: 1 if the data pin it down, 0 if they do not.
    reporting_basis: Array  # [day, weight], for the log reporting factor.
    priors: Array  # Normal (mean, sd) for each element of x before WEIGHTS.
    survey: Array  # (log of infected over confirmed, its sd), with an infinite sd for no survey.


@kernel
def susceptible(confirmed_share: float, d_c: float, heal_rate: float, population: float) -> float:
    """S, from C and H = C D_C / D_H. The exponential allows for reinfection, and keeps S positive."""
    return population * math.exp(-confirmed_share * (1 + d_c * heal_rate))


@kernel
def log_density(x: Array, gradient: Array, packed: tuple[Any, ...]) -> float:
    """The log posterior, up to a constant. Fills `gradient`."""
    data = Data(*packed)
    days, terms = data.basis.shape
    total = 0.0
    for k in range(len(x)):
        mean, sd = (data.priors[k, 0], data.priors[k, 1]) if k < WEIGHTS else (0.0, 1.0)
        if WEIGHTS <= k < WEIGHTS + terms:
            sd = math.exp(data.centring[k - WEIGHTS] * x[VOLATILITY])
            total -= math.log(sd)
            gradient[VOLATILITY] += data.centring[k - WEIGHTS] * ((x[k] / sd) ** 2 - 1)
        total -= 0.5 * ((x[k] - mean) / sd) ** 2
        gradient[k] = -(x[k] - mean) / sd**2

    d_c = math.exp(x[D_C])
    confirm_rate, never_confirmed = 1 / d_c, d_c * data.heal_rate
    leave = confirm_rate + data.heal_rate
    miss = (math.log1p(never_confirmed) - data.survey[0]) / data.survey[1]
    total -= 0.5 * miss * miss
    gradient[D_C] -= miss / data.survey[1] * never_confirmed / (1 + never_confirmed)

    scales, weights = np.empty(terms), np.empty(terms)
    for k in range(terms):
        scales[k] = math.exp((1 - data.centring[k]) * x[VOLATILITY]) * data.usual_leave_rate / leave
        weights[k] = scales[k] * x[WEIGHTS + k]
    log_rt = data.basis @ weights
    factor = data.reporting_basis @ x[WEIGHTS + terms :]
    weekday = weekday_factors(x[WEEKDAYS:WEIGHTS])

    # Step t runs from day t to day t + 1, whose report it feeds.
    tape = np.empty((days, 4))
    i = d_c * math.exp(x[FIRST_CASES])
    for t in range(days - 1):
        s = susceptible(data.confirmed_share[t], d_c, data.heal_rate, data.population)
        contact = leave * math.exp(log_rt[t]) / s
        new_i, new_h, new_c = step(s, i, contact, confirm_rate, data.heal_rate)
        factor[t] = math.exp(factor[t]) * weekday[(data.first_weekday + t + 1) % 7]
        tape[t, 0], tape[t, 1], tape[t, 2], tape[t, 3] = s, i, contact, new_c
        i += new_i - new_h - new_c
        if not (i > 0 and new_c > 0):
            return -math.inf

    d_reported, size = np.zeros(days), math.exp(x[SIZE])
    for r in range(len(data.reports)):
        last, covered, cases = data.reports[r, 0], data.reports[r, 1], data.reports[r, 2]
        mean = 0.0
        for t in range(last - covered, last):
            mean += factor[t] * tape[t, 3]
        mass, d_mean, d_log_size = log_negative_binomial(float(cases), mean, size * covered)
        total += mass
        gradient[SIZE] += d_log_size
        for t in range(last - covered, last):
            d_reported[t] = d_mean

    d_log_rt, d_log_factor, d_log_weekday = np.zeros(days), np.zeros(days), np.zeros(7)
    d_next, d_confirm_rate = 0.0, 0.0
    for t in range(days - 2, -1, -1):
        s, i, contact, new_c = tape[t, 0], tape[t, 1], tape[t, 2], tape[t, 3]
        d_new_c = d_reported[t] * factor[t]
        d_s, d_i, d_contact, d_rate = step_adjoint(
            s, i, contact, confirm_rate, data.heal_rate, d_next, -d_next, d_new_c - d_next
        )
        d_next += d_i
        d_log_rt[t], d_log_factor[t] = d_contact * contact, d_new_c * new_c
        d_log_weekday[(data.first_weekday + t + 1) % 7] += d_log_factor[t]
        d_confirm_rate += d_rate + d_log_rt[t] * (1 - log_rt[t]) / leave
        gradient[D_C] -= (d_s * s - d_log_rt[t]) * data.confirmed_share[t] * never_confirmed
    gradient[FIRST_CASES] += d_next * tape[0, 1]
    gradient[D_C] += d_next * tape[0, 1] - d_confirm_rate * confirm_rate

    add_weekday_gradient(weekday, d_log_weekday, gradient[WEEKDAYS:WEIGHTS])
    d_weights, d_reporting = d_log_rt @ data.basis, d_log_factor @ data.reporting_basis
    for k in range(terms):
        gradient[WEIGHTS + k] += d_weights[k] * scales[k]
        gradient[VOLATILITY] += d_weights[k] * weights[k] * (1 - data.centring[k])
    for k in range(len(d_reporting)):
        gradient[WEIGHTS + terms + k] += d_reporting[k]
    return total if math.isfinite(total) else -math.inf
