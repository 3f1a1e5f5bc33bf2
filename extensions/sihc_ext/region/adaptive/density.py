"""The adaptive model's posterior density, with its gradient.

With gamma = 1 / D_C + 1 / D_H, transmission wanders around the level that holds I steady:

    log alpha(t) = log(gamma N / S(t)) + (gamma_0 / gamma) g(t)

g is a smooth Gaussian process with mean zero. gamma_0 is gamma at the prior's centre, and that
ratio lets g mean the same growth in cases whatever D_C is. I follows the SIHC step, and reports
are negative binomial around the step's confirmed cases, times weekday and reporting factors.

Each part has its adjoint beside it. A name `d_x` is the derivative of the log density in x.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sihc.compiling import Array, inner_kernel, kernel
from sihc.dynamics import step, step_adjoint
from sihc.special import log_gamma_and_slope
from sihc_ext.common.counts import add_weekday_gradient, log_negative_binomial, weekday_factors
from sihc_ext.region.adaptive.coordinates import (
    D_C,
    FIRST_CASES,
    SIZE,
    VOLATILITY,
    WEEKDAYS,
    WEIGHTS,
    place,
    place_adjoint,
)

LARGEST_LOG_SIZE = 20.0  # Over 11 prior sds out. Beyond it, rounding errors make false modes.


class Data(NamedTuple):
    confirmed_share: Array  # C / N on each day.
    population: float
    heal_rate: float
    usual_leave_rate: float  # gamma_0.
    first_weekday: int
    reported: Array  # The cases in each report.
    report_starts: NDArray[np.int64]  # It covers the steps from its start up to its end.
    report_ends: NDArray[np.int64]
    basis: Array  # [day, weight], for g.
    reporting_basis: Array  # [day, weight], for the log reporting factor.
    usual_g: Array  # By day: what the season and the other regions add to g.
    log_testing: Array  # By day: the log of the share confirmed, over its last value.
    log_completeness: Array  # The prior mean, for each of the newest reports.
    completeness_basis: Array  # [one of those reports, weight].
    priors: Array  # Normal (mean, sd) for each element of x before WEIGHTS.
    survey_mean: float  # The log of infected over confirmed.
    survey_sd: float  # Infinite for no survey.
    guide: Any  # A `Guide`, once `guided` has made it.


@inner_kernel
def susceptible(confirmed_share: float, d_c: float, heal_rate: float, population: float) -> float:
    """S, from C and H = C D_C / D_H. The exponential allows for reinfection, and keeps S positive."""
    return population * math.exp(-confirmed_share * (1 + d_c * heal_rate))


# ---- Priors ----


@kernel
def _log_prior(x: Array, gradient: Array, data: Data) -> float:
    """Independent normals. The weights of g have the volatility as their sd. Starts `gradient`."""
    total, volatility = -data.basis.shape[1] * x[VOLATILITY], math.exp(x[VOLATILITY])
    for k in range(len(x)):
        mean, sd = (data.priors[k, 0], data.priors[k, 1]) if k < WEIGHTS else (0.0, 1.0)
        if WEIGHTS <= k < WEIGHTS + data.basis.shape[1]:
            sd = volatility
            gradient[VOLATILITY] += (x[k] / sd) ** 2 - 1
        total -= 0.5 * ((x[k] - mean) / sd) ** 2
        gradient[k] = -(x[k] - mean) / sd**2
    return total


@kernel
def _log_survey(x: Array, gradient: Array, data: Data) -> float:
    """The surveyed log of infections per case ~ Normal(log(1 + D_C / D_H), its sd)."""
    never_confirmed = math.exp(x[D_C]) * data.heal_rate
    miss = (math.log1p(never_confirmed) - data.survey_mean) / data.survey_sd
    gradient[D_C] -= miss / data.survey_sd * never_confirmed / (1 + never_confirmed)
    return -0.5 * miss * miss


# ---- Transmission ----


@kernel
def _pace(x: Array, data: Data) -> float:
    return data.usual_leave_rate / (math.exp(-x[D_C]) + data.heal_rate)


@kernel
def _transmission(x: Array, data: Data) -> Array:
    """log R(t) = (gamma_0 / gamma) g(t), where g is its usual value plus a weighted sum of the basis."""
    log_rt, pace = np.dot(data.basis, x[WEIGHTS : WEIGHTS + data.basis.shape[1]]), _pace(x, data)
    for t in range(len(log_rt)):
        log_rt[t] = pace * (log_rt[t] + data.usual_g[t])
    return log_rt


@kernel
def _transmission_adjoint(x: Array, gradient: Array, data: Data, d_log_rt: Array) -> None:
    d_weights, pace = np.dot(d_log_rt, data.basis), _pace(x, data)
    confirmed_share = 1 / (1 + math.exp(x[D_C]) * data.heal_rate)  # -d log gamma / d log D_C.
    gradient[D_C] += np.dot(d_log_rt, data.usual_g) * pace * confirmed_share
    for k in range(len(d_weights)):
        gradient[WEIGHTS + k] += d_weights[k] * pace
        gradient[D_C] += d_weights[k] * pace * x[WEIGHTS + k] * confirmed_share


# ---- The epidemic ----


class Epidemic(NamedTuple):
    """By step. Step t runs from day t to day t + 1, whose report it feeds."""

    s: Array
    i: Array
    contact: Array
    cases: Array
    possible: bool


@kernel
def _epidemic(x: Array, data: Data, log_rt: Array) -> Epidemic:
    """The SIHC step, from I_1, with alpha / N = gamma R(t) / S."""
    days, d_c = len(log_rt), math.exp(x[D_C])
    s, i, contact, cases = np.empty(days), np.empty(days), np.empty(days), np.empty(days)
    confirm_rate, now = 1 / d_c, d_c * math.exp(x[FIRST_CASES])
    for t in range(days - 1):
        s[t], i[t] = susceptible(data.confirmed_share[t], d_c, data.heal_rate, data.population), now
        contact[t] = (confirm_rate + data.heal_rate) * math.exp(log_rt[t]) / s[t]
        new_i, new_h, new_c = step(s[t], now, contact[t], confirm_rate, data.heal_rate)
        now, cases[t] = now + (new_i - new_h - new_c), new_c
        if not (now > 0 and new_c > 0):
            return Epidemic(s, i, contact, cases, False)
    return Epidemic(s, i, contact, cases, True)


@kernel
def _epidemic_adjoint(x: Array, gradient: Array, data: Data, at: Epidemic, d_cases: Array) -> Array:
    """Returns d_log_rt."""
    d_c = math.exp(x[D_C])
    confirm_rate, never_confirmed = 1 / d_c, d_c * data.heal_rate
    d_log_rt, d_next, d_confirm_rate = np.zeros(len(d_cases)), 0.0, 0.0
    for t in range(len(d_cases) - 2, -1, -1):
        d_s, d_i, d_contact, d_rate = step_adjoint(
            at.s[t], at.i[t], at.contact[t], confirm_rate, data.heal_rate,
            d_next, -d_next, d_cases[t] - d_next,
        )  # fmt: skip
        d_next += d_i
        d_log_rt[t] = d_contact * at.contact[t]
        d_confirm_rate += d_rate + d_log_rt[t] / (confirm_rate + data.heal_rate)
        gradient[D_C] -= (d_s * at.s[t] - d_log_rt[t]) * data.confirmed_share[t] * never_confirmed
    gradient[FIRST_CASES] += d_next * at.i[0]
    gradient[D_C] += d_next * at.i[0] - d_confirm_rate * confirm_rate
    return d_log_rt


# ---- Reporting ----


class Reporting(NamedTuple):
    factor: Array  # By step.
    weekday: Array


@kernel
def _reporting(x: Array, data: Data) -> Reporting:
    """Reports per case = the weekday's factor times exp(testing + a short-lived process)."""
    first = WEIGHTS + data.basis.shape[1]
    factor = np.dot(data.reporting_basis, x[first : first + data.reporting_basis.shape[1]])
    weekday = weekday_factors(x[WEEKDAYS:WEIGHTS])
    for t in range(len(factor)):
        factor[t] = (
            math.exp(factor[t] + data.log_testing[t]) * weekday[(data.first_weekday + t + 1) % 7]
        )
    return Reporting(factor, weekday)


@kernel
def _reporting_adjoint(gradient: Array, data: Data, at: Reporting, d_log_factor: Array) -> None:
    d_log_weekday = np.zeros(7)
    for t in range(len(d_log_factor)):
        d_log_weekday[(data.first_weekday + t + 1) % 7] += d_log_factor[t]
    add_weekday_gradient(at.weekday, d_log_weekday, gradient[WEEKDAYS:WEIGHTS])
    d_weights = np.dot(d_log_factor, data.reporting_basis)
    for k in range(len(d_weights)):
        gradient[WEIGHTS + data.basis.shape[1] + k] += d_weights[k]


# ---- Completeness ----


@kernel
def _completeness(x: Array, data: Data) -> Array:
    """The share of each report that is in: log-normal for the newest, and 1 for the rest."""
    newest, terms = data.completeness_basis.shape
    shares = np.ones(len(data.reported))
    for r in range(newest):
        log_share = data.log_completeness[r]
        for k in range(terms):
            log_share += data.completeness_basis[r, k] * x[k - terms]
        shares[r - newest] = math.exp(log_share)
    return shares


@kernel
def _completeness_adjoint(gradient: Array, data: Data, d_log_factor: Array) -> None:
    """A report's share acts as a factor on each of its days."""
    newest, terms = data.completeness_basis.shape
    for r in range(newest):
        for t in range(data.report_starts[r - newest], data.report_ends[r - newest]):
            for k in range(terms):
                gradient[k - terms] += data.completeness_basis[r, k] * d_log_factor[t]


# ---- The reports ----


@kernel
def _log_reports(
    x: Array, gradient: Array, data: Data, cases: Array, factor: Array, shares: Array
) -> tuple[float, Array, Array]:
    """Each report ~ NegativeBinomial(its share of the sum of factor times cases, size times its days).

    Also returns d_cases and d_log_factor.
    """
    total, size, days, at_size = 0.0, math.exp(x[SIZE]), 0, (0.0, 0.0)
    d_cases, d_log_factor = np.zeros(len(cases)), np.zeros(len(cases))
    for r in range(len(data.reported)):
        first, last, mean = data.report_starts[r], data.report_ends[r], 0.0
        for t in range(first, last):
            mean += shares[r] * factor[t] * cases[t]
        if last - first != days:
            days, at_size = last - first, log_gamma_and_slope(size * (last - first))
        mass, d_mean, d_size = log_negative_binomial(data.reported[r], mean, size * days, at_size)
        total += mass
        gradient[SIZE] += d_size
        for t in range(first, last):
            d_cases[t] = d_mean * shares[r] * factor[t]
            d_log_factor[t] = d_cases[t] * cases[t]
    return total, d_cases, d_log_factor


@kernel
def log_density(sampled: Array, gradient: Array, packed: tuple[Any, ...]) -> float:
    """The log posterior, up to a constant. Fills `gradient`."""
    data = Data(*packed)
    x, total = place(sampled, data.guide)
    total += _log_prior(x, gradient, data) + _log_survey(x, gradient, data)
    epidemic, reporting = _epidemic(x, data, _transmission(x, data)), _reporting(x, data)
    if not epidemic.possible or x[SIZE] > LARGEST_LOG_SIZE:
        return -math.inf
    mass, d_cases, d_log_factor = _log_reports(
        x, gradient, data, epidemic.cases, reporting.factor, _completeness(x, data)
    )
    _transmission_adjoint(
        x, gradient, data, _epidemic_adjoint(x, gradient, data, epidemic, d_cases)
    )
    _reporting_adjoint(gradient, data, reporting, d_log_factor)
    _completeness_adjoint(gradient, data, d_log_factor)
    place_adjoint(sampled, gradient, data.guide)
    return total + mass if math.isfinite(total + mass) else -math.inf
