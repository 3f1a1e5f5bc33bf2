"""One version of the paper: its data, its models and its posteriors."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import pandas as pd

from sihc.data.series import CaseSeries
from sihc.data.states import START, TIMES_JUNE_2020, authors_series, times_series
from sihc.errors import InputError
from sihc.models.base import Model
from sihc.models.paper import PaperModel, Priors, from_settings
from sihc.paper.simulation import STAND_INS
from sihc.paper.versions import SEPTEMBER, VERSIONS
from sihc.pipeline.workspace import Workspace
from sihc.posterior.fit import Fit
from sihc.posterior.run import DEFAULT_RUN, code_hash, estimate


class Study(Workspace):
    """A workspace that also knows one version's data, models and posteriors.

    Parameters
    ----------
    version
        "september", "july" or "may".
    publish
        Whether to write the results, as make does.
    seed
        For the sampler and the projections. make gives it as text.
    """

    def __init__(
        self, version: str = "september", publish: bool = False, seed: int | str = 1
    ) -> None:
        if version not in VERSIONS:
            raise InputError(f"The version must be one of {', '.join(VERSIONS)}, not {version!r}.")
        super().__init__(publish)
        self.version = VERSIONS[version]
        self.states = self.version.states
        self.seed = int(seed)

    def figure_name(self, number: int | str) -> str:
        return f"tian2020_{self.version.name}_figure{number}"

    def observed(self, state: str, until: str, edition: str = TIMES_JUNE_2020) -> CaseSeries:
        """The Times' counts from March 13, which run on past the fitted days."""
        if self.simulated:
            days = len(pd.date_range(START, SEPTEMBER.horizon))
            return STAND_INS[state].series(days, region=state).between(START, until)
        return times_series(edition)[state].between(START, until)

    def model(self, state: str) -> PaperModel:
        version = self.version
        if state not in self.states:
            raise InputError(f"The state must be one of {', '.join(self.states)}, not {state!r}.")
        if self.simulated:
            series, population = self.observed(state, version.end), STAND_INS[state].population
        else:
            series, population = authors_series(state)
            if not version.authors_files:
                series = self.observed(state, version.end)
        priors = Priors(m=(version.fixed_m, 0.0)) if version.fixed_m else Priors()
        d = version.d[state]
        return PaperModel(series, population, d, priors, depleted_rt=version.depleted_rt)

    def _posterior_file(self, state: str) -> Path:
        name = f"{self.version.posterior}_{state.replace(' ', '_')}.nc"
        return self.tables / "posteriors" / name

    def store(self, fit: Fit) -> None:
        if self.publish:
            fit.save(self.record(self._posterior_file(fit.model.series.region)))

    def fit(self, state: str) -> Fit:
        """The estimation notebook's posterior, or a new one if that is missing or out of date."""
        model, published = self.model(state), self._posterior_file(state)
        spare = self.root / "build" / "posteriors" / published.name  # For the next notebook.
        for path in (published, spare):
            with suppress(InputError):  # Missing or damaged.
                kept = Fit.read(path, {PaperModel.name: from_settings})
                same_run = (kept.code_hash, kept.seed) == (code_hash(), self.seed)
                if same_run and _inputs(kept.model) == _inputs(model):
                    return kept
        fit = estimate(model, replace(DEFAULT_RUN, seed=self.seed, progress=False))
        with suppress(OSError):
            fit.save(spare)
        return fit

    def fits(self) -> dict[str, Fit]:
        return {state: self.fit(state) for state in self.states}


def _inputs(model: Model) -> tuple[object, ...]:
    return model.series.sha256(), model.population, model.settings()
