"""Algorithms 1 to 3 of Tian et al. (doi:10.1101/2020.05.16.20103747): Metropolis within Gibbs.

The comments marked "Correction" are where the printed algorithms would not leave the posterior
invariant. docs/samplers.md gives the reason for each.

Each update takes the current value of `log_transitions` and returns the new one.
"""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from sihc.chains import Run, Samples, run_chains
from sihc.compiling import Array, inner_kernel, kernel
from sihc.density import (
    ALPHA0,
    D_C,
    ETA,
    FIRST_I,
    Data,
    Tape,
    alpha,
    blank_tape,
    log_poisson,
    log_prior,
    log_transitions,
)
from sihc.dynamics import step
from sihc.model import PaperModel
from sihc.special import log_gamma_and_slope, normal_cdf
from sihc.whitening import whiten

SEQUENTIAL_SHARE = 0.9
PROPOSALS = 2  # For each parameter in each sweep, as in the authors' scripts.
TRIES = 100  # At a positive proposal. Each succeeds with a probability over a half.
AUTHORS_START = (1.0, 0.0, 30.0, 5.1)
AUTHORS_SD, AUTHORS_LOG_SD = 0.01, math.log(1.01)  # Their proposals for Omega, and for I.
BLOCK = 100  # Sweeps between adaptations, and between updates of the progress bar.


@inner_kernel
def _log_factorial(x: float) -> float:
    return log_gamma_and_slope(x + 1)[0]  # Several times quicker than math.lgamma.


@inner_kernel
def _accept(log_ratio: float, rng: Any) -> bool:
    return math.log(rng.random()) < log_ratio


@kernel
def _log_gamma_density(x: float, shape: float, rate: float) -> float:
    return shape * math.log(rate) + (shape - 1) * math.log(x) - rate * x - _log_factorial(shape - 1)


@kernel
def _overwrite(theta: Array, proposal: Array) -> None:
    for k in range(len(theta)):
        theta[k] = proposal[k]


@kernel
def update_omega(
    theta: Array, current: float, data: Data, sds: Array, accepted: Array, tape: Tape, rng: Any
) -> float:
    """Algorithm 1. Like the authors' scripts, it walks on 1 / D_C."""
    for k in range(FIRST_I):
        if k != ETA and data.priors[k, 1] == 0.0:
            continue
        for _ in range(PROPOSALS):
            old = theta[k]
            here, there = 1 / old if k == D_C else old, -1.0
            for _ in range(TRIES):
                there = here + sds[k] * rng.standard_normal()
                if there > 0:
                    break
            if not there > 0 or (k == ETA and there >= 1):
                continue
            theta[k] = 1 / there if k == D_C else there
            # Correction 1: H follows the proposed Omega, inside `log_transitions`.
            proposed = log_transitions(theta, data, tape)
            log_ratio = proposed + log_prior(k, theta[k], data.priors)[0]
            log_ratio -= current + log_prior(k, old, data.priors)[0]
            # Correction 2: a truncated normal proposal is not symmetric.
            log_ratio += math.log(normal_cdf(here / sds[k]) / normal_cdf(there / sds[k]))
            if k == D_C:
                log_ratio += 2 * math.log(theta[k] / old)  # The Jacobian of the reciprocal.
            if _accept(log_ratio, rng):
                current = proposed
                accepted[k] += 1 / PROPOSALS
            else:
                theta[k] = old
    return current


@kernel
def update_first_day(theta: Array, current: float, data: Data, tape: Tape, rng: Any) -> float:
    """Algorithm 2: propose I_1 from the Gamma approximation to its full conditional."""
    shape = theta[FIRST_I + 1] + 1
    rate = math.exp(theta[ALPHA0] - 1 / theta[D_C] - data.heal_rate)
    old, new = theta[FIRST_I], rng.standard_gamma(shape) / rate
    theta[FIRST_I] = new
    proposed = log_transitions(theta, data, tape)  # Correction 1: I_1 moves every later H.
    log_ratio = proposed - current
    log_ratio += log_prior(FIRST_I, new, data.priors)[0] - log_prior(FIRST_I, old, data.priors)[0]
    log_ratio += _log_gamma_density(old, shape, rate) - _log_gamma_density(new, shape, rate)
    if _accept(log_ratio, rng):
        return proposed
    theta[FIRST_I] = old
    return current


@inner_kernel
def _advance_day(
    t: int, i: float, healed: float, theta: Array, data: Data, tape: Tape
) -> tuple[float, float, float]:
    """The next day's mean I, its H and its mean C. `tape` holds the current alpha."""
    s = data.population - i - healed - data.confirmed[t]
    contact = tape.alpha[t] / data.population
    new_i, new_h, new_c = step(s, i, contact, 1 / theta[D_C], data.heal_rate)
    return i + new_i - new_h - new_c, healed + new_h, data.confirmed[t] + new_c


@inner_kernel
def _local_day(t: int, i: float, theta: Array, data: Data, tape: Tape) -> tuple[float, float]:
    """The next day's mean I and log probability of C, in the surrogate where H follows C alone."""
    healed = (data.confirmed[t] - data.confirmed[0]) * theta[D_C] * data.heal_rate
    mean_i, _, mean_c = _advance_day(t, i, healed, theta, data, tape)
    return mean_i, log_poisson(data.confirmed[t + 1], mean_c)


@kernel
def update_sequentially(
    theta: Array, current: float, data: Data, sds: Array, accepted: Array, tape: Tape, rng: Any
) -> float:
    """The first branch of Algorithm 3: move each I_t in turn, by a log-normal step.

    Correction 3: the printed ratio looks at days t - 1 to t + 1, but I_t also moves every later
    H. So the scan runs on a surrogate in which H is tied to C, where the printed ratio is exact,
    and one last Metropolis step accepts the whole scan under the true posterior.
    """
    proposal, last = theta.copy(), len(data.confirmed) - 1
    infectious = proposal[FIRST_I:]
    mean_i, log_mass_c = np.empty(last), np.empty(last)
    for t in range(last):
        tape.alpha[t] = alpha(t + 1.0, theta, data.d)
        mean_i[t], log_mass_c[t] = _local_day(t, infectious[t], theta, data, tape)
    surrogate_change = 0.0
    forwards = rng.random() < 0.5  # The last step needs a reversible scan.
    for n in range(last):
        t = n + 1 if forwards else last - n
        old, log_step = infectious[t], sds[FIRST_I + t] * rng.standard_normal()
        new = old * math.exp(log_step)
        change = log_poisson(new, mean_i[t - 1]) - log_poisson(old, mean_i[t - 1])
        new_mean, new_mass = 0.0, 0.0
        if t < last:  # Correction 4: I_T is continuous too, so it walks like the rest.
            new_mean, new_mass = _local_day(t, new, theta, data, tape)
            change += log_poisson(infectious[t + 1], new_mean) + new_mass
            change -= log_poisson(infectious[t + 1], mean_i[t]) + log_mass_c[t]
        if _accept(change + _log_factorial(old) - _log_factorial(new) + log_step, rng):
            infectious[t] = new
            surrogate_change += change
            accepted[FIRST_I + t] += 1 / SEQUENTIAL_SHARE
            if t < last:
                mean_i[t], log_mass_c[t] = new_mean, new_mass
    proposed = log_transitions(proposal, data, tape)
    if _accept(proposed - current - surrogate_change, rng):
        _overwrite(theta, proposal)
        return proposed
    return current


@kernel
def update_as_group(theta: Array, current: float, data: Data, tape: Tape, rng: Any) -> float:
    """The second branch of Algorithm 3: propose a whole path of I from the model itself.

    Correction 4: Poisson draws are whole numbers, which a continuous I never returns to. A Gamma
    with nearly the same mean and variance replaces them, and its density enters the ratio.
    """
    proposal, healed, log_ratio = theta.copy(), 0.0, 0.0
    log_transitions(theta, data, tape)  # Puts the current path's means on the tape.
    for t in range(len(data.confirmed) - 1):
        mean_i, healed, _ = _advance_day(t, proposal[FIRST_I + t], healed, theta, data, tape)
        if not mean_i > 0:
            return current
        old, new = theta[FIRST_I + t + 1], rng.standard_gamma(mean_i + 0.5)
        proposal[FIRST_I + t + 1] = new
        log_ratio += _log_gamma_density(old, tape.mean_i[t] + 0.5, 1.0) + _log_factorial(old)
        log_ratio -= _log_gamma_density(new, mean_i + 0.5, 1.0) + _log_factorial(new)
    proposed = log_transitions(proposal, data, tape)
    if _accept(log_ratio + proposed - current, rng):
        _overwrite(theta, proposal)
        return proposed
    return current


@kernel
def sweep(theta: Array, data: Data, sds: Array, sweeps: int, rng: Any) -> Array:
    """Update `theta` in place. Returns each proposal's acceptance count."""
    accepted, tape = np.zeros(len(theta)), blank_tape(data)
    current = log_transitions(theta, data, tape)
    for _ in range(sweeps):
        current = update_omega(theta, current, data, sds, accepted, tape, rng)
        current = update_first_day(theta, current, data, tape, rng)
        if rng.random() < SEQUENTIAL_SHARE:
            current = update_sequentially(theta, current, data, sds, accepted, tape, rng)
        else:
            current = update_as_group(theta, current, data, tape, rng)
    return accepted


def sample_gibbs(model: PaperModel, run: Run, thin: int = 10, as_authors: bool = False) -> Samples:
    """Draw Omega and I. `run` counts kept iterations, each of `thin` sweeps.

    Chains start dispersed, and warm-up tunes each proposal to 44% acceptance. With `as_authors`
    they instead share the start and the fixed proposals of the authors' scripts.
    """
    data, generators, total = model.data, run.generators(), run.warmup + run.draws
    if as_authors:
        starts = np.tile(model.first_guess(), (run.chains, 1))
        starts[:, :FIRST_I] = AUTHORS_START
    else:
        target = model.target()
        space = whiten(target)
        z = np.array([space.dispersed_start(target, rng) for rng in generators])
        starts = model.constrain(space.centre + z @ space.factor.T)
    draws = np.empty((run.chains, total, starts.shape[1]))
    block = max(BLOCK // thin, 1)

    def chain(k: int) -> Iterator[int]:
        theta, accepted = starts[k], np.zeros(starts.shape[1])
        sds = np.where(np.arange(len(theta)) < FIRST_I, AUTHORS_SD, AUTHORS_LOG_SD)
        for n in range(total):
            accepted += sweep(theta, data, sds, thin, generators[k])
            draws[k, n] = theta
            if (n + 1) % block == 0:
                if n < run.warmup and not as_authors:
                    sds *= np.exp(accepted / (block * thin) - 0.44)
                accepted[:] = 0
                yield block * thin
        yield total % block * thin

    run_chains(chain, run, total * thin, "Gibbs")
    return Samples(draws[:, run.warmup :])
