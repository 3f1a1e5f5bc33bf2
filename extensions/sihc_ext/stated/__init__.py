"""Change the paper's model in plain Python, with no gradient to derive. docs/your-model.md says how.

Read examples/models/paper.py first, and then `statement.py`, for what a model states. `model.py`
derives its density, `tape.py` the gradient, and `projection.py` the forecast.
"""

from sihc_ext.stated.distributions import FLAT, Beta, LogNormal, NegativeBinomial, Normal, Poisson
from sihc_ext.stated.statement import Compartments, read_model

__all__ = [
    "FLAT",
    "Beta",
    "Compartments",
    "LogNormal",
    "NegativeBinomial",
    "Normal",
    "Poisson",
    "read_model",
]
