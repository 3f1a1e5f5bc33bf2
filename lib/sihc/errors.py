"""What sihc raises and warns."""


class InputError(ValueError):
    """A file or a setting cannot be used. The message names the cause."""


class DataUnavailableError(InputError):
    """A public data file is neither on disk nor downloadable."""


class FitWarning(UserWarning):
    """A fit finished, but its answers should not be trusted."""
