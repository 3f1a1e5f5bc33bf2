"""What sihc raises and warns."""


class InputError(ValueError):
    """A file or a setting cannot be used. The message names the cause, and then any advice."""

    def __init__(self, cause: str, advice: str = "") -> None:
        super().__init__(f"{cause} {advice}".strip())
        self.cause = cause  # For a caller whom the advice does not suit.


class FitWarning(UserWarning):
    """A fit finished, but its answers should not be trusted. `Fit.warnings` has the same texts.

    To stop a program at any such fit, use `warnings.simplefilter("error", sihc.FitWarning)`.
    """
