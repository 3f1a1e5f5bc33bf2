from pathlib import Path

import numpy as np

ROOT = Path(__file__).parents[1]


def assert_gradient(target, x, step=1e-4, tolerance=2e-4):
    """Compare the analytic gradient with central differences of the density."""
    value, gradient = target.evaluate(x)
    assert np.isfinite(value)
    differences = [
        (target.evaluate(x + h)[0] - target.evaluate(x - h)[0]) / (2 * step)
        for h in step * np.eye(len(x))
    ]
    np.testing.assert_allclose(gradient, differences, rtol=tolerance, atol=tolerance)
