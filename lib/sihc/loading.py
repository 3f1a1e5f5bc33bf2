"""`sihc.load`. It stands above the folders, because it has to know every model."""

from os import PathLike
from pathlib import Path

from sihc.models import paper
from sihc.network import storage as networks
from sihc.network.fit import NetworkFit
from sihc.posterior.fit import Fit
from sihc.posterior.storage import Builders, opened
from sihc.region import adaptive

MODELS: Builders = {"paper": paper.from_settings, "adaptive": adaptive.from_settings}


def load(path: str | PathLike[str]) -> Fit | NetworkFit:
    """Open a saved fit. It forecasts exactly as it did when it was saved."""
    with opened(Path(path), {*MODELS, networks.MODEL}) as file:
        if file.attrs["model"] == networks.MODEL:
            return NetworkFit(*networks.read(file, Path(path)))
    return Fit.read(Path(path), MODELS)
