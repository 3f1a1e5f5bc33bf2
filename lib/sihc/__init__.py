"""The Bayesian SIHC model of Tian et al. (doi:10.1101/2020.05.16.20103747), and their analysis.

Read the core first:

    models/      the SIHC step, and the paper's posterior and projection
    sampling/    the paper's Algorithms 1 to 3, NUTS and diagnostics

`posterior/` runs a sampler and summarises its draws, `data/` finds the counts, and `paper/` makes
the tables and figures. `plots/`, `pipeline/` and `support/` serve the notebooks and the Makefile.

The names in `__all__` are the stable interface. Some come from the package of extensions.
"""

from typing import Any

from sihc.errors import FitWarning, InputError
from sihc.support.lazy import resolve
from sihc.version import __version__ as __version__

# Each is imported on first use, so the paper needs no extension, and `sihc --help` is quick.
# `__init__.pyi` repeats them for editors and type checkers.
_HOMES = {
    "CaseSeries": "sihc.data.series:CaseSeries",
    "Fit": "sihc.posterior.fit:Fit",
    "Reopening": "sihc.models.base:Reopening",
    "load": "sihc.loading:load",
    "NetworkFit": "sihc_ext.network.fit:NetworkFit",
    "estimate_rt": "sihc_ext.rt.estimate:estimate_rt",
    "fit": "sihc_ext.region.fit:fit",
    "fit_many": "sihc_ext.region.batch.many:fit_many",
    "fit_network": "sihc_ext.network.fit:fit_network",
    "read_cases": "sihc_ext.reading.reader:read_cases",
}

__all__ = ["FitWarning", "InputError"]
__all__ += _HOMES


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'sihc' has no attribute {name!r}")
    return resolve(_HOMES[name])


def __dir__() -> list[str]:
    return __all__
