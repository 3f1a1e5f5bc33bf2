"""A stated model, ready for the samplers. Its density and its projection both follow from the statement."""

import json
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from numbers import Real
from typing import Any, ClassVar, Self

import pandas as pd

from sihc.chains import Draws, Target
from sihc.compiling import Array
from sihc.summaries import interval, recent_misfit
from sihc_ext.stated.arguments import spelt
from sihc_ext.stated.bound import BoundModel, Outline, Structure
from sihc_ext.stated.checking import check
from sihc_ext.stated.density import Density
from sihc_ext.stated.epidemic import at_guess
from sihc_ext.stated.observations import DEATHS, TOTAL, days_of
from sihc_ext.stated.projection import Projection, derived
from sihc_ext.stated.search import prepared
from sihc_ext.stated.statement import Values, explaining
from sihc_ext.stated.structure import find_structure
from sihc_paper.storage import Pointwise

LEAST_COVERAGE, FEWEST_JUDGED = 0.75, 10  # Of a column's values, by their 95% intervals.


class StatedModel(BoundModel):
    """It follows `Model`. `binding.bind` makes one from a user's data."""

    name: ClassVar[str] = "stated"
    reopening_rise: ClassVar[None] = None
    nearly_normal: ClassVar[bool] = True  # So NUTS may take split steps, and halve them at a bend.

    @cached_property
    def structure(self) -> Structure:
        with explaining(self.statement):
            return find_structure(at_guess(self, self.intervention_day), self.days)

    @cached_property
    def outline(self) -> Outline:
        with explaining(self.statement):
            return check(self)

    @cached_property
    def _prepared(self) -> tuple[Density, Target]:
        with explaining(self.statement):
            return prepared(self)

    @property
    def steps_per_day(self) -> int:
        return self.steps or self._prepared[0].steps

    def target(self) -> Target:
        return self._prepared[1]

    def unpack(self, x: Array) -> Draws:
        with explaining(self.statement):
            draws = self._prepared[0].unpack(x)
            further = derived(self, draws, self.steps_per_day)
        return draws | {name: x for name, x in further.items() if name not in draws}

    def simulator(self, draws: Draws, days: int, seed: int) -> Projection:
        return Projection(self, draws, days, seed, self.steps_per_day)

    def pointwise(self, draws: Draws, seed: int) -> dict[str, Pointwise]:
        """By column, each observation's log likelihood and a replicate of it, [draw, report]."""
        return self.simulator(draws, self.series_days, seed).pointwise()

    def misfit(self, draws: Draws, seed: int) -> str | None:
        """Why it does not fit some column, or its recent cases. None when it fits.

        The paper's running total is judged only by the recent cases, as in the paper's own model.
        """
        projection = self.simulator(draws, self.series_days, seed)
        for name, (reports, _, drawn) in projection.replicates(projection.past).items():
            _, lower, upper = interval(drawn).values()
            held = reports["value"].between(lower, upper)
            if name != TOTAL and len(held) >= FEWEST_JUDGED and held.mean() < LEAST_COVERAGE:
                return (
                    f"The model does not fit {name}: its 95% intervals hold only "
                    f"{held.mean():.0%} of the values. Do not use its estimates or its forecasts."
                )
        if not self.observes_cases:
            return None
        return recent_misfit(projection(None), self.trusted_reports)

    def description(self) -> str:
        """The model in words, for a report: its own docstring, and what its statement shows."""
        structure, outline = self.structure, self.outline
        infections = ", ".join(spelt(x) for x in structure.routes if structure.is_infection(x))
        observed, latent = (
            ", ".join(f"{name} ({type(noise).__name__})" for name, noise in group.items())
            for group in (outline.observed, outline.latent)
        )
        return " ".join(
            [
                f"The model is {self.statement.__name__}.",
                *(self.statement.__doc__ or "").split(),
                f"Its flows are {', '.join(map(spelt, structure.routes))}, and infection is {infections}.",
                f"The infectious are {' + '.join(structure.infectious)}.",
                f"Day 1 is {self.first_date:%Y-%m-%d}.",
                f"It observes {observed}" + f", and has latent {latent}" * bool(latent) + ".",
                f"The priors are: {'; '.join(f'{x} {prior}' for x, prior in self.assumed().items())}.",
            ]
        )

    def assumed(self) -> Values:
        """Each parameter that the model reads, with its prior or its fixed value."""
        stated = {"D_H": self.D_H} | dict(self.statement.priors)
        read = self.outline.read - set(self.priors)
        return self.priors | {x: v for x, v in stated.items() if x in read and isinstance(v, Real)}

    def settings(self) -> dict[str, Any]:
        """With the statement, `restored` rebuilds the model from these."""
        deaths = self.table.filter([DEATHS, days_of(DEATHS)] * (DEATHS in self.outline.observed))
        # A saved series has no deaths.
        columns = self.columns.combine_first(deaths.dropna(how="all"))
        columns = columns.set_axis(columns.index.strftime("%Y-%m-%d"))
        return {
            "d": self.d,
            "D_H": self.D_H,
            "changed": {name: list(pair) for name, pair in self.changed.items()},
            "description": self.description(),
            "parameters": list(self.priors),
            "labels": self.labels,
            "file": self.statement.source_hash,
            "steps": self.steps_per_day,
            "columns": json.loads(columns.to_json(double_precision=15)),
        }

    def restored(self, saved: Mapping[str, Any]) -> Self:
        """This model, with the `settings` of a saved fit. Format 3 has no steps or columns."""
        columns = pd.DataFrame(saved.get("columns"), dtype=float)
        columns = columns.set_axis(pd.DatetimeIndex(columns.index)).sort_index()
        given = {name: saved[name] for name in ("d", "D_H", "changed")}
        return replace(self, **given, columns=columns, steps=saved.get("steps", 1))
