"""The priors and the noises of a stated model. Log densities leave out their constant terms."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import expit, gammaln, logit

from sihc.compiling import Array, kernel
from sihc.errors import InputError
from sihc.special import poisson_from_normal


@dataclass(frozen=True)
class Normal:
    """The prior of a parameter that may have either sign."""

    mean: float
    sd: float

    def __post_init__(self) -> None:
        if not self.sd > 0:
            raise InputError(f"The sd of a prior must be positive: {self}.")

    def at(self, x: Any) -> tuple[Any, Any]:
        """The parameter at an unconstrained x, and the log density of x."""
        return x, -0.5 * ((x - self.mean) / self.sd) ** 2

    def unconstrained(self, value: float | None) -> float:
        """The x of a value, or else of the prior's centre."""
        return self.mean if value is None else value

    def draw(self, rng: np.random.Generator, count: int) -> Array:
        return rng.normal(self.mean, self.sd, count)


@dataclass(frozen=True)
class LogNormal:
    """The prior of a positive parameter. `sd` is that of its log, and an infinite one is flat."""

    median: float
    sd: float

    def __post_init__(self) -> None:
        if not (self.median > 0 and self.sd > 0):
            raise InputError(f"The median and the sd of a prior must be positive: {self}.")

    def __str__(self) -> str:
        return "flat" if math.isinf(self.sd) else f"LogNormal({self.median:.3g}, {self.sd:.3g})"

    def at(self, x: Any) -> tuple[Any, Any]:
        z = (x - math.log(self.median)) / self.sd
        return np.exp(x), x if math.isinf(self.sd) else -0.5 * z**2

    def unconstrained(self, value: float | None) -> float:
        return math.log(value or self.median)

    def draw(self, rng: np.random.Generator, count: int) -> Array:
        if math.isinf(self.sd):
            raise InputError("A flat prior cannot be drawn from. Give a LogNormal in its place.")
        return self.median * rng.lognormal(0, self.sd, count)


FLAT = LogNormal(1, math.inf)


@dataclass(frozen=True)
class Beta:
    """The prior of a share. Beta(1, 1) is flat."""

    a: float
    b: float

    def __post_init__(self) -> None:
        if not (self.a > 0 and self.b > 0):
            raise InputError(f"Both shapes of a prior must be positive: {self}.")

    def at(self, x: Any) -> tuple[Any, Any]:
        return expit(x), -self.a * np.logaddexp(0, -x) - self.b * np.logaddexp(0, x)

    def unconstrained(self, value: float | None) -> float:
        return float(logit(value or self.a / (self.a + self.b)))

    def draw(self, rng: np.random.Generator, count: int) -> Array:
        return rng.beta(self.a, self.b, count)


@kernel
def poisson_quantiles(means: Array, deviates: Array) -> Array:
    return np.array([poisson_from_normal(means[n], deviates[n]) for n in range(len(means))])


@dataclass(frozen=True, eq=False)
class Poisson:
    """A count whose variance is its mean."""

    mean: Any

    def log_mass(self, count: Any) -> Any:
        """Without its -log(count!)."""
        return count * np.log(self.mean) - self.mean

    def draw(self, rng: np.random.Generator, count: int) -> Array:
        """By inversion, so that two scenarios with one seed have common random numbers."""
        return poisson_quantiles(np.fmax(self.mean, np.zeros(count)), rng.standard_normal(count))


@dataclass(frozen=True, eq=False)
class NegativeBinomial:
    """A count whose variance is mean + mean^2 / size."""

    mean: Any
    size: Any

    def log_mass(self, count: Any) -> Any:
        log_total = np.log(self.mean + self.size)
        ways = gammaln(count + self.size) - gammaln(self.size) + self.size * np.log(self.size)
        return ways + count * np.log(self.mean) - (count + self.size) * log_total

    def draw(self, rng: np.random.Generator, count: int) -> Array:
        rate = self.mean * rng.spawn(1)[0].standard_gamma(self.size, count) / self.size
        return Poisson(rate).draw(rng, count)


Prior = Normal | LogNormal | Beta
Noise = Poisson | NegativeBinomial
