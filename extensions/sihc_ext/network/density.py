"""The network model's posterior density, with its gradient. Both regressions have a log link.

    log alpha_i(t) = shared(t) + X1_i beta1 + level_i + wobble_i(t)
    log D_C,i      = log D_C + X2_i beta2 + residual_i

The shared curve is a random walk. The levels and the wobbles are partially pooled, each around
zero with an sd that is estimated. New cases between reports are negative binomial.

The density has no edge for a trajectory to fall off. The first day's I is a share of those who
could be infectious, and alpha levels off before a daily step could infect more than there are.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sihc.compiling import Array, kernel
from sihc.dynamics import DAYS_TO_CONFIRM, GENERATION_DAYS, PRIOR_WIDTH
from sihc.projection import HIGHEST_RT
from sihc.special import log_gamma_and_slope
from sihc_ext.common.counts import log_negative_binomial
from sihc_ext.network.dynamics import C, H, I, Rates, S, run, run_adjoint
from sihc_ext.network.exchange import Links

# x holds these six, the shared curve's weights, beta1, beta2, and then one row for each region.
MOVEMENT, SIZE, LEVEL_SD, WOBBLE_SD, D_C, SEED, SCALARS = range(7)
OWN_SEED, OWN_D_C, OWN_LEVEL = range(3)  # A region's row: these, then its wobble's weights.
HIGHEST_ALPHA = HIGHEST_RT / GENERATION_DAYS


class Data(NamedTuple):
    links: Links
    largest_scale: float
    heal_rate: float
    first_cases: Array
    seed_priors: Array  # Rows of (mean, sd) for the logit of a first prevalence, less x[SEED].
    reports: NDArray[np.int64]  # Rows of (region, last day, days covered, cases).
    shared_basis: Array  # [step, weight].
    own_basis: Array  # [step, weight]: a constant for the level, then the wobble's shapes.
    transmission: Array  # X1, [region, covariate].
    confirmation: Array  # X2.
    priors: Array  # Normal (mean, sd) for each element of x before the regions' rows.

    def packed(self) -> tuple[Any, ...]:
        """As the plain tuples that a `Target` holds."""
        return (tuple(self.links), *self[1:])


@kernel
def _sections(x: Array, data: Data) -> tuple[Array, Array, Array, Array]:
    """Views of the shared weights, beta1, beta2 and the regions' rows."""
    first = SCALARS + data.shared_basis.shape[1]
    second, rows = first + data.transmission.shape[1], len(data.priors)
    own = x[rows:].reshape(len(data.first_cases), -1)
    return x[SCALARS:first], x[first:second], x[second:rows], own


@kernel
def _inner(a: Array, b: Array) -> float:
    total = 0.0
    for k in range(len(a)):
        total += a[k] * b[k]
    return total


@kernel
def parameters(x: Array, data: Data) -> tuple[Array, Rates]:
    """The first day's state, and the rates."""
    shared, beta1, beta2, own = _sections(x, data)
    regions, terms = len(own), data.own_basis.shape[1]
    first, confirm, weights = np.empty((4, regions)), np.empty(regions), np.empty((terms, regions))
    for a in range(regions):
        for k in range(terms):
            weights[k, a] = own[a, OWN_LEVEL + k]
        weights[0, a] += _inner(data.transmission[a], beta1) / data.own_basis[0, 0]
        log_d_c = x[D_C] + _inner(data.confirmation[a], beta2) + PRIOR_WIDTH * own[a, OWN_D_C]
        confirm[a] = math.exp(-log_d_c)
        first[C, a] = data.first_cases[a]
        first[H, a] = data.first_cases[a] * DAYS_TO_CONFIRM * data.heal_rate
        others = data.links.population[a] - first[H, a] - first[C, a]
        logit = x[SEED] + data.seed_priors[a, 0] + data.seed_priors[a, 1] * own[a, OWN_SEED]
        first[I, a] = others / (1 + math.exp(-logit))
        first[S, a] = others - first[I, a]
    alpha = data.own_basis @ weights
    for t in range(len(alpha)):
        everywhere, today = _inner(data.shared_basis[t], shared), alpha[t]
        for a in range(regions):
            today[a] = math.exp(-4 * (everywhere + today[a]))
        for a in range(regions):
            today[a] = 1 / math.sqrt(math.sqrt(today[a] + HIGHEST_ALPHA**-4))
    scale = data.largest_scale / (1 + math.exp(-x[MOVEMENT]))
    return first, Rates(alpha, confirm, data.heal_rate, scale)


@kernel
def _add_parameters_gradient(
    x: Array, gradient: Array, data: Data, first: Array, rates: Rates, slopes: Any
) -> None:
    """`slopes` is what `run_adjoint` returns."""
    d_first, d_log_alpha, d_confirm, d_log_scale = slopes
    gradient[MOVEMENT] += d_log_scale / (1 + math.exp(x[MOVEMENT]))
    d_shared, d_beta1, d_beta2, d_own = _sections(gradient, data)
    for t in range(len(d_log_alpha)):
        d_today, today = d_log_alpha[t], rates.alpha[t]
        for a in range(len(today)):
            d_today[a] *= 1 - (today[a] * (1 / HIGHEST_ALPHA)) ** 4
    d_everywhere = d_log_alpha @ np.ones(len(d_own)) @ data.shared_basis
    for k in range(len(d_shared)):
        d_shared[k] += d_everywhere[k]
    d_weights = data.own_basis.T @ d_log_alpha
    for a in range(len(d_own)):
        s, i = first[S, a], first[I, a]
        d_seed = (d_first[I, a] - d_first[S, a]) * i * s / (i + s)
        d_log_d_c = -d_confirm[a] * rates.confirm[a]
        gradient[SEED] += d_seed
        gradient[D_C] += d_log_d_c
        d_own[a, OWN_SEED] += data.seed_priors[a, 1] * d_seed
        d_own[a, OWN_D_C] += PRIOR_WIDTH * d_log_d_c
        for k in range(len(d_beta1)):
            d_beta1[k] += d_weights[0, a] / data.own_basis[0, 0] * data.transmission[a, k]
        for k in range(len(d_beta2)):
            d_beta2[k] += d_log_d_c * data.confirmation[a, k]
        for k in range(len(d_weights)):
            d_own[a, OWN_LEVEL + k] += d_weights[k, a]


@kernel
def _log_prior(x: Array, gradient: Array, data: Data) -> float:
    total = 0.0
    for k in range(len(data.priors)):
        z = (x[k] - data.priors[k, 0]) / data.priors[k, 1]
        total -= 0.5 * z * z
        gradient[k] = -z / data.priors[k, 1]
    own, d_own = _sections(x, data)[3], _sections(gradient, data)[3]
    for k in range(own.shape[1]):
        which = WOBBLE_SD if k > OWN_LEVEL else LEVEL_SD
        log_sd = x[which] if k >= OWN_LEVEL else 0.0
        precision, squares = math.exp(-2 * log_sd), 0.0
        for a in range(len(own)):
            squares += precision * own[a, k] ** 2
            d_own[a, k] = -precision * own[a, k]
        total -= 0.5 * squares + len(own) * log_sd
        if k >= OWN_LEVEL:
            gradient[which] += squares - len(own)
    return total


@kernel
def _means(states: Array, reports: NDArray[np.int64]) -> Array:
    means = np.empty(len(reports))
    for r in range(len(reports)):
        a, last, covered = reports[r, 0], reports[r, 1], reports[r, 2]
        # Rounding makes a tiny flow into a large total vanish, and a mean of zero has no density.
        means[r] = states[last, C, a] - states[last - covered, C, a] + 1e-6
    return means


@kernel
def expected_reports(x: Array, data: Data) -> Array:
    first, rates = parameters(x, data)
    return _means(run(first, rates, data.links)[0], data.reports)


@kernel
def log_density(x: Array, gradient: Array, packed: tuple[Any, ...]) -> float:
    """The log posterior, up to a constant. Fills `gradient`."""
    data = Data(Links(*packed[0]), *packed[1:])
    total, (first, rates) = _log_prior(x, gradient, data), parameters(x, data)
    states, moved = run(first, rates, data.links)
    means, size = _means(states, data.reports), math.exp(x[SIZE])
    d_confirmed = np.zeros((len(states), first.shape[1]))
    days, at_size = 0, (0.0, 0.0)
    for r in range(len(means)):
        a, last, covered = data.reports[r, 0], data.reports[r, 1], data.reports[r, 2]
        count = float(data.reports[r, 3])
        if covered != days:
            days, at_size = covered, log_gamma_and_slope(size * covered)
        mass, d_mean, d_size = log_negative_binomial(count, means[r], size * days, at_size)
        total += mass
        gradient[SIZE] += d_size
        d_confirmed[last, a] += d_mean
        d_confirmed[last - covered, a] -= d_mean
    slopes = run_adjoint(states, moved, rates, data.links, d_confirmed)
    _add_parameters_gradient(x, gradient, data, first, rates, slopes)
    return total if math.isfinite(total) else -math.inf
