"""A step for nearly normal posteriors (Shahbaba et al., arXiv:1106.5941).

    log density(z) = -z.z / 2 + rest(z)

Under the first term alone, (z, p) rotates, which can be done exactly. Only the gradient of the
rest, gradient + z, is left to give kicks. So the closer to normal, the longer a step can be.
"""

import math
from typing import Any

from sihc.sampling.leapfrog import Trajectory, _evaluate
from sihc.support.compiling import kernel

# Under a normal density, a quarter turn gives an independent point, and a half turn only mirrors it.
LONGEST_STEP = math.pi / 4
LONGEST_TRAJECTORY = 1.8  # In time, so a little over a quarter turn.
TRAJECTORIES_PER_DRAW = 2  # They are so short that two cost less than storing and checking a draw.


@kernel
def _split_step(
    function: Any, data: Any, path: Trajectory, old: int, new: int, step: float
) -> None:
    """Half a kick from the rest, a rotation, and half a kick: from row `old` into row `new`."""
    z, p, gradient = path.position, path.momentum, path.gradient
    cos, sin = math.cos(step), math.sin(step)
    for k in range(z.shape[1]):
        kicked = p[old, k] + 0.5 * step * (gradient[old, k] + z[old, k])
        p[new, k] = cos * kicked - sin * z[old, k]
        z[new, k] = cos * z[old, k] + sin * kicked
    _evaluate(function, data, path, new)
    for k in range(z.shape[1]):
        p[new, k] += 0.5 * step * (gradient[new, k] + z[new, k])
