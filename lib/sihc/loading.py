"""`sihc.load`: open a saved fit of any kind."""

from os import PathLike
from pathlib import Path
from typing import Any

from sihc.models.paper import from_settings
from sihc.posterior.fit import Fit
from sihc.posterior.storage import opened
from sihc.support.lazy import resolve

# The function that opens each kind of fit that is not the paper's own.
READERS = {
    "adaptive": "sihc_ext.region.fitted:read_fit",
    "network": "sihc_ext.network.fit:read_fit",
}


def load(path: str | PathLike[str]) -> Any:
    """Open a saved fit, with the very draws that were saved.

    Parameters
    ----------
    path
        A file from `Fit.save`, `NetworkFit.save` or `sihc fit`, of this release or an earlier one.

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
    if kind == "paper":
        return Fit.read(Path(path), {"paper": from_settings})
    return resolve(READERS[kind])(Path(path))
