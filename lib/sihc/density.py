"""The posterior density of Tian et al. (doi:10.1101/2020.05.16.20103747), with its gradient.

Given Omega = (alpha0, eta, m, D_C), each day's step gives the means of equation (5):

    I[t+1] ~ Poisson(mean I)      C[t+1] ~ Poisson(mean C)      H[t+1] = mean H

C is the cumulative count. I is latent and continuous: its Poisson mass is extended through the
gamma function. Array index t is the paper's day t + 1.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from sihc.compiling import Array, inner_kernel, kernel
from sihc.dynamics import step, step_adjoint
from sihc.special import log_gamma_and_slope, softplus_and_slope

ALPHA0, ETA, M, D_C, FIRST_I = range(5)  # The order of a draw: Omega, then I on each day.
STEEPNESS = 2 * math.log(99)  # The paper's v_m, times m.


class Data(NamedTuple):
    """All that is known: the cumulative counts, N, the day of the order, 1 / D_H and the priors."""

    confirmed: Array
    population: float
    d: float
    heal_rate: float
    priors: Array  # One row of two numbers for each of Omega and I_1; see `Priors`.


class Tape(NamedTuple):
    """What the forward pass leaves for the backward one, by day."""

    s: Array
    alpha: Array
    mean_i: Array  # Of the next day.
    mean_c: Array
    remaining: Array
    m: Array  # The one value of m for which `remaining` holds.


@kernel
def blank_tape(data: Data) -> Tape:
    days = len(data.confirmed)
    return Tape(
        np.empty(days), np.empty(days), np.empty(days), np.empty(days), np.empty(days), np.zeros(1)
    )


@inner_kernel
def remaining(day: float, d: float, m: float) -> float:
    """The share of the fall in transmission still to come: 0.99 on day d, 0.01 on day d + m."""
    return 1 / (1 + math.exp(STEEPNESS * ((day - d) / m - 0.5)))


@inner_kernel
def _transmission_rate(left: float, theta: Array) -> float:
    """The transmission rate, while the share `left` of its fall is still to come."""
    return theta[ALPHA0] * (theta[ETA] * left + 1 - theta[ETA])


@inner_kernel
def alpha(day: float, theta: Array, d: float) -> float:
    """Equation (2)."""
    return _transmission_rate(remaining(day, d, theta[M]), theta)


@inner_kernel
def log_poisson(count: float, mean: float) -> float:
    """The log Poisson mass, without its -log(count!)."""
    return count * math.log(mean) - mean if mean > 0 else -math.inf


@inner_kernel
def log_prior(which: int, value: float, priors: Array) -> tuple[float, float]:
    """The log prior density of one parameter, and its slope."""
    first, second = priors[which, 0], priors[which, 1]
    if which == ETA:
        if first == second == 1.0:
            return 0.0, 0.0
        density = (first - 1) * math.log(value) + (second - 1) * math.log1p(-value)
        return density, (first - 1) / value - (second - 1) / (1 - value)
    if second == math.inf or second == 0.0:  # Flat, or fixed.
        return 0.0, 0.0
    z = math.log(value / first) / second
    return -0.5 * z * z - math.log(value), -(z / second + 1) / value


@kernel
def log_transitions(theta: Array, data: Data, tape: Tape) -> float:
    """The sum of equation (5)'s log masses, without their factorials, carrying H from H_1 = 0."""
    infectious, confirmed = theta[FIRST_I:], data.confirmed
    steps, total, healed, confirm_rate = len(confirmed) - 1, 0.0, 0.0, 1 / theta[D_C]
    if tape.m[0] != theta[M]:  # Most of a sweep's proposals leave m alone.
        tape.m[0] = theta[M]
        for t in range(steps):
            tape.remaining[t] = remaining(t + 1.0, data.d, theta[M])
    for t in range(steps):
        s = tape.s[t] = data.population - infectious[t] - confirmed[t] - healed
        if not s > 0:
            return -math.inf
        tape.alpha[t] = _transmission_rate(tape.remaining[t], theta)
        contact = tape.alpha[t] / data.population
        new_i, new_h, new_c = step(s, infectious[t], contact, confirm_rate, data.heal_rate)
        tape.mean_i[t], tape.mean_c[t] = infectious[t] + new_i - new_h - new_c, confirmed[t] + new_c
        healed += new_h
    for t in range(steps):  # In a loop of their own, the logs need not wait for the day before.
        mass_i = log_poisson(infectious[t + 1], tape.mean_i[t])
        total += mass_i + log_poisson(confirmed[t + 1], tape.mean_c[t])
    return total


@kernel
def _add_transitions_gradient(theta: Array, data: Data, tape: Tape, gradient: Array) -> None:
    """Run `log_transitions` backwards: one pass gives every derivative."""
    infectious, d_infectious = theta[FIRST_I:], gradient[FIRST_I:]
    alpha0, eta, m, confirm_rate = theta[ALPHA0], theta[ETA], theta[M], 1 / theta[D_C]
    per_person = 1 / data.population
    d_healed = 0.0
    for t in range(len(infectious) - 2, -1, -1):
        s, rate, mean_i, mean_c = tape.s[t], tape.alpha[t], tape.mean_i[t], tape.mean_c[t]
        d_mean_i = infectious[t + 1] / mean_i - 1
        d_mean_c = data.confirmed[t + 1] / mean_c - 1
        d_s, d_i, d_contact, d_confirm_rate = step_adjoint(
            s, infectious[t], rate * per_person, confirm_rate, data.heal_rate,
            d_mean_i, d_healed - d_mean_i, d_mean_c - d_mean_i,
        )  # fmt: skip
        d_infectious[t + 1] += math.log(mean_i)
        d_infectious[t] += d_mean_i + d_i - d_s
        d_healed -= d_s

        d_rate, left = d_contact * per_person, tape.remaining[t]
        d_left_d_m = left * (1 - left) * STEEPNESS * (t + 1 - data.d) / (m * m)
        gradient[ALPHA0] += d_rate * (eta * left + 1 - eta)
        gradient[ETA] += d_rate * alpha0 * (left - 1)
        gradient[M] += d_rate * alpha0 * eta * d_left_d_m
        gradient[D_C] -= d_confirm_rate * confirm_rate * confirm_rate


@kernel
def constrain(x: Array, priors: Array, theta: Array, slope: Array, d_log_slope: Array) -> float:
    """Map unconstrained x to a draw `theta`, and return the log Jacobian.

    Rates and durations use logs, and eta a logit. I is softplus(x)^2: a square root makes Poisson
    noise the same size at every level, and the softplus keeps small counts positive. `slope`
    receives d theta / dx, and `d_log_slope` the derivative of its log.
    """
    log_jacobian = 0.0
    for k in range(len(x)):
        if k >= FIRST_I:
            root, logistic = softplus_and_slope(x[k])
            theta[k], slope[k] = root * root, 2 * root * logistic
            d_log_slope[k] = logistic / root + 1 - logistic
        elif k == ETA:
            theta[k] = 1 / (1 + math.exp(-x[k]))
            slope[k], d_log_slope[k] = theta[k] * (1 - theta[k]), 1 - 2 * theta[k]
        elif priors[k, 1] == 0.0:  # A fixed parameter ignores its x, which is given a N(0, 1).
            theta[k], slope[k], d_log_slope[k] = priors[k, 0], 0.0, -x[k]
            log_jacobian -= 0.5 * x[k] * x[k]
            continue
        else:
            theta[k] = math.exp(x[k])
            slope[k], d_log_slope[k] = theta[k], 1.0
        log_jacobian += math.log(slope[k])
    return log_jacobian


@kernel
def log_density(x: Array, gradient: Array, packed: tuple[Any, ...]) -> float:
    """The log posterior of unconstrained x, up to a constant. Fills `gradient`."""
    data = Data(*packed)
    theta, slope, d_log_slope = np.empty(len(x)), np.empty(len(x)), np.empty(len(x))
    tape = blank_tape(data)
    total = constrain(x, data.priors, theta, slope, d_log_slope)
    total += log_transitions(theta, data, tape)
    if not math.isfinite(total):
        return -math.inf
    for k in range(len(x)):
        if k <= FIRST_I:
            density, gradient[k] = log_prior(k, theta[k], data.priors)
            total += density
        else:
            log_factorial, digamma = log_gamma_and_slope(theta[k] + 1)
            total -= log_factorial
            gradient[k] = -digamma
    _add_transitions_gradient(theta, data, tape, gradient)
    for k in range(len(x)):
        gradient[k] = gradient[k] * slope[k] + d_log_slope[k]
    return total
