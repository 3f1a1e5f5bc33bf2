"""The Bayesian SIHC model of Tian et al. (doi:10.1101/2020.05.16.20103747), and its samplers.

    The model      dynamics.py (one day), density.py (the posterior), projection.py, model.py
    The samplers   gibbs.py (the paper's), nuts.py, with integrators.py and whitening.py
    The fit        fitting.py (run a sampler), diagnostics.py, posterior.py (ask of its draws)

The other files serve those. Posteriors are indexed [chain, draw, ...], and pooled draws [draw, day].
The names in `__all__` are the stable interface. Most come from the package of extensions.
"""

from pkgutil import resolve_name
from typing import Any

from sihc.errors import FitWarning, InputError

__version__ = "0.4.0"  # CITATION.cff repeats it.

# Each is imported on first use, so the paper needs no extension, and `sihc --help` is quick.
# `__init__.pyi` repeats them for editors and type checkers.
_HOMES = {
    "Reopening": "sihc.projection",
    "CaseSeries": "sihc_ext.series.case_series",
    "Fit": "sihc_ext.common.fit",
    "NetworkFit": "sihc_ext.network.fit",
    "estimate_rt": "sihc_ext.rt.estimate",
    "fit": "sihc_ext.fitting",
    "fit_many": "sihc_ext.region.batch.many",
    "fit_network": "sihc_ext.network.fit",
    "load": "sihc_ext.loading",
    "read_cases": "sihc_ext.reading.reader",
    "read_study": "sihc_ext.study.study_file",
    "_run_command": "sihc_ext.launch",
}

__all__ = ["FitWarning", "InputError"]
__all__ += [name for name in _HOMES if not name.startswith("_")]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'sihc' has no attribute {name!r}")
    return resolve_name(f"{_HOMES[name]}:{name.lstrip('_')}")


def __dir__() -> list[str]:
    return __all__
