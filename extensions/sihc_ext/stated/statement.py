"""State a compartment model in plain Python. Read examples/models/paper.py first.

Its methods run on `Traced` numbers for the density, and on arrays of draws for the projection.
"""

import hashlib
import inspect
import traceback
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import astuple
from difflib import get_close_matches
from os import PathLike
from pathlib import Path
from typing import Any, ClassVar

import numpy as np

from sihc.errors import InputError
from sihc_ext.stated.distributions import Beta, LogNormal, Noise, Prior
from sihc_paper.folders import ROOT

Values = dict[str, Any]
Flows = dict[tuple[str, ...], Any]  # People a day, by (from, to).
PARTS = ("compartments", "infectious", "priors", "start", "alpha", "rates", "noise")


def _unknown(kind: str, name: str, known: Any) -> InputError:
    return InputError(f"There is no {kind} {name!r}. This model has {', '.join(known)}.")


class Named:
    """Values that are read as attributes, such as p.D_C. It notes which have been read."""

    def __init__(self, kind: str, values: Mapping[str, Any]) -> None:
        self._kind, self._values = kind, values

    def __getattr__(self, name: str) -> Any:
        if name not in self._values:
            raise _unknown(self._kind, name, self._values)
        return vars(self).setdefault(name, self._values[name])


class Compartments:
    """The base of a stated model. A subclass gives the parts below, or inherits some of them.

    `p` holds each parameter of `priors`, and also N, d and D_H. `t` is the day's number, from 1.
    """

    compartments = "S I H C"  # S is the susceptible, and C the confirmed. Any others may be added.
    infectious = "I"  # Those that count as infectious and unidentified.
    priors: ClassVar[Mapping[str, Prior | float]] = {}  # A plain number fixes the parameter.
    source_hash = ""  # Of its file, if it has one.

    def __init_subclass__(cls) -> None:
        """A misspelt part would silently leave the inherited one in force."""
        for name in vars(cls).keys() - set(PARTS):
            if close := get_close_matches(name.lower(), PARTS, n=1, cutoff=0.75):
                raise InputError(
                    f"{cls.__name__} has {name!r}. If it is {close[0]!r}, spell it so."
                )

    @classmethod
    def changeable_priors(cls) -> dict[str, tuple[tuple[float, float], bool]]:
        """For a study's file: the two numbers of each prior that it may replace, and if it is a Beta."""
        return {
            name: (astuple(prior), isinstance(prior, Beta))
            for name, prior in cls.priors.items()
            if isinstance(prior, Beta | LogNormal)
        }

    def start(self, p: Any) -> Values:
        """The people in each compartment on day 1. C is the first count, and S is the remainder."""
        return {"I": p.I_1}

    def alpha(self, p: Any, t: int) -> Any:
        """The transmission rate from day t to the next."""
        raise InputError("The model needs a method alpha(self, p, t).")

    def rates(self, p: Any, t: int, x: Any, alpha: Any) -> Values:
        """People a day, as {"S -> I": ...}, when the compartments hold x.S, x.I and so on."""
        raise InputError("The model needs a method rates(self, p, t, x, alpha).")

    def noise(self, p: Any, t: int, before: Any, after: Any) -> Mapping[str, Noise]:
        """The distribution of "C" or of "new_cases" on day t + 1, and of any latent compartment.

        `before` holds the compartments on day t, and `after` their means on the next.
        """
        raise InputError("The model needs a method noise(self, p, t, before, after).")


def flows_at(model: Compartments, p: Any, t: int, state: Values, alpha: Any) -> Flows:
    """The model's rates, each of which must take people from one compartment to another."""
    flows: Flows = {}
    for route, rate in model.rates(p, t, Named("compartment", state), alpha).items():
        ends = tuple(end.strip() for end in str(route).split("->"))
        if len(ends) != 2 or len(state.keys() & ends) != 2:
            raise InputError(
                f"The rate {route!r} does not conserve people. Each must move them between two of "
                f"the compartments {', '.join(state)}, as 'S -> I' does."
            )
        flows[ends] = flows[ends] + rate if ends in flows else rate
    return flows


def one_day(
    model: Compartments, p: Any, t: int, before: Values, alpha: Any
) -> tuple[Values, Flows]:
    """The compartments' means on the next day, and the day's flows, by one Runge-Kutta step."""

    def moved(flows: Flows, days: float) -> Values:
        state = dict(before)
        for (origin, destination), rate in flows.items():
            state[origin] = state[origin] - days * rate
            state[destination] = state[destination] + days * rate
        return state

    stages = [flows_at(model, p, t, before, alpha)]
    for days in (0.5, 0.5, 1):
        stages.append(flows_at(model, p, t, moved(stages[-1], days), alpha))
    first, second, third, fourth = stages
    flows = {x: (first[x] + 2 * (second[x] + third[x]) + fourth[x]) / 6 for x in first}
    return moved(flows, 1), flows


def noise_of(
    model: Compartments, p: Any, t: int, before: Values, after: Values
) -> dict[str, Noise]:
    """The model's noise, which must describe the confirmed cases in exactly one way."""
    noise = dict(model.noise(p, t, Named("compartment", before), Named("compartment", after)))
    allowed = [*(name for name in before if name != "S"), "new_cases"]
    for name, one in noise.items():
        if name not in allowed:
            raise _unknown("noisy count", name, allowed)
        if not isinstance(one, Noise):
            raise InputError(f"The noise of {name} must be a Poisson or a NegativeBinomial.")
    if ("C" in noise) == ("new_cases" in noise):
        raise InputError('The noise must have either "C", the total, or "new_cases", the day\'s.')
    return noise


def infectious_days(model: Compartments, p: Any, t: int, draws: int) -> Any:
    """R(t) / alpha(t) among the fully susceptible, by the next-generation matrix. It is D_I."""
    nobody = dict.fromkeys(model.compartments.split(), 0.0) | {"S": p.N}
    idle = flows_at(model, p, t, nobody, 1.0)
    stages = [name for name in nobody if name != "S" and any(name == x[0] for x in idle)]
    infecting, leaving = np.zeros((2, draws, len(stages), len(stages)))
    for k, name in enumerate(stages):  # What one person in each stage causes in a day.
        for (origin, destination), rate in flows_at(model, p, t, nobody | {name: 1.0}, 1.0).items():
            caused = rate - idle[origin, destination]
            if origin in stages:
                leaving[:, stages.index(origin), k] += caused
            if destination in stages:
                matrix, sign = (infecting, 1) if origin == "S" else (leaving, -1)
                matrix[:, stages.index(destination), k] += sign * caused
    # New infections are shared among the stages in one way, so the trace is the only eigenvalue.
    return np.trace(np.linalg.solve(leaving, infecting), axis1=1, axis2=2)


@contextmanager
def explaining(name: str) -> Iterator[None]:
    """Turn whatever goes wrong in a researcher's code into one message, with its line."""
    try:
        yield
    except Exception as error:
        ours = str(Path(__file__).parent), "site-packages"
        frames = traceback.extract_tb(error.__traceback__)
        own = [x for x in frames if not any(part in x.filename for part in ours) and x.line]
        theirs = [x for x in own if Path(x.filename).name != "contextlib.py"]
        where = f", line {theirs[-1].lineno} ({theirs[-1].line})" if theirs else ""
        kind = "" if isinstance(error, InputError) else f"{type(error).__name__}: "
        raise InputError(f"{name}{where}: {kind}{error}") from None


def read_model(path: str | PathLike[str] | type[Compartments]) -> type[Compartments]:
    """Run a model's file.

    Parameters
    ----------
    path
        Its path from the calling file's folder or the current one, or from the repository's top
        or its examples/models. A model that is given in place of a path is returned as it is.

    Returns
    -------
    The last subclass of `Compartments` that the file defines, to use or to inherit from.
    """
    if isinstance(path, type):
        if not issubclass(path, Compartments):
            raise InputError(f"{path.__name__} must be a subclass of Compartments.")
        return path
    caller = Path(inspect.stack(0)[1].frame.f_globals.get("__file__", "in_a_notebook"))
    files = [
        folder / path for folder in (caller.parent, Path.cwd(), ROOT, ROOT / "examples" / "models")
    ]
    if not (
        file := next((x for x in files if x.is_file() and x.resolve() != caller.resolve()), None)
    ):
        raise InputError(f"There is no model file {str(path)!r}.")
    names: Values = {"__name__": file.stem, "__file__": str(file)}
    code = file.read_bytes()
    with explaining(file.name):
        exec(compile(code, file, "exec"), names)
    defined = [x for x in names.values() if isinstance(x, type) and issubclass(x, Compartments)]
    if not (models := [x for x in defined if x.__module__ == file.stem]):
        raise InputError(f"{file.name} defines no model. It needs a subclass of Compartments.")
    model = models[-1]
    model.source_hash = hashlib.sha256(model.source_hash.encode() + code).hexdigest()[:16]
    return model
