"""The settings of a user's study, and what its earlier steps have found."""

import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from sihc.model import Priors
from sihc_ext.stated import Compartments
from sihc_ext.stated.model import StatedModel
from sihc_paper.check.verdict import read_table
from sihc_paper.outputs import folders
from sihc_paper.settings import Settings

PAPER = "paper"
FAILURES = "failures.json"  # In the study's folder: by region, why its fit failed.
Statement = type[Compartments] | None  # None is the paper's model, as lib/ has it.


def changeable_priors(statement: Statement) -> dict[str, tuple[tuple[float, float], bool]]:
    """See `Compartments.changeable_priors`."""
    papers = {name: (pair, name == "eta") for name, pair in asdict(Priors()).items()}
    return statement.changeable_priors() if statement else papers


@dataclass(frozen=True)
class Study(Settings):
    """`models` has the study's own model by name, and after it those to compare."""

    file: Path = field(default=Path(), repr=False)
    models: Mapping[str, Statement] = field(default_factory=dict, repr=False)

    @property
    def model_name(self) -> str:
        return next(iter(self.models))

    def with_model(self, name: str, **changes: Any) -> "Study":
        """The same study with another of its models, which takes those of its priors that it has."""
        statement = self.models[name]
        priors = {x: pair for x, pair in self.priors.items() if x in changeable_priors(statement)}
        model = statement and partial(StatedModel, statement)
        return replace(self, model=model, priors=priors, **changes)


def marks_of(scores: pd.DataFrame) -> dict[str, str]:
    """By region, how many of a model's projections missed, if any did. `scores` has state and covered."""
    covered = scores.dropna(subset="covered").groupby("state", sort=False)["covered"]
    missed = {str(state): (len(held) - held.sum(), len(held)) for state, held in covered}
    return {state: f"missed {k} of {n} tests" for state, (k, n) in missed.items() if k}


def with_findings(study: Study) -> Study:
    """The study, with the failures and the marks that `make study` has left in its folder so far."""
    folder = folders(study)[1]
    if (folder / FAILURES).exists():
        study = replace(study, failed=json.loads((folder / FAILURES).read_bytes()))
    if (folder / "backtest.csv").exists():
        scores = pd.concat(read_table(folder, name) for name in ("backtest", "comparison"))
        own = scores[scores["model"] == study.model_name]
        study = replace(study, marks=marks_of(own))
    return study
