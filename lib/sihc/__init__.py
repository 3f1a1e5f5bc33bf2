"""Bayesian SIHC models of an epidemic, from confirmed case counts.

The core is two folders, of about 1,800 lines. Read them first:

    models/      the SIHC step, and the paper's posterior and projection
    sampling/    the paper's Algorithms 1 to 3, NUTS and diagnostics

`support/`, `data/`, `posterior/` and `plots/` serve every model. `paper/`, `region/`, `network/`,
`workplace/` and `evaluation/` each hold one thing that is built on the core.

The names in `__all__` are the stable interface.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from sihc.errors import FitWarning, InputError
from sihc.support import old_paths

if TYPE_CHECKING:
    from sihc.data.reading.reader import read_cases
    from sihc.data.series import CaseSeries
    from sihc.loading import load
    from sihc.models.base import Reopening
    from sihc.network.fit import NetworkFit, fit_network
    from sihc.posterior.fit import Fit
    from sihc.region.batch.many import fit_many
    from sihc.region.fit import fit

old_paths.install()

__version__ = "0.1.0"

__all__ = [
    "CaseSeries",
    "Fit",
    "FitWarning",
    "InputError",
    "NetworkFit",
    "Reopening",
    "fit",
    "fit_many",
    "fit_network",
    "load",
    "read_cases",
]

# Imported on first use, so that `sihc --help` does not wait for numba and pandas.
_HOMES = {
    "CaseSeries": "data.series",
    "Fit": "posterior.fit",
    "NetworkFit": "network.fit",
    "Reopening": "models.base",
    "fit": "region.fit",
    "fit_many": "region.batch.many",
    "fit_network": "network.fit",
    "load": "loading",
    "read_cases": "data.reading.reader",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'sihc' has no attribute {name!r}")
    return getattr(import_module(f"sihc.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
