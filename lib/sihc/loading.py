"""`sihc.load`. It stands above the folders, because it has to know every model."""

from os import PathLike
from pathlib import Path

from sihc.models import paper
from sihc.posterior.fit import Fit
from sihc.posterior.storage import Builders
from sihc.region import adaptive

MODELS: Builders = {"paper": paper.from_settings, "adaptive": adaptive.from_settings}


def load(path: str | PathLike[str]) -> Fit:
    """Open a saved fit. It forecasts exactly as it did when it was saved."""
    return Fit.read(Path(path), MODELS)
