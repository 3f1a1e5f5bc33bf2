"""Learn the coordinates of `coordinates.py`: first from the mode, and then from pilot draws."""

import math

import numpy as np
from scipy import linalg

from sihc.chains import Target
from sihc.compiling import Array
from sihc.whitening import find_mode
from sihc_ext.network.coordinates import FEATURES, SCALES, Coordinates, features
from sihc_ext.network.density import LEVEL_SD, OWN_LEVEL, SIZE, WOBBLE_SD, Data, expected_reports

SCORING_STEPS = 30
STEP = 1e-6
FIRST_SCALE_SD = 0.15
INFORMED_DRAWS = 4  # At low movement, and again at high movement.
RIDGE = 3.0  # In draws. It keeps a short pilot from finding curves in noise.


def _governors(data: Data) -> Array:
    """[scale, other]: 1 where that scale is the log of that unknown's prior sd."""
    row = np.zeros((SCALES, OWN_LEVEL + data.own_basis.shape[1]))
    row[LEVEL_SD, OWN_LEVEL], row[WOBBLE_SD, OWN_LEVEL + 1 :] = 1, 1
    shared = np.zeros((SCALES, len(data.priors) - SCALES))
    return np.hstack([shared, np.tile(row, len(data.first_cases))])


def information(x: Array, data: Data) -> Array:
    """Fisher's information on the other unknowns, with their priors', given the scales.

    Unlike minus the Hessian, it is positive definite everywhere.
    """
    means, slopes = expected_reports(x, data), np.empty((len(x) - SCALES, len(data.reports)))
    for k in range(len(slopes)):
        nudged = x.copy()
        nudged[SCALES + k] += STEP
        slopes[k] = expected_reports(nudged, data) - means
    slopes /= STEP * np.sqrt(means + means**2 / (math.exp(x[SIZE]) * data.reports[:, 2]))
    priors = np.exp(-2 * x[:SCALES] @ _governors(data))
    priors[: len(data.priors) - SCALES] = data.priors[SCALES:, 1] ** -2
    return slopes @ slopes.T + np.diag(priors)


def at_mode(target: Target, data: Data) -> Coordinates:
    """The scales are held at their start, since the joint mode would shrink the sds to zero."""

    def metric(_: Target, x: Array) -> Array:
        return linalg.block_diag(1e30 * np.eye(SCALES), information(x, data))

    mode = find_mode(target, SCORING_STEPS, metric)
    follow = np.zeros((FEATURES, len(mode) - SCALES))
    follow[0], nothing = mode[SCALES:], np.zeros_like(follow[:SCALES])
    root = linalg.cholesky(information(mode, data), lower=True)
    axes = linalg.solve_triangular(root, np.eye(len(root)), lower=True).astype(np.float32, "C")
    return Coordinates(
        mode[:SCALES], FIRST_SCALE_SD * np.eye(SCALES), follow, axes, nothing, nothing
    )


def _regress(values: np.ndarray, on: Array) -> np.ndarray:
    """Ridge regression, in which the first column of `on` is the constant."""
    penalty = RIDGE * np.diag(np.arange(on.shape[1]) > 0)
    return np.linalg.solve(on.T @ on + penalty, on.T @ values)


def from_pilot(target: Target, data: Data, draws: Array) -> tuple[Coordinates, Array]:
    """Better coordinates from `draws` of x, [draw, k], and the draws' z in them.

    A draw's gradient says as much as the draw: for a normal, it points at the mean, and its sd is
    one over the normal's. Using both takes away most of a short pilot's noise.
    """
    scales, governors = draws[:, :SCALES], _governors(data)
    centre = scales.mean(axis=0)
    covariance = np.cov(scales.T) + 1e-4 * np.eye(SCALES)
    root = np.ascontiguousarray(linalg.cholesky(covariance, lower=True))
    z_scales = np.ascontiguousarray(np.linalg.solve(root, (scales - centre).T).T)
    f = np.array([features(z) for z in z_scales])

    by_movement = np.argsort(scales[:, 0])
    chosen = by_movement[np.linspace(0, len(draws) - 1, 2 * INFORMED_DRAWS + 2, dtype=int)[1:-1]]
    low, high = (
        np.mean([information(x, data) for x in half], axis=0) for half in np.split(draws[chosen], 2)
    )
    precision = (low + high) / 2
    # Rows of unit length under the precision, along each of which movement is only a stretch.
    axes = linalg.eigh(high - low, precision)[1].T
    # A weight that the data hardly inform follows its sd, and one that they pin down does not.
    pooling = governors * np.minimum(np.sum(axes**2, axis=0) / np.exp(2 * centre @ governors), 1)
    pooled = np.exp((scales - centre) @ pooling)
    others = draws[:, SCALES:] / pooled
    gradients = np.array([target.evaluate(x)[1][SCALES:] for x in draws]) * pooled @ axes.T

    follow = _regress(others + gradients @ axes, f)
    along = (others - f @ follow) @ precision @ axes.T
    excess = along**2 / np.mean(along**2, axis=0) - gradients**2 / np.mean(gradients**2, axis=0)
    stretch = _regress(excess / 4, f[:, : SCALES + 1])[1:]
    stretched = np.exp(f[:, 1 : SCALES + 1] @ stretch)
    sds = np.sqrt((along / stretched).std(axis=0) / (gradients * stretched).std(axis=0))
    scaled = np.array(sds[:, None] * axes, np.float32, order="C")
    space = Coordinates(centre, root, follow, scaled, stretch, pooling)
    return space, np.hstack([z_scales, along / stretched / sds])
