"""State a compartment model in plain Python. Read examples/models/boarding_school.py first."""

import inspect
import traceback
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import astuple
from difflib import get_close_matches
from numbers import Integral, Real
from pathlib import Path
from typing import Any, ClassVar

import numpy as np

import sihc
from sihc.errors import InputError
from sihc_ext.stated.noises import Noise
from sihc_ext.stated.priors import Beta, LogNormal, Prior
from sihc_ext.stated.vectors import ManyValued

Values = dict[str, Any]
METHODS = ("start", "alpha", "rates", "noise")
SETTINGS = (
    "infected",
    "latent",
    "covariates",
    "days_before",
    "discrete_time",
    "prior_immunity",
    "steps_per_day",
)
PARTS = ("compartments", "infectious", "priors", *METHODS)
MOST_STEPS = 32  # In a day.


class Compartments:
    """The base of a stated model. A subclass gives the parts below, or inherits some of them.

    `p` holds each parameter and covariate, and also N, D_H and the intervention's day d.
    `t` is the day's number, from 1. docs/your-model.md describes each part.
    """

    compartments = "S I H C"
    priors: ClassVar[Mapping[str, Prior | ManyValued | float]] = {}  # A number fixes the parameter.
    covariates: ClassVar[Any] = ""  # Names of the data's columns, or a dated Series for each name.
    days_before = 1  # How long before the first observation the model starts.
    discrete_time = False  # Whether `rates` are whole days' changes, and not derivatives.
    prior_immunity = False  # Whether R(t) takes those in C on day 1 as immune from earlier waves.
    # The flows usually settle these four.
    infected = ""  # Every stage of infection that leads to transmission.
    infectious = ""  # Those that count as infectious and unidentified.
    latent = ""  # Uninfected compartments whose noise is not meant to be observed.
    steps_per_day: int | None = None
    source_file: Path | None = None  # `read_model` sets these two.
    source_hash = ""

    def __init_subclass__(cls) -> None:
        """A misspelt part would silently leave the inherited one in force."""
        for name in vars(cls).keys() - {*PARTS, *SETTINGS}:
            alike = PARTS if callable(getattr(cls, name)) else PARTS + SETTINGS
            if close := get_close_matches(name.lower(), alike, n=1, cutoff=0.75):
                raise InputError(
                    f"{cls.__name__} has {name!r}. If it is {close[0]!r}, spell it so."
                )
        for name, value, most in (
            ("days_before", cls.days_before, 365),
            ("steps_per_day", cls.steps_per_day or 1, MOST_STEPS),
        ):
            if not (isinstance(value, Integral) and 1 <= value <= most):
                raise InputError(f"{name} must be a whole number from 1 to {most}, not {value!r}.")

    @classmethod
    def names(cls, part: str) -> list[str]:
        """Those that a part lists, with spaces between them or as any collection."""
        given = getattr(cls, part)
        names = given.replace(",", " ").split() if isinstance(given, str) else list(given)
        if twice := [name for name in names if names.count(name) > 1]:
            raise InputError(f"{part} has {twice[0]} twice.")
        return names

    @classmethod
    def all_priors(cls) -> Values:
        """`priors`, with that of each vector's sd before the vector."""
        found: Values = {}
        for name, prior in cls.priors.items():
            if isinstance(prior, ManyValued) and isinstance(prior.sd, Prior):
                found[f"{name}_sd"] = prior.sd
            single = prior.each if isinstance(prior, ManyValued) else prior
            if not isinstance(single, Prior | Real):
                raise InputError(
                    f"The prior of {name} must be a number or a prior, such as LogNormal(5, 0.1), "
                    f"and is {prior!r}."
                )
            found[name] = prior
        return found

    @classmethod
    def changeable_priors(cls) -> dict[str, tuple[tuple[float, float], bool]]:
        """For a study's file: the two numbers of each prior that it may replace, and if it is a Beta."""
        return {
            name: (astuple(prior), isinstance(prior, Beta))
            for name, prior in cls.all_priors().items()
            if isinstance(prior, Beta | LogNormal)
        }

    @classmethod
    def has_alpha(cls) -> bool:
        return cls.alpha is not Compartments.alpha

    def start(self, p: Any) -> Values:
        """The people in each compartment on day 1. The susceptible are the remainder."""
        return {"I": p.I_1}

    def alpha(self, p: Any, t: int) -> Any:
        """The transmission rate from day t to the next, for `rates`. A model may do without it."""
        raise InputError("The model has no method alpha(self, p, t).")

    def rates(self, p: Any, t: int, x: Any, alpha: Any) -> Values:
        """People a day, as {"S -> I": ...}, when the compartments hold x.S, x.I and so on."""
        raise InputError("The model needs a method rates(self, p, t, x).")

    def noise(self, p: Any, t: int, before: Any, after: Any) -> Mapping[str, Noise]:
        """The distribution on day t + 1 of each observed column, and of any latent compartment.

        `before` holds the compartments on day t, and `after` their means on the next.
        """
        raise InputError("The model needs a method noise(self, p, t, before, after).")


class ModelError(InputError):
    """A refusal of a model. `part` is the one at fault, for a fault that no line of it raised."""

    def __init__(self, text: str, part: str = "") -> None:
        super().__init__(text)
        self.part = part


class _ExplainedError(InputError):
    """One that names its model and its line already."""


def _line_of(model: Any, part: str) -> tuple[str, int, str] | None:
    """The file, the number and the text of the line that starts a part, if its source can be had."""
    owner = next(x for x in model.__mro__ if part in vars(x))
    if owner is not Compartments and (code := getattr(vars(owner)[part], "__code__", None)):
        return code.co_filename, code.co_firstlineno, f"def {part}"
    file = vars(owner).get("source_file")
    lines = file.read_bytes().splitlines() if file else []
    starts = [k for k, line in enumerate(lines, 1) if line.strip().startswith(part.encode())]
    return (str(file), starts[-1], part) if starts else None


@contextmanager
def explaining(model: type[Compartments] | str) -> Iterator[None]:
    """Turn whatever goes wrong in a researcher's model, or file, into one message with its line.

    numpy's warnings are off meanwhile, since a point of no density is told by its NaN.
    """
    try:
        with np.errstate(all="ignore"):
            yield
    except (_ExplainedError, MemoryError):
        raise
    except Exception as error:
        folders = [Path(x.__file__ or "").parent for x in (sihc, inspect)]
        ours = [
            *map(str, [*folders, Path(__file__).parents[1]]),
            "site-packages",
            "<frozen",
            "<string>",
        ]
        frames = [
            (x.filename, x.lineno, x.line)
            for x in traceback.extract_tb(error.__traceback__)
            if not any(part in x.filename for part in ours)
        ]
        part = getattr(error, "part", "")
        line = _line_of(model, part) if part else frames[-1] if frames else None
        name = model if isinstance(model, str) else model.__name__
        where = f", line {line[1]} of {Path(line[0]).name} ({line[2]})" if line else ""
        kind = "" if isinstance(error, InputError) else f"{type(error).__name__}: "
        raise _ExplainedError(f"{name}{where}: {kind}{error}") from None
