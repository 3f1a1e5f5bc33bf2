"""The network model's posterior density, with its gradient. Both regressions have a log link.

    log alpha_i(t) = shared(t) + X1_i beta1 + level_i + wobble_i(t)
    log D_C,i      = log D_C + X2_i beta2 + residual_i

The shared curve is a random walk. The levels and the wobbles are partially pooled, each around
zero with an sd that is estimated. New cases between reports are negative binomial.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sihc.compiling import Array, kernel
from sihc.models.counts import log_negative_binomial
from sihc.models.dynamics import DAYS_TO_CONFIRM, PRIOR_WIDTH
from sihc.network.dynamics import C, H, I, Links, S, run, run_adjoint

# x holds these six, the shared curve's weights, beta1, beta2, and then one row for each region.
MOVEMENT, SIZE, D_C, SEED, LEVEL_SD, WOBBLE_SD, SCALARS = range(7)
OWN_SEED, OWN_D_C, OWN_LEVEL = range(3)  # A region's row: these, then its wobble's weights.
SEED_SD = 1.5  # Of a region's log prevalence on the first day, around the network's.


class Data(NamedTuple):
    starts: NDArray[np.uint32]
    neighbours: NDArray[np.uint32]
    flows: Array
    population: Array
    largest_scale: float
    heal_rate: float
    first_cases: Array
    reports: NDArray[np.int64]  # Rows of (region, last day, days covered, cases).
    shared_basis: Array  # [step, weight].
    own_basis: Array  # [step, weight]: a constant for the level, then the wobble's shapes.
    transmission: Array  # X1, [region, covariate].
    confirmation: Array  # X2.
    centring: Array  # [region, weight], as in the adaptive model.
    priors: Array  # Normal (mean, sd) for each element of x before the regions' rows.


class Parameters(NamedTuple):
    first: Array
    alpha: Array
    d_c: Array
    scale: float
    weights: Array  # [region, weight] of the own basis, without the covariates' part.


@kernel
def _sections(x: Array, data: Data) -> tuple[Array, Array, Array, Array]:
    """Views of the shared weights, beta1, beta2 and the regions' rows."""
    first = SCALARS + data.shared_basis.shape[1]
    second, rows = first + data.transmission.shape[1], len(data.priors)
    return (
        x[SCALARS:first],
        x[first:second],
        x[second:rows],
        x[rows:].reshape(len(data.population), -1),
    )


@kernel
def _inner(a: Array, b: Array) -> float:
    total = 0.0
    for k in range(len(a)):
        total += a[k] * b[k]
    return total


@kernel
def parameters(x: Array, data: Data) -> Parameters:
    shared, beta1, beta2, own = _sections(x, data)
    regions, terms = data.centring.shape
    first, d_c, weights = np.empty((regions, 4)), np.empty(regions), np.empty((regions, terms))
    effect = np.empty(regions)
    for a in range(regions):
        for k in range(terms):
            log_sd = x[WOBBLE_SD] if k else x[LEVEL_SD]
            weights[a, k] = own[a, OWN_LEVEL + k] * math.exp((1 - data.centring[a, k]) * log_sd)
        effect[a] = _inner(data.transmission[a], beta1)
        d_c[a] = math.exp(
            x[D_C] + _inner(data.confirmation[a], beta2) + PRIOR_WIDTH * own[a, OWN_D_C]
        )
        first[a, I] = data.population[a] * math.exp(x[SEED] + SEED_SD * own[a, OWN_SEED])
        first[a, C] = data.first_cases[a]
        first[a, H] = data.first_cases[a] * DAYS_TO_CONFIRM * data.heal_rate
        first[a, S] = data.population[a] - first[a, I] - first[a, H] - first[a, C]
    alpha = data.own_basis @ weights.T
    for t in range(len(alpha)):
        everywhere = _inner(data.shared_basis[t], shared)
        for a in range(regions):
            alpha[t, a] = math.exp(everywhere + effect[a] + alpha[t, a])
    return Parameters(first, alpha, d_c, data.largest_scale / (1 + math.exp(-x[MOVEMENT])), weights)


@kernel
def _log_prior(x: Array, gradient: Array, data: Data) -> float:
    total = 0.0
    for k in range(len(data.priors)):
        z = (x[k] - data.priors[k, 0]) / data.priors[k, 1]
        total -= 0.5 * z * z
        gradient[k] = -z / data.priors[k, 1]
    own, d_own = _sections(x, data)[3], _sections(gradient, data)[3]
    for a in range(len(own)):
        for k in range(own.shape[1]):
            which = WOBBLE_SD if k > OWN_LEVEL else LEVEL_SD
            centring = data.centring[a, k - OWN_LEVEL] if k >= OWN_LEVEL else 0.0
            sd = math.exp(centring * x[which])
            z = own[a, k] / sd
            total -= 0.5 * z * z + centring * x[which]
            d_own[a, k] = -z / sd
            gradient[which] += centring * (z * z - 1)
    return total


@kernel
def log_density(x: Array, gradient: Array, packed: tuple[Any, ...]) -> float:
    """The log posterior, up to a constant. Fills `gradient`."""
    data = Data(*packed)
    links = Links(data.starts, data.neighbours, data.flows, data.population)
    total, at = _log_prior(x, gradient, data), parameters(x, data)
    if not at.first[:, S].min() > 0:
        return -math.inf
    rates = 1 / at.d_c
    states, moved = run(at.first, at.alpha, rates, data.heal_rate, at.scale, links)

    d_confirmed, size = np.zeros(states.shape[:2]), math.exp(x[SIZE])
    for r in range(len(data.reports)):
        a, last, covered = data.reports[r, 0], data.reports[r, 1], data.reports[r, 2]
        mean = states[last, a, C] - states[last - covered, a, C]
        if not mean > 0:
            return -math.inf
        mass, d_mean, d_size = log_negative_binomial(
            float(data.reports[r, 3]), mean, size * covered
        )
        total += mass
        gradient[SIZE] += d_size
        d_confirmed[last, a] += d_mean
        d_confirmed[last - covered, a] -= d_mean

    d_first, d_log_alpha, d_rates, d_log_scale = run_adjoint(
        states, moved, at.alpha, rates, data.heal_rate, at.scale, links, d_confirmed
    )
    gradient[MOVEMENT] += d_log_scale / (1 + math.exp(x[MOVEMENT]))
    d_shared, d_beta1, d_beta2, d_own = _sections(gradient, data)
    for t in range(len(d_log_alpha)):
        d_everywhere = d_log_alpha[t].sum()
        for k in range(len(d_shared)):
            d_shared[k] += d_everywhere * data.shared_basis[t, k]
    d_weights = d_log_alpha.T @ data.own_basis
    for a in range(len(d_own)):
        d_seed, d_log_d_c = (d_first[a, I] - d_first[a, S]) * at.first[a, I], -d_rates[a] * rates[a]
        gradient[SEED] += d_seed
        gradient[D_C] += d_log_d_c
        d_own[a, OWN_SEED] += SEED_SD * d_seed
        d_own[a, OWN_D_C] += PRIOR_WIDTH * d_log_d_c
        d_effect = d_weights[a, 0] / data.own_basis[0, 0]  # The level's shape is a constant.
        for k in range(len(d_beta1)):
            d_beta1[k] += d_effect * data.transmission[a, k]
        for k in range(len(d_beta2)):
            d_beta2[k] += d_log_d_c * data.confirmation[a, k]
        for k in range(d_weights.shape[1]):
            which, loose = WOBBLE_SD if k else LEVEL_SD, 1 - data.centring[a, k]
            d_own[a, OWN_LEVEL + k] += d_weights[a, k] * math.exp(loose * x[which])
            gradient[which] += d_weights[a, k] * at.weights[a, k] * loose
    return total if math.isfinite(total) else -math.inf
