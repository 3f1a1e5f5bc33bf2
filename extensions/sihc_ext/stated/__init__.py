"""State any compartment model in plain Python, with no gradient to derive. docs/your-model.md says how.

Read examples/models/boarding_school.py first, and then `statement.py`, for what a model states.

    Running it    `epidemic.py` (a day), on the numbers of `numbers.py`; `tape.py` (the gradient)
    Its meaning   `structure.py` (what is infection), `reproduction.py` (R), `checking.py`
    Fitting it    `binding.py` (its data), `model.py`, `density.py`, `search.py`, `fit.py`
    Using it      `projection.py`, and the checks in `predictive.py` and `calibration.py`
"""

from sihc_ext.stated.calibration import calibrate
from sihc_ext.stated.files import read_model
from sihc_ext.stated.noises import Binomial, NegativeBinomial, Poisson, StudentT
from sihc_ext.stated.predictive import prior_predictive, simulate
from sihc_ext.stated.priors import (
    FLAT,
    Beta,
    Exponential,
    Gamma,
    HalfCauchy,
    HalfNormal,
    LogNormal,
    Normal,
    TruncatedNormal,
    Uniform,
)
from sihc_ext.stated.statement import Compartments
from sihc_ext.stated.vectors import Independent, RandomWalk, Vector, Weekdays

__all__ = [
    "FLAT",
    "Beta",
    "Binomial",
    "Compartments",
    "Exponential",
    "Gamma",
    "HalfCauchy",
    "HalfNormal",
    "Independent",
    "LogNormal",
    "NegativeBinomial",
    "Normal",
    "Poisson",
    "RandomWalk",
    "StudentT",
    "TruncatedNormal",
    "Uniform",
    "Vector",
    "Weekdays",
    "calibrate",
    "prior_predictive",
    "read_model",
    "simulate",
]
