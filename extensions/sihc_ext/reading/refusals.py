"""The reader's errors that other code must tell apart, which it does by type and not by text."""

from sihc.errors import InputError


class NotCountsError(InputError):
    """The values are not counts of new cases: they are fractions, or people who are present."""


class MayBeLineListError(InputError):
    """A file with a row for each case would be refused in this way."""
