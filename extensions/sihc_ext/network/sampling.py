"""Sample the network's posterior: pilot runs that improve the coordinates, and then the draws."""

from dataclasses import replace

import numpy as np

from sihc.chains import Run, Samples, Target, one_blas_thread
from sihc.compiling import Array
from sihc.errors import InputError
from sihc.integrators import Limits
from sihc.nuts import sample_nuts
from sihc.whitening import Whitening
from sihc_ext.network import guide
from sihc_ext.network.coordinates import Coordinates, log_density, place
from sihc_ext.network.model import NetworkModel

PILOT_WARMUP, PILOT_DRAWS = 25, (25, 25, 60, 200)
PILOT_ACCEPTANCE = 0.8
LIMITS, PILOT_LIMITS = Limits(halvings=8), Limits(max_num_doublings=6, halvings=3)


def in_coordinates(target: Target, space: Coordinates) -> Target:
    return Target(log_density, (tuple(space), target.data), np.zeros(len(target.start)))


def _placed(z: Array, space: Coordinates) -> Array:
    return np.array([[place(draw, space)[0] for draw in chain] for chain in z])


def _learn(model: NetworkModel, x: Array) -> tuple[Coordinates, Array]:
    """The coordinates that draws of x, [chain, draw, k], suggest, and each chain's last z in them."""
    space, z = guide.from_pilot(model.target(), model.data, np.concatenate(x))
    return space, z[x.shape[1] - 1 :: x.shape[1]]


def _tune(model: NetworkModel, run: Run) -> tuple[Coordinates, Array]:
    """As `_learn`, from pilot runs whose chains start dispersed."""
    target, rng = model.target(), np.random.default_rng(run.seed)
    space, origin = guide.at_mode(target, model.data), Whitening.none(len(target.start))
    first = in_coordinates(target, space)
    starts = np.array([origin.dispersed_start(first, rng) for _ in range(run.chains)])
    for draws in PILOT_DRAWS:
        pilot = replace(run, warmup=PILOT_WARMUP, draws=draws, seed=int(rng.integers(2**63)))
        samples = sample_nuts(
            in_coordinates(target, space), pilot, PILOT_ACCEPTANCE, starts, PILOT_LIMITS
        )
        space, starts = _learn(model, _placed(samples.draws, space))
    return space, starts


def sample_network(
    model: NetworkModel, run: Run, target_acceptance: float, earlier: Array | None = None
) -> Samples:
    """`earlier` draws of x take the place of the pilot runs."""
    with one_blas_thread():
        try:
            space, starts = _tune(model, run) if earlier is None else _learn(model, earlier)
        except np.linalg.LinAlgError as error:
            raise InputError(
                "The network model cannot follow these counts, so its sampler cannot be tuned. "
                "Check the counts and the populations, or fit fewer weeks."
            ) from error
        target = in_coordinates(model.target(), space)
        samples = sample_nuts(target, run, target_acceptance, starts, LIMITS)
        return Samples(_placed(samples.draws, space), samples.stats)
