"""`sihc.load`: open a saved fit of any kind."""

from os import PathLike
from pathlib import Path
from typing import Any

from sihc.errors import InputError
from sihc.model import from_settings
from sihc_ext.common.fit import Fit
from sihc_ext.network import fit as network
from sihc_ext.region import fitted as region
from sihc_ext.stated import saved as stated
from sihc_paper.storage import opened


def load(path: str | PathLike[str], model: Any = None) -> Any:
    """Open a saved fit, with the very draws that were saved.

    Parameters
    ----------
    path
        A file from `Fit.save`, `NetworkFit.save` or `sihc fit`, of this release or an earlier one.
    model
        For a model stated in Python, its file or its class. Without it, the draws and the summary
        open, but nothing can be projected.

    Returns
    -------
    Fit or NetworkFit
        Whichever was saved. A damaged file raises `InputError`.

    Examples
    --------
    >>> import sihc
    >>> from sihc_ext.region.example import example_fit
    >>> example_fit().save("posterior.nc")
    >>> sihc.load("posterior.nc").gives_level
    True
    """
    file = Path(path)
    with opened(file, ("paper", "adaptive", "network", "stated")) as saved:
        # `sihc.fit` saves its answer with the draws, whichever model it used.
        kind = "adaptive" if "answer" in saved.attrs else saved.attrs["model"]
    if kind == "stated":
        return stated.read_fit(file, model)
    if model is not None:
        raise InputError(f"{path} is not the fit of a stated model, so it takes no `model`.")
    if kind == "paper":
        return Fit.read(file, {"paper": from_settings})
    return region.read_fit(file) if kind == "adaptive" else network.read_fit(file)
