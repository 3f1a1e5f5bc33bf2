"""Module paths that released notebooks import, and where their names live now.

People copy the notebooks, so these imports must keep working. New code uses the new paths.
"""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

HOMES = {
    "analysis.all_states": ("region.batch.all_states",),
    "analysis.answer": ("region.answer.answer",),
    "analysis.audit.hindsight": ("paper.audit.hindsight",),
    "analysis.audit.sensitivity": ("paper.audit.sensitivity",),
    "analysis.audit.short_chains": ("paper.audit.short_chains",),
    "analysis.audit.verdicts": ("paper.audit.verdicts",),
    "analysis.backtest": ("evaluation.backtest",),
    "analysis.decisions": ("posterior.decisions",),
    "analysis.estimation": ("posterior.run",),
    "analysis.fitting": ("region.fit", "region.preparing", "posterior.run"),
    "analysis.network_questions": ("network.questions",),
    "analysis.reproduction": ("paper.reproduction",),
    "analysis.simulation": ("paper.simulation",),
    "analysis.summaries": ("posterior.summaries",),
    "analysis.workplace.mondays": ("workplace.mondays",),
    "analysis.workplace.plans": ("workplace.plans",),
    "analysis.workplace.scenarios": ("workplace.scenarios",),
    "analysis.workplace.sensitivity": ("workplace.sensitivity",),
    "analysis.workplace.settings": ("workplace.settings",),
    "models.workplace": ("workplace.model",),
    "models.workplace_dynamics": ("workplace.dynamics",),
    "papers.hub": ("evaluation.hub_scores",),
    "papers.miao": ("workplace.miao",),
    "papers.tian": ("paper.versions", "data.states"),
    "papers.tian_context": ("paper.background",),
    "pipeline.county_study": ("network.study",),
    "plots.audit": ("paper.plots.audit",),
    "plots.context": ("paper.plots.background",),
    "plots.epidemic": ("paper.plots.epidemic",),
    "plots.forecasts": ("evaluation.plots", "region.answer.plots"),
    "plots.model": ("paper.plots.model",),
    "plots.network": ("network.plots", "plots.county_diagram"),
    "plots.region": ("region.answer.plots",),
    "plots.workplace": ("workplace.plots",),
    "region.all_states": ("region.batch.all_states",),
    "region.plots": ("region.answer.plots",),
    "region.report": ("region.answer.report",),
    "report.region": ("region.answer.report",),
}
_FOLDERS = {old.rpartition(".")[0] for old in HOMES}


class _Importer:
    """Python's last resort for an import, so it never hides a real module."""

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        package, _, old = name.partition(".")
        if package == "sihc" and (old in HOMES or old in _FOLDERS):
            return ModuleSpec(name, self, is_package=old in _FOLDERS)  # type: ignore[arg-type]
        return None

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        for home in reversed(HOMES.get(module.__name__.removeprefix("sihc."), ())):
            names = vars(import_module(f"sihc.{home}"))
            vars(module).update({k: v for k, v in names.items() if not k.startswith("__")})


def install() -> None:
    sys.meta_path.append(_Importer())
