"""Bayesian SIHC models of an epidemic, from confirmed case counts.

The names in `__all__` are the stable interface. The modules beneath them may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from sihc.errors import FitWarning, InputError

if TYPE_CHECKING:
    from sihc.analysis.fit import Fit, load
    from sihc.analysis.fitting import fit
    from sihc.analysis.network_fit import NetworkFit, fit_network
    from sihc.data.reading.reader import read_cases
    from sihc.data.series import CaseSeries
    from sihc.models.base import Reopening

__all__ = [
    "CaseSeries",
    "Fit",
    "FitWarning",
    "InputError",
    "NetworkFit",
    "Reopening",
    "fit",
    "fit_network",
    "load",
    "read_cases",
]

# Imported on first use, so that `sihc --help` does not wait for numba and pandas.
_HOMES = {
    "CaseSeries": "data.series",
    "Fit": "analysis.fit",
    "NetworkFit": "analysis.network_fit",
    "Reopening": "models.base",
    "fit": "analysis.fitting",
    "fit_network": "analysis.network_fit",
    "load": "analysis.fit",
    "read_cases": "data.reading.reader",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'sihc' has no attribute {name!r}")
    return getattr(import_module(f"sihc.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
