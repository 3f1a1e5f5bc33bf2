"""What sihc raises and warns."""

OUT_OF_MEMORY = (
    "The computer ran out of memory. Close other programs, or cut the file to the regions and "
    "columns that you need. In a fit, fewer --draws or --weeks, or an earlier --until, need less."
)


class InputError(ValueError):
    """A file or a setting cannot be used. The message names the cause."""


class DataUnavailableError(InputError):
    """A public data file is neither on disk nor downloadable."""


class FitWarning(UserWarning):
    """A fit finished, but its answers should not be trusted."""
