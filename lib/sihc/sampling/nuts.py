"""The No-U-Turn Sampler, in whitened coordinates. It knows only a log density.

Hoffman and Gelman (arXiv:1111.4246) give the trajectory and the step-size adaptation, and
Betancourt (arXiv:1701.02434) the multinomial choice of a point on the trajectory. Bou-Rabee et al.
(arXiv:2506.18746) show how a step can be halved where the density bends sharply, and Shahbaba et al.
(arXiv:1106.5941) how to split off the motion under a normal density, which is an exact rotation.
"""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numba
import numpy as np

from sihc.models.base import Target
from sihc.sampling.chains import Run, Samples, run_chains
from sihc.sampling.diagnostics import MAX_DEPTH
from sihc.sampling.whitening import Whitening, whiten
from sihc.support.compiling import Array, inner_kernel, kernel

ORIGIN = 2**MAX_DEPTH  # The row where a trajectory starts, with room to grow either way.
SPARE = 2 * ORIGIN + 1  # The last row, for trying a step backward.
HALVE_AT = 1.0  # The energy error in one step beyond which it is halved, where that is allowed.
# Under a normal density, a quarter turn gives an independent point. A half turn only mirrors it.
LONGEST_SPLIT_STEP, SPLIT_DURATION, SPLIT_TRAJECTORIES = math.pi / 4, 1.8, 2
DIVERGENCE = 1000.0  # An energy error that only a failing integrator makes.
BLOCK = 100  # Iterations between updates of the progress bar.


class Stats(NamedTuple):
    """One value for each iteration, under ArviZ's names."""

    lp: Array
    acceptance_rate: Array
    n_steps: Array
    diverging: Array
    step_size: Array
    energy: Array


class Tuner(NamedTuple):
    """The state of the step size's dual averaging."""

    iterations: float = 0.0
    mean_shortfall: float = 0.0  # Of the acceptance rate, under its target.
    log_step: float = -2.0
    averaged_log_step: float = -2.0


class Limits(NamedTuple):
    doublings: int = MAX_DEPTH  # Of a trajectory.
    halvings: int = 0  # Of a step.
    split: bool = False  # For a nearly normal target: a few short trajectories make each draw.


SHORT = Limits(doublings=4)


class Trajectory(NamedTuple):
    """One row for each point, in time order."""

    position: Array
    momentum: Array
    gradient: Array
    log_density: Array
    x: Array  # Scratch space for one point and its gradient, in the target's coordinates.
    x_gradient: Array
    limits: Limits


@kernel
def _evaluate(function: Any, data: Any, space: Whitening, path: Trajectory, row: int) -> None:
    if not len(space.factor):
        path.log_density[row] = function(path.position[row], path.gradient[row], data)
        return
    x, gradient = path.x, path.x_gradient
    np.dot(space.factor, path.position[row], x)
    for k in range(len(x)):
        x[k] += space.centre[k]
    path.log_density[row] = function(x, gradient, data)
    np.dot(gradient, space.factor, path.gradient[row])


@kernel
def _leapfrog(
    function: Any, data: Any, space: Whitening, path: Trajectory, old: int, new: int, step: float
) -> None:
    z, p, gradient = path.position, path.momentum, path.gradient
    normal = 1.0 * path.limits.split  # The share of a standard normal's pull that is exact.
    cos, sin = (math.cos(step), math.sin(step)) if normal else (1.0, step)
    for k in range(z.shape[1]):
        kicked = p[old, k] + 0.5 * step * (gradient[old, k] + normal * z[old, k])
        p[new, k] = cos * kicked - normal * sin * z[old, k]
        z[new, k] = cos * z[old, k] + sin * kicked
    _evaluate(function, data, space, path, new)
    for k in range(z.shape[1]):
        p[new, k] += 0.5 * step * (gradient[new, k] + normal * z[new, k])


@kernel
def _energy(path: Trajectory, row: int) -> float:
    return 0.5 * np.dot(path.momentum[row], path.momentum[row]) - path.log_density[row]


@kernel
def _fewest_halvings(
    function: Any, data: Any, space: Whitening, path: Trajectory, move: Any, most: int
) -> int:
    """Make the `move`, (old row, new row, step), in as few parts as keep the energy error small.

    Returns most + 1 if that takes more than `most` halvings.
    """
    old, new, step = move
    for halvings in range(most + 1):
        for part in range(2**halvings):
            _leapfrog(function, data, space, path, new if part else old, new, step / 2**halvings)
        if not path.limits.halvings or abs(_energy(path, new) - _energy(path, old)) < HALVE_AT:
            return halvings
    return most + 1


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
    function: Any, data: Any, space: Whitening, path: Trajectory, step: float, rng: Any
) -> tuple[int, float, int, bool]:
    """Double the trajectory until it turns. Returns (row, acceptance, steps, diverged)."""
    for k in range(path.momentum.shape[1]):
        path.momentum[ORIGIN, k] = rng.standard_normal()
    left = right = chosen = np.int64(ORIGIN).item()
    start_energy = _energy(path, chosen)
    log_weight, acceptance, steps = 0.0, 0.0, 0
    for depth in range(path.limits.doublings):
        direction = 1 if rng.random() < 0.5 else -1
        row = candidate = right if direction == 1 else left
        new_log_weight = -math.inf
        for leaf in range(1, 2**depth + 1):
            move = (row, row + direction, direction * step)
            halvings = _fewest_halvings(function, data, space, path, move, path.limits.halvings)
            row, steps = row + direction, steps + 1
            error = _energy(path, row) - start_energy
            if halvings > path.limits.halvings or not error < DIVERGENCE:
                return chosen, acceptance / steps, steps, True
            back = (row, np.int64(SPARE).item(), -direction * step)
            if not halvings:
                acceptance += min(1.0, math.exp(-error))
            elif _fewest_halvings(function, data, space, path, back, halvings - 1) < halvings:
                return chosen, acceptance / steps, steps, False  # The way back would differ.
            new_log_weight = np.logaddexp(new_log_weight, -error)
            if rng.random() < math.exp(-error - new_log_weight):
                candidate = row
            size = 2
            while leaf % size == 0:  # Every subtree that this leaf completes.
                if _turned(path, row - direction * (size - 1), row):
                    return chosen, acceptance / steps, steps, False
                size *= 2
        if rng.random() < math.exp(new_log_weight - log_weight):
            chosen = candidate
        log_weight = np.logaddexp(log_weight, new_log_weight)
        left, right = min(left, row), max(right, row)
        if (path.limits.split and steps * step > SPLIT_DURATION) or _turned(path, left, right):
            break
    return chosen, acceptance / steps, steps, False


@kernel
def _adapt(tuner: Tuner, shortfall: float) -> Tuner:
    n = tuner.iterations + 1
    mean = tuner.mean_shortfall + (shortfall - tuner.mean_shortfall) / (n + 10)
    log_step, averaged = -math.sqrt(n) / 0.05 * mean, tuner.averaged_log_step
    return Tuner(n, mean, log_step, averaged + n**-0.75 * (log_step - averaged))


@kernel
def advance_chain(
    function: Any,
    data: Any,
    space: Whitening,
    path: Trajectory,
    tuner: Tuner,
    target_acceptance: float,
    rng: Any,
    draws: Array,
    stats: Stats,
) -> Tuner:
    """Fill `draws` and `stats`. The step size adapts only when `target_acceptance` is above 0."""
    _evaluate(function, data, space, path, np.int64(ORIGIN).item())
    for n in range(len(draws)):
        step = math.exp(tuner.log_step if target_acceptance > 0 else tuner.averaged_log_step)
        step = min(step, LONGEST_SPLIT_STEP) if path.limits.split else step
        stats.n_steps[n] = stats.diverging[n] = acceptance = 0.0
        for _ in range(SPLIT_TRAJECTORIES if path.limits.split and not target_acceptance else 1):
            row, acceptance, steps, diverged = _transition(function, data, space, path, step, rng)
            stats.energy[n] = _energy(path, row)
            for k in range(draws.shape[1]):
                draws[n, k] = path.position[ORIGIN, k] = path.position[row, k]
                path.gradient[ORIGIN, k] = path.gradient[row, k]
            stats.lp[n] = path.log_density[ORIGIN] = path.log_density[row]
            stats.n_steps[n] += steps
            stats.diverging[n] = max(stats.diverging[n], 1.0 * diverged)
        stats.acceptance_rate[n], stats.step_size[n] = acceptance, step
        if target_acceptance > 0:
            tuner = _adapt(tuner, target_acceptance - acceptance)
    return tuner


def _compiled_for(target: Target, *others: Any) -> Any:
    """`advance_chain`, typed by the log density's signature and not its identity, so that it caches."""
    vector, data = numba.float64[::1], numba.typeof(target.data)
    function = numba.types.FunctionType(numba.float64(vector, vector, data))
    return advance_chain.compile((function, data, *map(numba.typeof, others)))  # type: ignore[attr-defined]


def sample_nuts(
    target: Target,
    run: Run,
    target_acceptance: float = 0.85,
    starts: Array | None = None,
    limits: Limits = Limits(),  # noqa: B008 (a tuple)
    budget: float = math.inf,
) -> Samples:
    """Draw from `target`. A higher `target_acceptance` takes smaller steps and diverges less.

    With `starts`, one for each chain, the target is taken to be nearly standard, and not whitened.
    `budget` is the mean number of steps that an iteration may take. A chain that has used it all
    finishes with short trajectories, so that a hopeless run ends soon.
    """
    space = whiten(target) if starts is None else Whitening.none(len(target.start))
    size, total, rows = len(target.start), run.warmup + run.draws, SPARE + 1
    z = np.empty((run.chains, total, size))
    stats = Stats(*np.empty((len(Stats._fields), run.chains, total)))
    generators = run.generators()

    def chain(k: int) -> Iterator[int]:
        position, momentum, gradient = np.empty((3, rows, size))
        x, x_gradient = np.zeros((2, size))
        path = Trajectory(position, momentum, gradient, np.empty(rows), x, x_gradient, limits)
        position[ORIGIN] = (
            space.dispersed_start(target, generators[k]) if starts is None else starts[k]
        )
        tuner, advance = Tuner(), None
        for first, last, aim in ((0, run.warmup, target_acceptance), (run.warmup, total, 0.0)):
            for start in range(first, last, BLOCK):
                block = slice(start, min(start + BLOCK, last))
                outputs = z[k, block], Stats(*(values[k, block] for values in stats))
                arguments = (space, path, tuner, float(aim), generators[k], *outputs)
                advance = advance or _compiled_for(target, *arguments)
                tuner = advance(target.function, target.data, *arguments)
                if stats.n_steps[k, : block.stop].sum() > budget * total:
                    path = path._replace(limits=SHORT)
                yield block.stop - block.start
        z[k] = space.place(z[k])

    run_chains(chain, run, total, "NUTS")
    kept = {name: values[:, run.warmup :] for name, values in stats._asdict().items()}
    return Samples(z[:, run.warmup :], kept, bool(stats.n_steps.sum(axis=1).max() > budget * total))
