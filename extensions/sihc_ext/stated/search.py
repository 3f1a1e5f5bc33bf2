"""Get a stated model ready for NUTS: find its mode, the steps that its rates need, and its shape.

None of this is the answer. It has seeds of its own, and chooses only the sampler's coordinates and
the accuracy of the integration.
"""

from dataclasses import replace

import numpy as np

from sihc.chains import Draws, Run, Target, one_blas_thread
from sihc.compiling import Array
from sihc.counts import DAY
from sihc.fitting import HALVINGS
from sihc.integrators import Limits
from sihc.nuts import sample_nuts
from sihc.whitening import Whitening, find_mode, whiten
from sihc_ext.stated.bound import BoundModel
from sihc_ext.stated.density import Density
from sihc_ext.stated.epidemic import at_draws
from sihc_ext.stated.numbers import plain
from sihc_ext.stated.statement import MOST_STEPS, ModelError

GUESSES, CLIMBS, CLIMB_ITERATIONS = 500, 3, 60
# The error of a day's flow, as a share of it: at the mode, and in all but the extreme draws.
TOLERANCE, TOLERANCE_OF_DRAWS = 1e-3, 1e-2
PILOT = Run(warmup=40, draws=100, chains=2, seed=0, progress=False)
PILOT_LIMITS = Limits(max_num_doublings=6, halvings=HALVINGS)
MOST_PILOTS = 6
SETTLED = 2.0  # The pilots end once they change no direction's sd by more than this factor.


def _integration_error(model: BoundModel, draws: Draws, steps: int) -> float:
    """How far steps of half the length move a typical day's flow, by the worst route."""
    epidemic, floor = at_draws(model, draws, steps), 1e-9 * model.population
    errors = dict.fromkeys(model.structure.routes, 0.0)
    for t, state, _, flows in epidemic.without_noise(model.days):
        for route, finer in epidemic.day(t, state, finer=2)[1].items():
            errors[route] += plain(abs(flows[route] - finer) / (abs(finer) + floor))
    worst = np.nan_to_num(np.max(np.broadcast_arrays(*errors.values()), axis=0), nan=1e9)
    return float(np.quantile(worst, 0.95)) / (model.days - 1)


def steps_needed(
    model: BoundModel, draws: Draws, steps: int, tolerance: float = TOLERANCE_OF_DRAWS
) -> int:
    """The Runge-Kutta steps in a day for these draws: `steps`, doubled until they are enough."""
    if model.statement.discrete_time or model.statement.steps_per_day:
        return model.statement.steps_per_day or 1
    while steps < MOST_STEPS and not _integration_error(model, draws, steps) < tolerance:
        steps *= 2
    return steps


def _highest(target: Target, guesses: Array) -> Array | None:
    """The highest of the modes that the best guesses lead to, or None if all are impossible."""
    heights = np.array([target.evaluate(x)[0] for x in guesses])
    best = [k for k in np.argsort(-heights)[:CLIMBS] if np.isfinite(heights[k])]
    modes = [find_mode(target._replace(start=guesses[k]), CLIMB_ITERATIONS) for k in best]
    return max(modes, key=lambda x: target.evaluate(x)[0], default=None)


def _smooth_mode(model: BoundModel) -> tuple[Density, Target]:
    """The density without latent noise, and its target, which starts at its mode."""
    steps = model.statement.steps_per_day or 1
    guesses = Density(model, steps, is_noisy=False, has_fixed_sds=True).guesses(GUESSES)
    for _ in range(MOST_STEPS.bit_length()):  # The steps at least double each time.
        density = Density(model, steps, is_noisy=False, has_fixed_sds=True)
        middle = np.median(guesses, axis=0)
        mode = _highest(target := density.target(middle), guesses)
        draws = density.unpack((middle if mode is None else mode)[None])
        if steps == (steps := steps_needed(model, draws, steps, TOLERANCE)):
            break
    if mode is None:
        values = ", ".join(f"{name} = {x[0]:.3g}" for name, x in draws.items() if x.ndim == 1)
        raise ModelError(
            f"Its density is zero at the start ({values}), first for {density.first_impossible(middle)}"
            f", and at {GUESSES} other draws from its priors. Check that no rate or mean is negative, "
            "zero or blank there.",
            "noise",
        )
    if steps == MOST_STEPS and _integration_error(model, draws, steps) > TOLERANCE_OF_DRAWS:
        raise ModelError(f"Its rates are too quick for {MOST_STEPS} steps a day.", "rates")
    for t, _, after, _ in at_draws(model, draws, steps).without_noise(model.days):
        if emptied := [x for x in after if np.any(plain(after[x]) < -1e-6 * model.population)]:
            raise ModelError(overdrawn(emptied[0], model, t), "rates")
    return density, target._replace(start=mode)


def overdrawn(name: str, model: BoundModel, t: int) -> str:
    return (
        f"By {model.first_date + t * DAY:%Y-%m-%d} it takes more people out of {name} than are "
        "there. Check that infection is divided by p.N, and that each flow stops as its source empties."
    )


def _root(matrix: Array, power: float = 0.5) -> Array:
    values, axes = np.linalg.eigh(matrix)
    return axes * np.maximum(values, 1e-12) ** power @ axes.T


def _reshaped(target: Target, space: Whitening, x: Array) -> tuple[Whitening, float]:
    """The whitening that suits the draws x, and the largest factor by which it changes an sd.

    For a normal posterior, the covariance of the gradients is the inverse of that of the draws.
    The geometric mean of the two estimates is then exact, even from very few draws.
    """
    z = np.linalg.solve(space.factor, (x - space.centre).T)
    slopes = np.array([target.evaluate(point)[1] for point in x]) @ space.factor
    ridge = 0.01 * np.eye(len(z))  # Directions that the draws say nothing of stay as they are.
    of_draws, of_slopes = np.cov(z) + ridge, np.cov(slopes.T) + ridge
    root, inverse_root = _root(of_slopes), _root(of_slopes, -0.5)
    change = _root(inverse_root @ _root(root @ of_draws @ root) @ inverse_root)
    sds, middle = np.linalg.eigvalsh(change), x.mean(axis=0)
    # The mean of a curved posterior can lie outside it, and chains start around the centre.
    heights = [target.evaluate(point)[0] for point in x]
    centre = middle if target.evaluate(middle)[0] > min(heights) else x[np.argmax(heights)]
    return Whitening(centre, space.factor @ change), max(sds.max(), 1 / sds.min())


def prepared(model: BoundModel) -> tuple[Density, Target]:
    """The density, and its target with the coordinates in which it is nearly a standard normal.

    The curvature at the mode misleads where that is on a kink, or where the posterior is skewed.
    So short pilot runs correct it.
    """
    with one_blas_thread():
        density, target = _smooth_mode(model)
        if model.outline.latent:
            density, start = density.with_noise(target.start)
            target = density.target(start)
        space, density = whiten(target), replace(density, has_fixed_sds=False)
        if model.priors.keys() - model.statement.priors:  # The sd of a vector.
            target = density.target(target.start)
        for _ in range(MOST_PILOTS):
            pilot = sample_nuts(target._replace(space=space), PILOT, 0.8, limits=PILOT_LIMITS)
            space, change = _reshaped(target, space, x := np.concatenate(pilot.draws))
            if change < SETTLED:
                break
    if (steps := steps_needed(model, density.unpack(x), density.steps)) > density.steps:
        density = replace(density, steps=steps)
        target = density.target(target.start)
    return density, target._replace(space=space)
