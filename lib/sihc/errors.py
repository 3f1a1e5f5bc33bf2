"""What sihc raises and warns."""


class InputError(ValueError):
    """A file or a setting cannot be used. The message names the cause."""


class FitWarning(UserWarning):
    """A fit finished, but its answers should not be trusted. `Fit.warnings` has the same texts.

    To stop a program at any such fit, use `warnings.simplefilter("error", sihc.FitWarning)`.
    """
