"""Coordinates in which the adaptive model's posterior has no funnel. They change no answer.

How far a weight of g can range depends on the volatility, and on the noise. A linear model of the
log reports gives each weight's mean and sd for any value of those two, and the sampler moves the
weight in units of that sd. The first day's cases follow the weights, so the level stays put.
"""

import math
from typing import NamedTuple

import numpy as np

from sihc.compiling import Array, kernel

# A point holds four logs, six weekday contrasts, then the weights of three bases: g's, the
# reporting factor's and the completeness's.
FIRST_CASES, D_C, VOLATILITY, SIZE, WEEKDAYS, WEIGHTS = 0, 1, 2, 3, 4, 10


class Guide(NamedTuple):
    """What the reports say in the linear model, per unit of a day's precision."""

    information: Array  # On each weight of g.
    score: Array
    lever: Array  # How much each weight raises the mean log report.
    level: float  # The log of the first day's cases, if all weights were zero.
    other_variance: float  # Of a day's log report, beside 1 / size.


@kernel
def place(x: Array, guide: Guide) -> tuple[Array, float]:
    """The model's point for the sampler's x, and the log Jacobian."""
    point, precision = x.copy(), 1 / (guide.other_variance + math.exp(-x[SIZE]))
    point[FIRST_CASES] = guide.level + x[FIRST_CASES] / math.sqrt(precision)
    log_jacobian, prior_precision = -0.5 * math.log(precision), math.exp(-2 * x[VOLATILITY])
    for k in range(len(guide.score)):
        sd = 1 / math.sqrt(precision * guide.information[k] + prior_precision)
        point[WEIGHTS + k] = sd * sd * precision * guide.score[k] + sd * x[WEIGHTS + k]
        point[FIRST_CASES] -= guide.lever[k] * point[WEIGHTS + k]
        log_jacobian += math.log(sd)
    return point, log_jacobian


@kernel
def place_adjoint(x: Array, gradient: Array, guide: Guide) -> None:
    """Turn a gradient in the point into one in x, with the log Jacobian's added."""
    precision = 1 / (guide.other_variance + math.exp(-x[SIZE]))
    d_first, prior_precision = gradient[FIRST_CASES], math.exp(-2 * x[VOLATILITY])
    gradient[FIRST_CASES] /= math.sqrt(precision)
    d_precision = -0.5 * (gradient[FIRST_CASES] * x[FIRST_CASES] + 1) / precision
    for k in range(len(guide.score)):
        sd = 1 / math.sqrt(precision * guide.information[k] + prior_precision)
        d_weight = gradient[WEIGHTS + k] - d_first * guide.lever[k]
        d_sd = d_weight * (2 * sd * precision * guide.score[k] + x[WEIGHTS + k]) + 1 / sd
        gradient[WEIGHTS + k] = d_weight * sd
        gradient[VOLATILITY] += d_sd * sd**3 * prior_precision
        d_precision += (
            sd * sd * (d_weight * guide.score[k] - 0.5 * d_sd * sd * guide.information[k])
        )
    gradient[SIZE] += d_precision * precision**2 * math.exp(-x[SIZE])


@kernel
def place_rows(x: Array, guide: Guide) -> Array:
    points = np.empty(x.shape)
    for n in range(len(x)):
        for k, value in enumerate(place(x[n], guide)[0]):
            points[n, k] = value
    return points


def linear_guide(
    design: Array, response: Array, covariance: Array, precision: float, size: float
) -> tuple[Guide, Array]:
    """For response ~ Normal(first + design @ weights, covariance), at a day's `precision`.

    Also returns the rotation of the weights under which they are independent.
    """
    inverse = np.linalg.inv(covariance)
    average = inverse.sum(axis=0) / inverse.sum()
    lever, level = average @ design, average @ response
    weighted = (design - lever).T @ inverse / precision
    information, rotation = np.linalg.eigh(weighted @ (design - lever))
    score = rotation.T @ weighted @ (response - level)
    guide = Guide(
        np.maximum(information, 0), score, lever @ rotation, float(level), 1 / precision - 1 / size
    )
    return guide, rotation
