"""What earlier releases offered at another place, and where it is now. New code uses the new place.

People copy the notebooks, so whatever a released notebook imports must keep working.
"""

import inspect
import sys
from importlib.machinery import ModuleSpec
from pathlib import Path
from types import ModuleType
from typing import Any, TypeVar

from sihc.support.lazy import resolve

# These changed only their package.
_MOVED_TO_EXTENSIONS = """
evaluation.backtest evaluation.chances evaluation.convergence evaluation.corrected_dates
evaluation.hub_scores evaluation.level evaluation.nowcasts evaluation.plots evaluation.real_time
evaluation.real_time_cases evaluation.reopening.aftermath evaluation.reopening.events
evaluation.reopening.forecasts evaluation.reopening.plots evaluation.scorecard
evaluation.surveys evaluation.thinning evaluation.turns network.plots network.questions
network.study region.answer region.answer.plots region.answer.record region.answer.report
region.batch.all_states region.fit workplace.dynamics workplace.miao workplace.model
workplace.mondays workplace.plans workplace.plots workplace.scenarios workplace.sensitivity
workplace.settings
"""
HOMES = {f"sihc.{x}": [f"sihc_ext.{x}"] for x in _MOVED_TO_EXTENSIONS.split()} | {
    "sihc.analysis.all_states": ["sihc_ext.region.batch.all_states"],
    "sihc.analysis.answer": ["sihc_ext.region.answer.answer"],
    "sihc.analysis.audit.hindsight": ["sihc.paper.audit.hindsight"],
    "sihc.analysis.audit.sensitivity": ["sihc.paper.audit.sensitivity"],
    "sihc.analysis.audit.short_chains": ["sihc.paper.audit.short_chains"],
    "sihc.analysis.audit.verdicts": ["sihc.paper.audit.verdicts"],
    "sihc.analysis.backtest": ["sihc_ext.evaluation.backtest"],
    "sihc.analysis.decisions": ["sihc.posterior.decisions"],
    "sihc.analysis.estimation": ["sihc.posterior.run"],
    "sihc.analysis.fitting": [
        "sihc_ext.region.fit",
        "sihc_ext.region.preparing",
        "sihc.posterior.run",
    ],
    "sihc.analysis.network_questions": ["sihc_ext.network.questions"],
    "sihc.analysis.reproduction": ["sihc.paper.reproduction"],
    "sihc.analysis.simulation": ["sihc.paper.simulation"],
    "sihc.analysis.summaries": ["sihc.posterior.summaries"],
    "sihc.analysis.workplace.mondays": ["sihc_ext.workplace.mondays"],
    "sihc.analysis.workplace.plans": ["sihc_ext.workplace.plans"],
    "sihc.analysis.workplace.scenarios": ["sihc_ext.workplace.scenarios"],
    "sihc.analysis.workplace.sensitivity": ["sihc_ext.workplace.sensitivity"],
    "sihc.analysis.workplace.settings": ["sihc_ext.workplace.settings"],
    "sihc.data.counties": ["sihc_ext.network.counties"],
    "sihc.data.serosurveys": ["sihc_ext.evaluation.serosurveys"],
    "sihc.models.workplace": ["sihc_ext.workplace.model"],
    "sihc.models.workplace_dynamics": ["sihc_ext.workplace.dynamics"],
    "sihc.paper.background": ["sihc_ext.background.facts"],
    "sihc.paper.plots.background": ["sihc_ext.background.plots"],
    "sihc.papers.hub": ["sihc_ext.evaluation.hub_scores"],
    "sihc.papers.miao": ["sihc_ext.workplace.miao"],
    "sihc.papers.tian": ["sihc.paper.versions", "sihc.data.states"],
    "sihc.papers.tian_context": ["sihc_ext.background.facts"],
    "sihc.pipeline.county_study": ["sihc_ext.network.study"],
    "sihc.plots.audit": ["sihc.paper.plots.audit"],
    "sihc.plots.context": ["sihc_ext.background.plots"],
    "sihc.plots.county_diagram": ["sihc_ext.network.county_diagram"],
    "sihc.plots.epidemic": ["sihc.paper.plots.epidemic"],
    "sihc.plots.forecasts": ["sihc_ext.evaluation.plots", "sihc_ext.region.answer.plots"],
    "sihc.plots.maps": ["sihc_ext.network.maps"],
    "sihc.plots.model": ["sihc.paper.plots.model"],
    "sihc.plots.network": ["sihc_ext.network.plots", "sihc_ext.network.county_diagram"],
    "sihc.plots.region": ["sihc_ext.region.answer.plots"],
    "sihc.plots.workplace": ["sihc_ext.workplace.plots"],
    "sihc.region.all_states": ["sihc_ext.region.batch.all_states"],
    "sihc.region.plots": ["sihc_ext.region.answer.plots"],
    "sihc.region.report": ["sihc_ext.region.answer.report"],
    "sihc.report.region": ["sihc_ext.region.answer.report"],
}
_FOLDERS = {old.rsplit(".", depth)[0] for old in HOMES for depth in range(1, old.count("."))}

# What `Fit` had that is now its subclass's. The first four were also arguments, in this order.
_REGION_FIT = "sihc_ext.region.fitted", "RegionFit"
_REGION_FIELDS = ("cautions", "threshold", "basis", "disease")
_REGION_MEMBERS = """criterion gives_dates gives_level why_no_level warn_if_withheld parameters
quantities scales"""
Class = TypeVar("Class", bound=type)


class _Importer:
    """Asked before Python's own, which would take a left-over __pycache__ folder for a package."""

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        if name not in HOMES and name not in _FOLDERS:
            return None
        if Path(__file__).parents[2].joinpath(*name.split("."), "__init__.py").exists():
            return None
        return ModuleSpec(name, self, is_package=name in _FOLDERS)  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        for home in reversed(HOMES.get(module.__name__, [])):
            names = vars(resolve(home))
            vars(module).update({k: v for k, v in names.items() if not k.startswith("__")})


def install() -> None:
    """Make the old paths importable."""
    sys.meta_path.insert(0, _Importer())


def with_released_members(fit_class: Class) -> Class:
    """Let `Fit` still take the arguments, and give the attributes, that moved to its subclass."""

    def region_fit() -> Any:
        return resolve(":".join(_REGION_FIT))

    def new(cls: type, *positional: Any, **named: Any) -> Any:
        of_a_region = len(positional) > len(own) or not named.keys().isdisjoint(_REGION_FIELDS)
        return object.__new__(region_fit() if cls is fit_class and of_a_region else cls)

    def forwarded(name: str) -> property:
        return property(lambda fit: getattr(region_fit().of(fit), name), doc="See `RegionFit`.")

    *own, last = inspect.signature(fit_class).parameters.values()
    moved = [inspect.Parameter(x, own[0].kind, default=None) for x in _REGION_FIELDS]
    members = {name: forwarded(name) for name in (*_REGION_FIELDS, *_REGION_MEMBERS.split())}
    vars(new)["__signature__"] = inspect.Signature([own[0].replace(name="cls"), *own, *moved, last])
    for name, member in (members | {"__new__": staticmethod(new)}).items():
        setattr(fit_class, name, member)
    return fit_class
