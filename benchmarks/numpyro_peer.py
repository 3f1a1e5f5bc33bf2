"""The same posterior in JAX, sampled by NumPyro, as a yardstick."""

import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from joblib import cpu_count
from numpyro.infer import NUTS

from sihc.compiling import Array
from sihc.density import STEEPNESS
from sihc.model import PaperModel

jax.config.update("jax_enable_x64", True)


def log_density(model: PaperModel, vectorised: bool) -> Callable[[Any], Any]:
    """With `vectorised`, H comes from a fixed-point pass over all days, in place of a scan."""
    confirmed, population, d, heal_rate, _ = model.data
    days = jnp.arange(1.0, len(confirmed))

    def flows(s: Any, i: Any, contact: Any, confirm_rate: Any) -> Any:
        infected = person_days = 0.0
        s_k, i_k = s, i
        for weight, reach in ((1, 0.5), (2, 0.5), (2, 1.0), (1, 0.0)):
            flow = contact * s_k * i_k
            infected, person_days = infected + weight * flow / 6, person_days + weight * i_k / 6
            s_k, i_k = s - reach * flow, i + reach * (flow - (confirm_rate + heal_rate) * i_k)
        return jnp.stack([infected, heal_rate * person_days, confirm_rate * person_days])

    def density(x: Any) -> Any:
        alpha0, eta, m, d_c = jnp.exp(x[0]), jax.nn.sigmoid(x[1]), jnp.exp(x[2]), jnp.exp(x[3])
        root = jax.nn.softplus(x[4:])
        i = root**2
        left = jax.nn.sigmoid(-STEEPNESS * ((days - d) / m - 0.5))
        contact = alpha0 * (eta * left + 1 - eta) / population
        rest = population - i[:-1] - confirmed[:-1]
        if vectorised:
            guess = (confirmed[:-1] - confirmed[0]) * d_c * heal_rate
            healing = flows(rest - guess, i[:-1], contact, 1 / d_c)[1]
            moved = flows(rest - (jnp.cumsum(healing) - healing), i[:-1], contact, 1 / d_c)
        else:

            def day(healed: Any, row: Any) -> Any:
                today = flows(row[0] - healed, row[1], row[2], 1 / d_c)
                return healed + today[1], today

            moved = jax.lax.scan(day, 0.0, (rest, i[:-1], contact))[1].T
        mean_i, mean_c = i[:-1] + moved[0] - moved[1] - moved[2], confirmed[:-1] + moved[2]
        total = jnp.sum(i[1:] * jnp.log(mean_i) - mean_i - jax.lax.lgamma(i[1:] + 1))
        total += jnp.sum(confirmed[1:] * jnp.log(mean_c) - mean_c)
        for log_value, (centre, width) in ((x[2], model.priors.m), (x[3], model.priors.D_C)):
            total -= 0.5 * ((log_value - np.log(centre)) / width) ** 2
        jacobian = jnp.sum(jnp.log(root) + jax.nn.log_sigmoid(x[4:]))
        return total + jacobian + x[0] + jnp.log(eta * (1 - eta))

    return density


def sample(
    density: Callable[[Any], Any], starts: Array, warmup: int, draws: int, **options: Any
) -> tuple[Array, float, float]:
    """Draws [chain, draw, k], compile seconds and sampling seconds. Chains share the cores."""
    sampler = NUTS(potential_fn=lambda x: -density(x), **options)

    def chain(key: Any, start: Any) -> Any:
        def advance(state: Any, _: None) -> Any:
            state = sampler.sample(state, (), {})
            return state, state.z

        first = sampler.init(key, warmup, start, (), {})
        return jax.lax.scan(advance, first, length=warmup + draws)[1][warmup:]

    keys = list(jax.random.split(jax.random.key(1), len(starts)))
    began = time.perf_counter()
    compiled = jax.jit(chain).lower(keys[0], starts[0]).compile()
    ready = time.perf_counter()
    with ThreadPoolExecutor(cpu_count()) as pool:
        chains = list(pool.map(lambda key, x: np.asarray(compiled(key, x)), keys, starts))
    return np.array(chains), ready - began, time.perf_counter() - ready
