"""`sihc.load`. It stands above the folders, because it has to know every model."""

from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from sihc.models import paper
from sihc.posterior.fit import Fit
from sihc.posterior.storage import Builders, opened
from sihc.region.adaptive import model as adaptive
from sihc.region.fitted import RegionFit

if TYPE_CHECKING:
    from sihc.network.fit import NetworkFit

MODELS: Builders = {"paper": paper.from_settings, "adaptive": adaptive.from_settings}


def load(path: str | PathLike[str]) -> "Fit | NetworkFit":
    """Open a saved fit. Its draws are those that were saved."""
    with opened(Path(path), {*MODELS, "network"}) as file:
        if file.attrs["model"] == "network":
            from sihc.network import fit, storage  # Slow to import, and seldom needed.

            return fit.NetworkFit(*storage.read(file, Path(path)))
    return RegionFit.read(Path(path), MODELS)
