"""Find the mode, and the linear map that makes the posterior nearly a standard normal there.

This is what makes NUTS quick on these models: after it, some seven leapfrog steps give a nearly
independent draw. The Gaussian at the mode is only a change of coordinates, never the answer.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.linalg import LinAlgError, cho_factor, cho_solve

from sihc.chains import Target, one_blas_thread
from sihc.compiling import Array
from sihc.errors import InputError

STEP = 1e-5
SHRINKINGS = 200
DISPERSION = 2.0  # Chains start this many times wider than the Gaussian at the mode.


class Whitening(NamedTuple):
    """x = centre + factor @ z, where z is close to a standard normal."""

    centre: Array
    factor: Array  # Empty for a target that is nearly standard as it is. Then x = z.

    @classmethod
    def none(cls, size: int) -> "Whitening":
        return cls(np.zeros(size), np.empty((0, 0)))

    def place(self, z: Array) -> Array:
        """The x of one z, or of each row."""
        return self.centre + z @ self.factor.T if self.factor.size else z

    def dispersed_start(
        self, target: Target, rng: np.random.Generator, dispersion: float = DISPERSION
    ) -> Array:
        """A z that is overdispersed, so that R-hat can tell when the chains have not mixed."""
        z = dispersion * rng.standard_normal(len(self.centre))
        floor = target.evaluate(self.centre)[0] - 5 * dispersion**2 * (len(z) + 10)
        for _ in range(SHRINKINGS):
            if target.evaluate(self.place(z))[0] > floor:
                return z
            z *= 0.8
        raise InputError(
            "No chain can start: the model gives these data no probability near its centre."
        )


def curvature(target: Target, x: Array) -> Array:
    """Minus the Hessian, by central differences of the analytic gradient."""
    rows = [target.evaluate(x - h)[1] - target.evaluate(x + h)[1] for h in STEP * np.eye(len(x))]
    matrix = np.nan_to_num(np.array(rows) / (2 * STEP))
    return (matrix + matrix.T) / 2


def find_mode(
    target: Target, iterations: int, metric: Callable[[Target, Array], Array] = curvature
) -> Array:
    """Newton's method with Levenberg-Marquardt damping.

    scipy's trust-region methods stop when a trial point has no density, which happens here
    whenever a step overshoots the population.
    """
    x, damping = target.start, 1e-3
    value, gradient = target.evaluate(x)
    if not np.isfinite(value):
        raise InputError("The model gives these data no probability at its starting values.")
    for _ in range(iterations):
        matrix = metric(target, x)
        scale = np.diag(np.abs(np.diag(matrix)) + 0.1)
        while damping < 1e12:  # Bounded, since it grows fivefold from at least 1e-300.
            try:
                trial = x + cho_solve(cho_factor(matrix + damping * scale), gradient)
                new_value, new_gradient = target.evaluate(trial)
                if new_value >= value and np.isfinite(new_gradient).all():
                    break
            except LinAlgError:
                pass
            damping *= 5
        else:
            break
        gain, x, value, gradient = new_value - value, trial, new_value, new_gradient
        if gain == 0 or (gain < 1e-4 and damping < 1e-5):
            break
        damping = max(damping / 10, 1e-300)
    return x


def whiten(target: Target) -> Whitening:
    """The coordinates in which the Laplace approximation to `target` is a standard normal."""
    with one_blas_thread():
        mode = find_mode(target, 200)
        precisions, axes = np.linalg.eigh(curvature(target, mode))
    factor = axes * np.maximum(np.abs(precisions), 1e-8) ** -0.5
    # A direction can be flat at the mode and steep nearby. One sd should lower the log density by 0.5.
    floor = target.evaluate(mode)[0] - 2.0
    for axis in factor.T:
        for _ in range(SHRINKINGS):
            if max(target.evaluate(mode + side * axis)[0] for side in (-1, 1)) > floor:
                break
            axis *= 0.7
        else:
            raise InputError("The posterior has no width at its mode, so it cannot be sampled.")
    return Whitening(mode, np.ascontiguousarray(factor))
