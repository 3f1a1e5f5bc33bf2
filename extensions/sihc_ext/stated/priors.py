"""The priors of single parameters. Log densities leave out their constant terms."""

import math
from dataclasses import astuple, dataclass
from numbers import Real
from typing import Any

import numpy as np
from scipy.special import expit, logit, ndtr, ndtri

from sihc.compiling import Array
from sihc.errors import InputError
from sihc_ext.stated.noises import Noise
from sihc_ext.stated.numbers import Number

LOCATIONS = ("mean", "lower", "upper")  # Every other number of a prior must be positive.


@dataclass(frozen=True)
class Prior:
    """A subclass gives `log_density` and `draw`, and `bounds` unless the parameter is positive."""

    def __str__(self) -> str:
        numbers = (f"{x:.3g}" if abs(x) < 100 else f"{x:g}" for x in astuple(self))
        return f"{type(self).__name__}({', '.join(numbers)})"

    def __post_init__(self) -> None:
        if not all(isinstance(x, Real) for x in vars(self).values()):
            raise InputError(f"A prior takes plain numbers: {self!r}.")
        if wrong := [name for name, x in vars(self).items() if name not in LOCATIONS and not x > 0]:
            raise InputError(f"The {wrong[0]} of a prior must be positive: {self!r}.")
        if not self.bounds[0] < self.bounds[1]:
            raise InputError(f"The lower bound of a prior must be under its upper one: {self!r}.")

    @property
    def bounds(self) -> tuple[float, float]:
        return 0.0, math.inf

    def log_density(self, value: Any) -> Any:
        raise NotImplementedError

    def draw(self, rng: np.random.Generator, count: int) -> Array:
        raise NotImplementedError

    def guesses(self, rng: np.random.Generator, count: int) -> Array:
        """Values from which a search may start."""
        return self.draw(rng, count)

    def at(self, x: Any) -> tuple[Any, Any]:
        """The parameter at an unconstrained x, and the log density of x."""
        lower, upper = self.bounds
        if math.isinf(upper):
            value, log_jacobian = lower + np.exp(x), x
        elif math.isinf(lower):
            value, log_jacobian = upper - np.exp(x), x
        else:
            value, log_jacobian = lower + (upper - lower) * expit(x), x - 2 * np.logaddexp(0, x)
        return value, self.log_density(value) + log_jacobian

    def unconstrained(self, value: Array) -> Array:
        """The x of a value."""
        lower, upper = self.bounds
        if math.isinf(upper - lower):
            return np.log(value - lower if math.isinf(upper) else upper - value)
        return logit((value - lower) / (upper - lower))


@dataclass(frozen=True)
class Normal(Prior, Noise):
    """The prior of a parameter that may have either sign, or the noise of any measurement."""

    mean: Any
    sd: Any

    def __post_init__(self) -> None:
        if not isinstance(self.sd, Number | np.ndarray) and self.sd <= 0:
            raise InputError(f"The sd of a Normal must be positive: {self!r}.")

    @property
    def bounds(self) -> tuple[float, float]:
        return -math.inf, math.inf

    def log_density(self, value: Any) -> Any:
        return -0.5 * ((value - self.mean) / self.sd) ** 2

    def draw(self, rng: np.random.Generator, count: int) -> Array:
        return self.mean + self.sd * rng.standard_normal(count)

    def at(self, x: Any) -> tuple[Any, Any]:
        return self.mean + self.sd * x, -0.5 * x**2

    def unconstrained(self, value: Array) -> Array:
        return (value - self.mean) / self.sd

    def log_mass(self, count: Any) -> Any:
        return self.log_density(count) - np.log(self.sd)

    def log_constant(self, count: Any) -> Any:
        return -0.5 * math.log(2 * math.pi)

    @classmethod
    def total(cls, days: list[Any]) -> Noise:
        return cls(sum(x.mean for x in days), np.sqrt(sum(x.sd**2 for x in days)))


@dataclass(frozen=True)
class LogNormal(Prior):
    """`sd` is that of the log, and an infinite one is flat over the positive values."""

    median: float
    sd: float

    def __str__(self) -> str:
        return "flat" if math.isinf(self.sd) else super().__str__()

    def log_density(self, value: Any) -> Any:
        if math.isinf(self.sd):
            return 0.0
        return -0.5 * ((np.log(value) - math.log(self.median)) / self.sd) ** 2 - np.log(value)

    def draw(self, rng: np.random.Generator, count: int) -> Array:
        if math.isinf(self.sd):
            raise InputError("A flat prior cannot be drawn from. Give a LogNormal in its place.")
        return self.median * rng.lognormal(0, self.sd, count)

    def guesses(self, rng: np.random.Generator, count: int) -> Array:
        return self.median * rng.lognormal(0, min(self.sd, 4), count)


FLAT = LogNormal(1, math.inf)


@dataclass(frozen=True)
class Beta(Prior):
    """The prior of a share. Beta(1, 1) is flat."""

    a: float
    b: float

    @property
    def bounds(self) -> tuple[float, float]:
        return 0.0, 1.0

    def log_density(self, value: Any) -> Any:
        return (self.a - 1) * np.log(value) + (self.b - 1) * np.log(1 - value)

    def draw(self, rng: np.random.Generator, count: int) -> Array:
        return rng.beta(self.a, self.b, count)


@dataclass(frozen=True)
class Uniform(Prior):
    """Flat between two bounds."""

    lower: float
    upper: float

    def __post_init__(self) -> None:
        super().__post_init__()
        if math.isinf(self.upper - self.lower):
            raise InputError(f"The bounds of a Uniform must be finite: {self!r}.")

    @property
    def bounds(self) -> tuple[float, float]:
        return self.lower, self.upper

    def log_density(self, value: Any) -> Any:
        return 0.0

    def draw(self, rng: np.random.Generator, count: int) -> Array:
        return rng.uniform(self.lower, self.upper, count)


@dataclass(frozen=True)
class TruncatedNormal(Prior):
    """A normal of this mean and sd, cut off at its bounds. By default it is positive."""

    mean: float
    sd: float
    lower: float = 0.0
    upper: float = math.inf

    def __post_init__(self) -> None:
        super().__post_init__()
        if math.isinf(self.lower) and math.isinf(self.upper):
            raise InputError(f"Without a bound, give a Normal in place of {self!r}.")

    @property
    def bounds(self) -> tuple[float, float]:
        return self.lower, self.upper

    def log_density(self, value: Any) -> Any:
        return -0.5 * ((value - self.mean) / self.sd) ** 2

    def draw(self, rng: np.random.Generator, count: int) -> Array:
        sd = -self.sd if self.lower > self.mean else self.sd  # The lower tail keeps its precision.
        ends = ndtr((np.array(self.bounds) - self.mean) / sd)
        return self.mean + sd * ndtri(rng.uniform(ends.min(), ends.max(), count))


@dataclass(frozen=True)
class HalfNormal(Prior):
    """The positive half of a normal with mean 0."""

    sd: float

    def log_density(self, value: Any) -> Any:
        return -0.5 * (value / self.sd) ** 2

    def draw(self, rng: np.random.Generator, count: int) -> Array:
        return self.sd * np.abs(rng.standard_normal(count))


@dataclass(frozen=True)
class HalfCauchy(Prior):
    """Positive, with its median at `scale` and a very long tail."""

    scale: float

    def log_density(self, value: Any) -> Any:
        return -np.log1p((value / self.scale) ** 2)

    def draw(self, rng: np.random.Generator, count: int) -> Array:
        return self.scale * np.abs(rng.standard_cauchy(count))


@dataclass(frozen=True)
class Exponential(Prior):
    """Its mean is 1 / rate."""

    rate: float

    def log_density(self, value: Any) -> Any:
        return -self.rate * value

    def draw(self, rng: np.random.Generator, count: int) -> Array:
        return rng.exponential(1 / self.rate, count)


@dataclass(frozen=True)
class Gamma(Prior):
    """Its mean is shape / rate."""

    shape: float
    rate: float

    def log_density(self, value: Any) -> Any:
        return (self.shape - 1) * np.log(value) - self.rate * value

    def draw(self, rng: np.random.Generator, count: int) -> Array:
        return rng.gamma(self.shape, 1 / self.rate, count)
