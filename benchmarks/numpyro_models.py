"""examples/models/boarding_school.py and drifting.py, as a NumPyro user would state them.

    python benchmarks/numpyro_models.py NAME DATA.csv DRAWS.npz DRAWS_PER_CHAIN

The priors, the Runge-Kutta steps and the likelihood are ours, and the chains share the cores.
"""

import sys
from typing import Any

import numpy as np
import numpyro
import numpyro.distributions as dist
from jax import lax, nn, random
from jax import numpy as jnp
from numpyro.infer import MCMC, NUTS, init_to_value

numpyro.set_host_device_count(4)
numpyro.enable_x64()
STARTS = {  # Near the posterior, at no charge.
    "boarding_school": {"beta": 1.7, "gamma": 0.5, "dispersion": 0.1},
    "drifting": {
        "alpha0": 0.7,
        "eta": 0.5,
        "m": 30,
        "D_C": 5.1,
        "I_1": 700,
        "drift_sd": 0.15,
        "size": 15,
    }
    | {"log_alpha": np.log([0.7, 0.4, 0.33, 0.29, 0.27, 0.26, 0.25, 0.25, 0.26, 0.26, 0.26])},
}


def runge_kutta(slope: Any, x: Any, step: float) -> Any:
    k1 = slope(x)
    k2 = slope(x + step / 2 * k1)
    k3 = slope(x + step / 2 * k2)
    return x + step / 6 * (k1 + 2 * (k2 + k3) + slope(x + step * k3))


def boarding_school(in_bed: Any) -> None:
    beta = numpyro.sample("beta", dist.TruncatedNormal(2, 1, low=0))
    gamma = numpyro.sample("gamma", dist.TruncatedNormal(0.4, 0.5, low=0))
    dispersion = numpyro.sample("dispersion", dist.Exponential(5))

    def slope(x: Any) -> Any:
        infections = beta * x[0] * x[1] / 763
        return jnp.stack([-infections, infections - gamma * x[1]])

    def half_day(x: Any, _: None) -> Any:
        return (after := runge_kutta(slope, x, 0.5)), after[1]

    infectious = lax.scan(half_day, jnp.array([762.0, 1.0]), length=2 * len(in_bed))[1][1::2]
    numpyro.sample("in_bed", dist.NegativeBinomial2(infectious, 1 / dispersion), obs=in_bed)


def drifting(cases: Any) -> None:
    """New York, whose order is of day 8."""
    population, d, t = 19_798_228, 8, jnp.arange(1, len(cases) + 1)
    alpha0 = numpyro.sample("alpha0", dist.LogNormal(np.log(0.45), 0.5))
    eta = numpyro.sample("eta", dist.Beta(1, 1))
    m = numpyro.sample("m", dist.LogNormal(np.log(30), np.log(1.05)))
    d_c = numpyro.sample("D_C", dist.LogNormal(np.log(5.1), np.log(1.05)))
    first = numpyro.sample("I_1", dist.LogNormal(np.log(100), 3))
    sd = numpyro.sample("drift_sd", dist.LogNormal(np.log(0.08), 0.5))
    size = numpyro.sample("size", dist.LogNormal(np.log(15), 1))
    weeks = -(-len(cases) // 7)
    to_come = nn.sigmoid(-2 * np.log(99) * ((t - d) / m - 0.5))
    planned, days = alpha0 * (eta * to_come + 1 - eta), 1 + 7 * jnp.arange(weeks + 1)
    # Our own coordinates, the log of transmission at each knot. With steps, it mixes far worse.
    anywhere = dist.ImproperUniform(dist.constraints.real, (), (weeks,))
    logs = numpyro.sample("log_alpha", anywhere)
    knots = jnp.append(0, logs - jnp.log(jnp.interp(days[1:], t, planned)))
    numpyro.factor("walk", dist.Normal(0, sd).log_prob(jnp.diff(knots)).sum())

    def day(x: Any, alpha: Any) -> Any:
        def slope(x: Any) -> Any:
            infections = alpha * x[0] * x[1] / population
            return jnp.stack([-infections, infections - x[1] / d_c - x[1] / 9.5, x[1] / d_c])

        return (after := runge_kutta(slope, x, 1.0)), after[2] - x[2]

    alphas = planned * jnp.exp(jnp.interp(t, days, knots))
    means = lax.scan(day, jnp.array([population - first, first, 0.0]), alphas)[1]
    numpyro.sample("new_cases", dist.NegativeBinomial2(means, size), obs=cases)


if __name__ == "__main__":
    name, data, out, draws = sys.argv[1:]
    start = init_to_value(values={x: jnp.asarray(v, float) for x, v in STARTS[name].items()})
    sampler = NUTS(globals()[name], dense_mass=True, init_strategy=start, max_tree_depth=(7, 10))
    chains = MCMC(sampler, num_warmup=300, num_samples=int(draws), num_chains=4, progress_bar=False)
    chains.run(random.key(1), np.loadtxt(data, delimiter=",", skiprows=1, usecols=1))
    np.savez(out, **chains.get_samples(group_by_chain=True))
