"""Each report's log likelihood, and a count that might have been reported instead, for ArviZ."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import gammaln, xlogy

from sihc.models.base import Draws, Model


class Pointwise(NamedTuple):
    """`observed` has the new cases in each fitted report. The others are [chain, draw, report]."""

    dates: pd.DatetimeIndex
    observed: np.ndarray
    log_likelihood: np.ndarray
    predicted: np.ndarray


def pointwise(model: Model, posterior: Draws, seed: int) -> Pointwise:
    chains = len(next(iter(posterior.values())))
    draws = {name: x.reshape(-1, *x.shape[2:]) for name, x in posterior.items()}
    table, mean, size = model.likelihood(draws)
    observed, earlier = table["cases"].to_numpy(), table["earlier"].to_numpy()
    count, rng = (observed + earlier).astype(float), np.random.default_rng(seed)
    if size is None:
        log_mass, rate = xlogy(count, mean) - mean, mean
    else:
        log_mass = gammaln(count + size) - gammaln(size) - size * np.log1p(mean / size)
        log_mass += xlogy(count, mean / (mean + size))
        rate = rng.gamma(size, mean / size)
    shape = (chains, -1, len(table))
    return Pointwise(
        pd.DatetimeIndex(table["date"]),
        observed,
        (log_mass - gammaln(count + 1)).reshape(shape),
        (rng.poisson(rate) - earlier).reshape(shape),
    )
