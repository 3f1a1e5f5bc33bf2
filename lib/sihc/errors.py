"""What sihc raises and warns."""


class InputError(ValueError):
    """A file or a setting cannot be used. The message names the cause.

    Examples
    --------
    >>> import sihc
    >>> sihc.Reopening("June 1")
    Traceback (most recent call last):
    sihc.errors.InputError: The reopening date 'June 1' is not a date of the form YYYY-MM-DD.
    """


class DataUnavailableError(InputError):
    """A public data file is neither on disk nor downloadable."""


class FitWarning(UserWarning):
    """A fit finished, but its answers should not be trusted. `Fit.warnings` has the same texts.

    Examples
    --------
    To stop a program at any such fit:

    >>> import sihc, warnings
    >>> warnings.simplefilter("error", sihc.FitWarning)
    """
