"""`sihc.load`: open a saved fit of any kind."""

from os import PathLike
from pathlib import Path
from typing import Any

from sihc.errors import InputError
from sihc.models.paper import from_settings
from sihc.posterior.fit import Fit
from sihc.posterior.storage import opened
from sihc.support.lazy import resolve

# The function that opens each kind of fit that is not the paper's own.
READERS = {
    "adaptive": "sihc_ext.region.fitted:read_fit",
    "network": "sihc_ext.network.fit:read_fit",
    "stated": "sihc_ext.stated.saved:read_fit",
}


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
    >>> from sihc.paper.example import example_fit
    >>> example_fit().save("posterior.nc")
    >>> sihc.load("posterior.nc").posterior["alpha0"].shape
    (4, 1000)
    """
    with opened(Path(path), {"paper", *READERS}) as file:
        # `sihc.fit` saves its answer with the draws, whichever model it used.
        kind = "adaptive" if "answer" in file.attrs else file.attrs["model"]
    if model is not None:
        if kind != "stated":
            raise InputError(f"{path} is not the fit of a stated model, so it takes no `model`.")
        return resolve(READERS[kind])(Path(path), model)
    if kind == "paper":
        return Fit.read(Path(path), {"paper": from_settings})
    return resolve(READERS[kind])(Path(path))
