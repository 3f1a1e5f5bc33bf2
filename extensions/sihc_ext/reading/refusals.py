"""The reader's errors that other code must tell apart, which it does by type and not by text."""

from sihc.errors import InputError


class RefusalError(InputError):
    """A message in two parts: what is wrong, and what to do about it.

    Deaths and tests are read by the same code as the cases, but the advice is written for the
    cases, so their messages quote only the `cause`.
    """

    def __init__(self, cause: str, advice: str = "") -> None:
        super().__init__(f"{cause} {advice}".strip())
        self.cause = cause


class NotCountsError(RefusalError):
    """The values are not counts of new cases: they are fractions, or people who are present."""


class MayBeLineListError(RefusalError):
    """A file with a row for each case would be refused in this way."""
