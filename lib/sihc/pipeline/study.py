"""One study, which may be a version of the paper: its data, its posteriors and its results."""

import hashlib
import json
import os
import textwrap
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd
from IPython.display import Markdown, display
from matplotlib.figure import Figure

from sihc.data.concerns import Cost, texts
from sihc.data.series import CaseSeries
from sihc.errors import InputError
from sihc.models.base import Model
from sihc.paper import readable, regions
from sihc.paper.simulation import STAND_INS
from sihc.paper.study_file import Source, read_study, with_regions
from sihc.paper.versions import SEPTEMBER, Version, after, day_number
from sihc.pipeline.workspace import Workspace
from sihc.plots.style import MOST_COLOURS, colours_of
from sihc.posterior.fit import Fit
from sihc.posterior.run import DEFAULT_RUN, code_hash, estimate_carefully
from sihc.support.files import checkout, plain_name

TARGET_ACCEPTANCE = 0.85
LONGEST_LABEL = 24  # Characters in one line of a panel's title.
OWNER = ".study"  # The file, in a study's folder, that says whose results those are.
STAGING = "SIHC_STAGING"  # Names the folder in which `make study` gathers results until all are in.


def owner_of(version: Version) -> str:
    """The path of a study's file, from the top of the repository if it lies there."""
    root = checkout() or Path.cwd()
    file = version.file or root
    return (file.relative_to(root) if file.is_relative_to(root) else file).as_posix()


def folder_of(version: Version) -> Path:
    """Where the results of a user's study go, from the top of the repository.

    It bears the file's name, with a digest of its path if another file of that name came first.
    """
    folder, owner = Path("build", "studies", plain_name(version.name)), owner_of(version)
    marker = (checkout() or Path.cwd()) / folder / OWNER
    if marker.is_file() and marker.read_bytes() != owner.encode():
        return folder.with_name(f"{folder.name}-{hashlib.sha256(owner.encode()).hexdigest()[:6]}")
    return folder


def flag_of(fit: Fit) -> str:
    """In a few words, why a fit gets no date. It is empty for a sound one."""
    if not fit.attempts[-1].convergence.ok:
        return "not converged"
    if fit.misfit:
        return "does not fit"
    return "doubtful counts" if texts(fit.model.series.concerns, Cost.DATE) else ""


class Study(Workspace):
    """A workspace that also knows one study's data, models and posteriors.

    Parameters
    ----------
    version
        The study: a version of the paper, the path of a file, or changes to the paper's settings.
        See `read_study`.
    publish
        Whether to write the results, as make does.
    seed
        For the sampler and the projections. make gives it as text.
    """

    def __init__(
        self, version: Source = "september", publish: bool = False, seed: int | str = 1
    ) -> None:
        self.version = read_study(version)
        folder = Path(os.environ.get(STAGING) or folder_of(self.version))
        super().__init__(publish, None if self.version.is_paper else folder)
        if self.version.invented:
            self._mark_as("invented")
        self.states, self.seed = self.version.states, int(seed)
        self.flags: dict[str, str] = {}  # Of the unsound fits among those made so far, by state.

    def observed(
        self, state: str, until: str | None = None, edition: str | None = None
    ) -> CaseSeries:
        """The counts from the study's start, to `until` or to two weeks past the fitted days."""
        until = until or after(self.version.end, regions.SCORED_DAYS)
        if self.simulated:
            whole = STAND_INS[state].series(
                day_number(SEPTEMBER.horizon, SEPTEMBER.start), region=state
            )
        else:
            whole = regions.counts(self.version, state, edition)
        return regions.within(whole, self.version.start, until)

    def model(self, state: str) -> Any:
        """The model of one of the study's regions, or of any US state, named in any letter case."""
        version = self.version
        if self.simulated or version.cases or state in self.states:
            state = regions.matching(state, self.states, "This study has no region")
        elif (state := regions.us_state(state)) not in self.states:
            version = with_regions(version, [state], {})
        if self.simulated:
            return regions.bound_to(
                self.observed(state, version.end), STAND_INS[state].population, version
            )
        return regions.model_of(version, state)

    def sample(self, model: Model, progress: bool = True) -> Fit:
        """Draw from a model's posterior by NUTS. An unconverged run is repeated, more carefully."""
        run = replace(DEFAULT_RUN, seed=self.seed, progress=progress)
        return self._noted(estimate_carefully(model, run, TARGET_ACCEPTANCE))

    def _noted(self, fit: Fit) -> Fit:
        if flag := flag_of(fit):
            self.flags[fit.model.series.region] = flag
        return fit

    def _posterior_file(self, state: str) -> Path:
        name = f"{plain_name(self.version.posterior)}_{plain_name(state)}.nc"
        return self.tables / "posteriors" / name

    def store(self, fit: Fit) -> None:
        """Keep a fit for the later notebooks, if results are being written."""
        if self.publish:
            fit.save(self._posterior_file(fit.model.series.region))

    def fit(self, state: str) -> Fit:
        """The estimation notebook's posterior, or a new one if that is missing or out of date."""
        model = self.model(state)
        published = self._posterior_file(model.series.region)
        spare = self.root / "build" / "posteriors" / published.name  # For the next notebook.

        def if_the_same(series: CaseSeries, population: int, settings: dict[str, Any]) -> Model:
            if _described(series, population, settings) != inputs(model):
                raise InputError("The kept fit is of other inputs.")
            return model

        for path in (published, spare):
            with suppress(InputError):  # Missing, damaged or out of date.
                kept = Fit.read(path, {model.name: if_the_same})
                if kept.attempts and (kept.code_hash, kept.seed) == (code_hash(model), self.seed):
                    return self._noted(kept)
        fit = self.sample(model, progress=False)
        with suppress(OSError):
            fit.save(spare)
        return fit

    def fits(self) -> dict[str, Fit]:
        """Every state's posterior."""
        return {state: self.fit(state) for state in self.states}

    def label(self, state: str) -> str:
        """A state's name, with its flag if it has one."""
        return f"{state} ({self.flags[state]})" if state in self.flags else state

    def _title(self, state: str) -> str:
        """The same, for a figure: in short lines, and with no dollar taken for mathematics."""
        flag = f"\n({self.flags[state]})" if state in self.flags else ""
        return textwrap.fill(state, LONGEST_LABEL).replace("$", r"\$") + flag

    def named(self, state: str) -> str:
        """The same, for prose in Markdown."""
        return readable.escaped(self.label(state))

    def readable_dates(self, dates: pd.DataFrame) -> pd.DataFrame:
        """The table of recommended dates as text, with the reason for each that is missing."""
        if flag := self.flags.get(self.version.benchmark):
            return readable.dates(dates, f"no date (the benchmark: {flag})").assign(level="unknown")
        by_then = f"not by {readable.day(self.version.horizon)}"
        return readable.dates(
            dates, {x: "no date" if x in self.flags else by_then for x in self.states}
        )

    def table(
        self, tidy: pd.DataFrame, name: str, readable: pd.DataFrame | None = None
    ) -> Markdown:
        """As `Workspace.table`. Flagged states are marked, and a user's CSV has a column for that."""
        shown = (tidy if readable is None else readable).rename(columns=self.label)
        if "state" in shown:
            shown = shown.assign(state=shown["state"].map(self.label))
        if "state" in tidy and not self.version.is_paper:
            tidy = tidy.assign(flag=tidy["state"].map(self.flags))
            shown = shown.rename(columns={"state": "region", "ours": "first Monday"})
        return super().table(tidy, name, shown)

    def figure_name(self, number: int | str) -> str:
        """The name under which a figure is written, from its number in the paper."""
        name = "rt" if number == "rt" else f"figure{number}"
        return f"tian2020_{self.version.name}_{name}" if self.version.is_paper else name

    def draw(
        self,
        plot: Callable[..., Figure],
        *tables: pd.DataFrame,
        number: int | str = "",
        **settings: Any,
    ) -> None:
        """Show a figure of the states, in pages of up to twelve, each with its colour and its flag.

        Parameters
        ----------
        plot, tables, settings
            A function of `paper.plots.epidemic`, and its arguments. Each table has a column state.
        number
            The figure's number in the paper, under which it is published. Without one, it is not.
        """
        name, present = number and self.figure_name(number), list(tables[0]["state"].unique())
        states = self.states if set(present) <= set(self.states) else present
        pages = [states[k : k + MOST_COLOURS] for k in range(0, len(states), MOST_COLOURS)]
        for k, page in enumerate(x for x in pages if set(x) & set(present)):
            colours = colours_of(page)
            labels = {state: self._title(state) for state in page}
            own = [table[table["state"].isin(page)] for table in tables]
            own = [
                x.assign(colour=x["state"].map(colours), state=x["state"].map(labels)) for x in own
            ]
            file = name and name + (f"_page{k + 1}" if k else "")
            display(self.figure(plot(*own, **settings), file or None))

    def _comparison(self, found: pd.DataFrame) -> str:
        if self.version.is_paper:
            return super()._comparison(found)
        return (
            "Only the paper has expected numbers, and this is another study, so nothing is checked."
        )


def _described(series: CaseSeries, population: int, settings: dict[str, Any]) -> str:
    return json.dumps([series.region, series.sha256(), series.doubts, population, settings])


def inputs(model: Model) -> str:
    """All that a model's posterior depends on, besides the code and the seed."""
    return _described(model.series, model.population, model.settings())
