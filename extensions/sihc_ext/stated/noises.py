"""The distributions of what is observed, around what the model expects. `Normal` is in `priors.py`."""

import math
from copy import copy
from dataclasses import dataclass
from typing import Any, ClassVar, Self

import numpy as np
from scipy.special import gammaln

from sihc.compiling import Array, kernel
from sihc.special import poisson_from_normal
from sihc_ext.stated.numbers import plain, times_log


class Noise:
    """The distribution of one day's value. Its log probability is `log_mass` + `log_constant`."""

    is_of_counts: ClassVar[bool] = False
    mean: Any

    def log_mass(self, count: Any) -> Any:
        """The terms that depend on the parameters."""
        raise NotImplementedError

    def log_constant(self, count: Any) -> Any:
        """The rest, which the sampler can do without. For counts it is -log(count!)."""
        return -gammaln(count + 1)

    def draw(self, rng: np.random.Generator, count: int) -> Array:
        raise NotImplementedError

    @classmethod
    def total(cls, days: list[Any]) -> "Noise":
        """The noise of a sum over several days: that of this kind with its mean and variance."""
        raise NotImplementedError

    def on_arrays(self) -> Self:
        """A copy with plain arrays in place of `Drawn` numbers, as `draw` needs."""
        other = copy(self)
        vars(other).update({name: plain(value) for name, value in vars(self).items()})
        return other


@kernel
def poisson_quantiles(means: Array, deviates: Array) -> Array:
    return np.array([poisson_from_normal(means[n], deviates[n]) for n in range(len(means))])


@dataclass(frozen=True, eq=False)
class Poisson(Noise):
    """A count whose variance is its mean."""

    is_of_counts = True
    mean: Any

    def log_mass(self, count: Any) -> Any:
        return times_log(count, self.mean) - self.mean

    def draw(self, rng: np.random.Generator, count: int) -> Array:
        """By inversion, so that two scenarios with one seed have common random numbers."""
        means = np.maximum(self.mean, np.zeros(count))
        counts = poisson_quantiles(means, rng.standard_normal(count))
        return np.where(np.isnan(means), np.nan, counts)

    @classmethod
    def total(cls, days: list[Any]) -> Noise:
        return cls(sum(x.mean for x in days))


@dataclass(frozen=True, eq=False)
class NegativeBinomial(Noise):
    """A count whose variance is mean + mean^2 / size."""

    is_of_counts = True
    mean: Any
    size: Any

    def log_mass(self, count: Any) -> Any:
        of_the_size = self.size * np.log(self.size) - gammaln(self.size)
        log_sum = np.log(self.mean + self.size)
        of_the_mean = times_log(count, self.mean) - (count + self.size) * log_sum
        return gammaln(count + self.size) + of_the_size + of_the_mean

    def draw(self, rng: np.random.Generator, count: int) -> Array:
        rate = self.mean * rng.spawn(1)[0].standard_gamma(self.size, count) / self.size
        return Poisson(rate).draw(rng, count)

    @classmethod
    def total(cls, days: list[Any]) -> Noise:
        mean = sum(x.mean for x in days)
        return cls(mean, mean**2 / sum(x.mean**2 / x.size for x in days))


@dataclass(frozen=True, eq=False)
class Binomial(Noise):
    """The successes in so many `trials`, which are a plain number or a covariate's value."""

    is_of_counts = True
    trials: float
    chance: Any

    @property
    def mean(self) -> Any:
        return self.trials * self.chance

    def log_mass(self, count: Any) -> Any:
        failures = self.trials - count
        ways = gammaln(self.trials + 1) - gammaln(np.maximum(failures + 1, 0))
        return ways + times_log(count, self.chance) + times_log(failures, 1 - self.chance)

    def draw(self, rng: np.random.Generator, count: int) -> Array:
        if np.isnan(self.mean).any():  # A day without trials.
            return np.full(count, np.nan)
        trials = np.round(self.trials).astype(int)
        return rng.binomial(trials, np.clip(self.chance, 0, 1), count).astype(float)

    @classmethod
    def total(cls, days: list[Any]) -> Noise:
        trials = sum(x.trials for x in days)
        return cls(trials, sum(x.mean for x in days) / trials)


@dataclass(frozen=True, eq=False)
class StudentT(Noise):
    """A measurement with heavy tails. `df` is its degrees of freedom."""

    mean: Any
    scale: Any
    df: Any

    def log_mass(self, count: Any) -> Any:
        of_df = gammaln((self.df + 1) / 2) - gammaln(self.df / 2) - 0.5 * np.log(self.df)
        squared = ((count - self.mean) / self.scale) ** 2
        return of_df - np.log(self.scale) - (self.df + 1) / 2 * np.log1p(squared / self.df)

    def log_constant(self, count: Any) -> Any:
        return -0.5 * math.log(math.pi)

    def draw(self, rng: np.random.Generator, count: int) -> Array:
        return self.mean + self.scale * rng.standard_t(self.df, count)

    @classmethod
    def total(cls, days: list[Any]) -> Noise:
        return cls(sum(x.mean for x in days), np.sqrt(sum(x.scale**2 for x in days)), days[0].df)
