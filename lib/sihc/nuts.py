"""The No-U-Turn Sampler, in whitened coordinates. It knows only a log density.

Hoffman and Gelman (arXiv:1111.4246) give the trajectory and the step-size adaptation, and
Betancourt (arXiv:1701.02434) the multinomial choice of a point on the trajectory.

    draw a momentum
    until the trajectory doubles back:
        double it, forward or backward at random
    choose one of its points, in proportion to exp(-energy)

Read `take_step` as one leapfrog step. `integrators.py` has two other kinds, which change nothing here.
"""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from sihc.chains import Run, Samples, Target, run_chains
from sihc.compiling import Array, inner_kernel, kernel, taking_a_density
from sihc.diagnostics import MAX_DEPTH
from sihc.integrators import (
    FAILED,
    IRREVERSIBLE,
    WHOLE,
    Limits,
    Trajectory,
    evaluate,
    hamiltonian,
    take_step,
)
from sihc.whitening import DISPERSION, Whitening, whiten

ORIGIN = 2**MAX_DEPTH  # The row where a trajectory starts, with room to grow either way.
ROWS = 2 * ORIGIN + 2  # The last is spare.
DIVERGENCE = 1000.0  # An energy error that only a failing integrator makes.
BLOCK = 100  # Iterations between updates of the progress bar.
PLAIN, SHORT = Limits(), Limits(max_num_doublings=4)


class Stats(NamedTuple):
    """One value for each draw, under ArviZ's names where it has them."""

    lp: Array
    acceptance_rate: Array
    n_steps: Array  # Every gradient that the draw took.
    diverging: Array
    step_size: Array
    energy: Array
    energy_change: Array  # Over the draw's last trajectory, from the one before it.
    reached_max_treedepth: Array
    irreversible: Array  # How many of its trajectories ended at a step that could not be undone.


class Transition(NamedTuple):
    """The outcome of one trajectory."""

    row: int  # Of the chosen point.
    acceptance: float  # The mean over the steps, which tunes their size.
    steps: int
    is_divergent: bool
    irreversible: bool


class Tuner(NamedTuple):
    """The state of the step size's dual averaging."""

    iterations: float = 0.0
    mean_shortfall: float = 0.0  # Of the acceptance rate, under its target.
    log_step: float = -2.0
    averaged_log_step: float = -2.0


@inner_kernel
def _turned(path: Trajectory, one_end: int, other_end: int) -> bool:
    """Whether a stretch has doubled back, overall or across the join of its two halves."""
    first, last = min(one_end, other_end), max(one_end, other_end)
    middle = (first + last) // 2
    for a, b in ((first, last), (first, middle + 1), (middle, last)):
        along_a, along_b = 0.0, 0.0
        for k in range(path.position.shape[1]):
            span = path.position[b, k] - path.position[a, k]
            along_a += span * path.momentum[a, k]
            along_b += span * path.momentum[b, k]
        if along_a < 0 or along_b < 0:
            return True
    return False


@kernel
def _transition(
    function: Any, data: Any, path: Trajectory, step: float, limits: Limits, rng: Any
) -> Transition:
    """Double the trajectory until it turns. A new half that fails or turns is thrown away whole."""
    for k in range(path.momentum.shape[1]):
        path.momentum[ORIGIN, k] = rng.standard_normal()
    left = right = chosen = np.int64(ORIGIN).item()  # A bare constant would compile callees twice.
    start_energy = hamiltonian(path, chosen)
    log_weight, acceptance, steps = 0.0, 0.0, 0
    for depth in range(limits.max_num_doublings):
        direction = 1 if rng.random() < 0.5 else -1
        row = candidate = right if direction == 1 else left
        new_log_weight = -math.inf
        for leaf in range(1, 2**depth + 1):
            outcome = take_step(
                function, data, path, (row, row + direction, direction * step), limits
            )
            row, steps = row + direction, steps + 1
            error = hamiltonian(path, row) - start_energy
            is_divergent = outcome == FAILED or not error < DIVERGENCE
            if is_divergent or outcome == IRREVERSIBLE:
                return Transition(chosen, acceptance / steps, steps, is_divergent, not is_divergent)
            if outcome == WHOLE:  # Any other step was too long, and counts as rejected.
                acceptance += min(1.0, math.exp(-error))
            new_log_weight = np.logaddexp(new_log_weight, -error)
            if rng.random() < math.exp(-error - new_log_weight):
                candidate = row
            size = 2
            while leaf % size == 0:  # Every subtree that this leaf completes.
                if _turned(path, row - direction * (size - 1), row):
                    return Transition(chosen, acceptance / steps, steps, False, False)
                size *= 2
        if rng.random() < math.exp(new_log_weight - log_weight):
            chosen = candidate
        log_weight = np.logaddexp(log_weight, new_log_weight)
        left, right = min(left, row), max(right, row)
        if steps * step > limits.longest_trajectory or _turned(path, left, right):
            break
    return Transition(chosen, acceptance / steps, steps, False, False)


@kernel
def _adapt(tuner: Tuner, shortfall: float) -> Tuner:
    """Dual averaging, with Hoffman and Gelman's t_0 = 10, gamma = 0.05 and kappa = 0.75."""
    n = tuner.iterations + 1
    mean = tuner.mean_shortfall + (shortfall - tuner.mean_shortfall) / (n + 10)
    log_step, averaged = -math.sqrt(n) / 0.05 * mean, tuner.averaged_log_step
    return Tuner(n, mean, log_step, averaged + n**-0.75 * (log_step - averaged))


@kernel
def _move_to(path: Trajectory, row: int) -> None:
    """Make `row` the origin of the next trajectory. It keeps its energy until a momentum is drawn."""
    path.log_density[ORIGIN] = path.log_density[row]
    for k in range(path.position.shape[1]):
        path.position[ORIGIN, k] = path.position[row, k]
        path.momentum[ORIGIN, k] = path.momentum[row, k]
        path.gradient[ORIGIN, k] = path.gradient[row, k]


@kernel
def advance_chain(
    function: Any,
    data: Any,
    path: Trajectory,
    limits: Limits,
    tuner: Tuner,
    target_acceptance: float,
    rng: Any,
    draws: Array,
    stats: Stats,
) -> Tuner:
    """Fill `draws` and `stats`, which start as zeros. With no `target_acceptance`, tuning is over."""
    origin, tuning = np.int64(ORIGIN).item(), target_acceptance > 0
    evaluate(function, data, path, origin)
    for n in range(len(draws)):
        log_step = tuner.log_step if tuning else tuner.averaged_log_step
        step = stats.step_size[n] = min(math.exp(log_step), limits.longest_step)
        trajectories, evaluated = 1 if tuning else limits.trajectories_per_draw, path.evaluations[0]
        for _ in range(trajectories):
            energy_before = hamiltonian(path, origin)
            moved = _transition(function, data, path, step, limits, rng)
            _move_to(path, moved.row)
            stats.energy[n] = hamiltonian(path, origin)
            stats.energy_change[n] = stats.energy[n] - energy_before
            stats.acceptance_rate[n] += moved.acceptance / trajectories
            stats.irreversible[n] += moved.irreversible
            if moved.is_divergent:
                stats.diverging[n] = 1
            if moved.steps == 2**MAX_DEPTH - 1:
                stats.reached_max_treedepth[n] = 1
        for k in range(draws.shape[1]):
            draws[n, k] = path.position[ORIGIN, k]
        stats.lp[n], stats.n_steps[n] = path.log_density[ORIGIN], path.evaluations[0] - evaluated
        if tuning:
            tuner = _adapt(tuner, target_acceptance - stats.acceptance_rate[n])
    return tuner


def _stranded(stats: Stats, warmup: int) -> list[int]:
    """The chains that warm-up left with tiny steps, at a density below all of the best chain's.

    A dispersed start can end in a crevice that holds next to no probability. A chain in a rival
    mode has steps or densities like the others', and is left for R-hat to report.
    """
    lp, step = stats.lp[:, warmup:], stats.step_size[:, -1]
    best = lp.mean(axis=1).argmax()
    return np.flatnonzero((step < step[best] / 10) & (lp[:, 0] < lp[best].min())).tolist()


def sample_nuts(
    target: Target,
    run: Run,
    target_acceptance: float = 0.85,
    starts: Array | None = None,
    limits: Limits = PLAIN,
    budget: float = math.inf,
) -> Samples:
    """Draw from `target`. A higher `target_acceptance` takes smaller steps and diverges less.

    With `starts`, one for each chain, the target is taken to be nearly standard, and not whitened.
    `budget` is the mean number of gradients that an iteration may take. A chain that has used it
    all finishes with short trajectories, so that a hopeless run ends soon. A chain that its
    dispersed start has stranded is run once more, from nearer the mode.
    """
    space = (
        (target.space or whiten(target)) if starts is None else Whitening.none(len(target.start))
    )
    total, generators = run.warmup + run.draws, run.generators()
    z = np.empty((run.chains, total, len(target.start)))
    stats = Stats(*np.zeros((len(Stats._fields), run.chains, total)))

    def over_budget(k: int) -> bool:
        return bool(stats.n_steps[k].sum() > budget * total)

    def chain(k: int, dispersion: float = DISPERSION) -> Iterator[int]:
        path, rng, tuner = Trajectory.blank(ROWS, space), generators[k], Tuner()
        path.position[ORIGIN] = (
            space.dispersed_start(target, rng, dispersion) if starts is None else starts[k]
        )
        path.momentum[ORIGIN] = 0.0
        for values in stats:
            values[k] = 0.0
        advance = taking_a_density(advance_chain, target.function, target.data)
        for first, last, aim in ((0, run.warmup, target_acceptance), (run.warmup, total, 0.0)):
            for start in range(first, last, BLOCK):
                block = slice(start, min(start + BLOCK, last))
                allowed = SHORT if over_budget(k) else limits.completed()
                outputs = z[k, block], Stats(*(values[k, block] for values in stats))
                tuner = advance(path, allowed, tuner, float(aim), rng, *outputs)
                yield block.stop - block.start
        z[k] = space.place(z[k])

    run_chains(chain, run, total, "NUTS")
    if starts is None and (stranded := _stranded(stats, run.warmup)):
        run_chains(lambda k: chain(k, dispersion=1.0), run, total, "NUTS again", stranded)
    kept = {name: values[:, run.warmup :] for name, values in stats._asdict().items()}
    return Samples(z[:, run.warmup :], kept, any(map(over_budget, range(run.chains))))
