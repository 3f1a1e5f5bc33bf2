"""`sihc.fit`: one region's data, and any model."""

import warnings
from dataclasses import replace
from typing import Any

from sihc.errors import FitWarning
from sihc.fitting import REGION_RUN
from sihc_ext.common.options import showing
from sihc_ext.region.options import FitOptions, is_stated


@showing(FitOptions)
def fit(
    series: Any, population: int, model: Any = "adaptive", *, progress: bool = True, **options: Any
) -> Any:
    """Fit a model to one region's data, by NUTS with four chains.

    An unconverged run is repeated, more carefully. It raises `InputError` if the model cannot take
    the data. It warns with `FitWarning` if the chains have still not converged, if the model does
    not fit the counts, or if the data are in doubt, incomplete, or give no level.

    Parameters
    ----------
    series
        The region's counts over time, as `sihc.read_cases` gives them. A model of your own also
        takes a data frame, with a column `date` and those that the model observes.
    population
        How many people live in the region.
    model
        "adaptive": transmission follows the data. "paper": it falls once, from `intervention`.
        Or the file or the class of a model of your own, whose only options are `intervention`,
        `seed`, `draws` and `target_acceptance`.
    progress
        Whether to show a progress bar.

    Returns
    -------
    Fit
        The posterior, with its `summary`, `forecast`, `chances` and `reopening_cost`. That of a
        model of your own has `plot` and `posterior_predictive` too.

    Examples
    --------
    >>> import sihc
    >>> from sihc_ext.region.example import FILE, POPULATION
    >>> fit = sihc.fit(sihc.read_cases(FILE), POPULATION)
    >>> fit.sound
    True
    """
    # Each is slow to import, and needs nothing of the other.
    if is_stated(model):
        from sihc_ext.stated.binding import bind
        from sihc_ext.stated.fit import checked_options, fit_stated

        given = checked_options(options)
        bound = bind(series, population, model, given.intervention)
        result: Any = fit_stated(bound, given, progress)
        texts = result.warnings
    else:
        from sihc_ext.region.fit import fit_with

        run = replace(REGION_RUN, progress=progress)
        result = fit_with(series, population, FitOptions(model, **options), run)
        is_withheld = result.is_of_covid_cases and not result.gives_level
        texts = result.warnings + ([result.why_no_level] if is_withheld else [])
    for text in texts:
        warnings.warn(text, FitWarning, stacklevel=2)
    return result
