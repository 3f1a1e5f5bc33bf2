"""Open the saved fit of a stated model. That never runs a researcher's code, unless it is given."""

import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Any, ClassVar, NoReturn

from sihc.errors import FitWarning, InputError
from sihc_ext.series.case_series import CaseSeries
from sihc_ext.stated.files import read_model
from sihc_ext.stated.fit import StatedFit
from sihc_ext.stated.model import StatedModel
from sihc_ext.stated.statement import Compartments


@dataclass(frozen=True, eq=False)
class SavedModel:
    """What a saved fit knows of its stated model."""

    name: ClassVar[str] = StatedModel.name
    reopening_rise: ClassVar[None] = None

    series: CaseSeries
    population: int
    saved: dict[str, Any]

    @property
    def labels(self) -> dict[str, list[str]]:
        return self.saved.get("labels", {})

    def settings(self) -> dict[str, Any]:
        return self.saved

    def simulator(self, *_: Any, **__: Any) -> NoReturn:
        raise InputError(
            "A saved fit does not hold its model's code, and this needs it. Give it, as in "
            f"sihc.load(path, model='my_model.py'). {self.saved['description']}"
        )

    target = pointwise = simulator
    observes_cases = series_days = property(simulator)

    def given(self, statement: type[Compartments]) -> StatedModel:
        """The whole model. It warns if the statement's file has changed since the fit."""
        saved = self.saved
        refusal = InputError(
            f"{statement.__name__} is not the model of this fit. {saved['description']}"
        )
        if not {*saved["parameters"], *saved["changed"]} <= set(statement.all_priors()):
            raise refusal
        model = StatedModel(statement, self.series, self.population).restored(saved)
        if set(model.priors) != set(saved["parameters"]):
            raise refusal
        if statement.source_hash != saved["file"]:
            text = f"The file of {statement.__name__} is not the one that was fitted. Is the model?"
            warnings.warn(text, FitWarning, stacklevel=4)
        return model


def read_fit(path: Path, model: Any = None) -> StatedFit:
    """The fit in a file. With `model`, a file or a class as for `sihc.load`, it can also project."""
    builders: dict[str, Any] = {StatedModel.name: SavedModel}
    fit: Any = StatedFit.read(path, builders)
    return fit if model is None else fit.amended(model=fit.model.given(read_model(model)))
