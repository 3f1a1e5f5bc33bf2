"""Whatever the reader or a check has to say of the data, and what that costs the answer.

This is the one place that turns findings into warnings, statuses and withheld results.
"""

from collections.abc import Iterable, Sequence
from enum import StrEnum
from typing import NamedTuple

NO_GENERATION_TIME = "no generation time"  # The kind of concern that withholds R(t).
WEEKS_MAY_START = "weeks may start"  # The kind that leaves a hub's round in doubt.
INVENTED = "invented"  # The kind that marks every output as not of a real epidemic.
ONLY_A_TREND = "So there is a trend and a forecast, but no level of infection and no safe date."


class Cost(StrEnum):
    NOTHING = "nothing"  # It only says how the file was understood.
    CAUTION = "caution"  # A warning, of something that the model allows for.
    CHANCE = "chance"  # The estimates stand, but no safe date or chance of being safe is given.
    DATE = "date"  # The same, and the estimates themselves are in doubt.
    LEVEL = "level"  # Only a trend and a forecast are given.


class Concern(NamedTuple):
    kind: str  # For code to tell concerns apart, as "incomplete". It never searches the text.
    text: str  # Whole sentences, for a person.
    option: str | None = None  # The one that settles it, by its Python name.
    cost: Cost = Cost.NOTHING


def texts(concerns: Iterable[Concern], cost: Cost) -> tuple[str, ...]:
    return tuple(concern.text for concern in concerns if concern.cost == cost)


def warnings_of(concerns: Sequence[Concern]) -> list[str]:
    """The texts to warn with, the gravest first."""
    return [
        text for cost in (Cost.DATE, Cost.CHANCE, Cost.CAUTION) for text in texts(concerns, cost)
    ]


def status_of(concerns: Sequence[Concern]) -> str:
    """One word for a whole fit: "ok", "caution" or "doubtful"."""
    if texts(concerns, Cost.DATE):
        return "doubtful"
    return "caution" if warnings_of(concerns) else "ok"


def allow_level(concerns: Sequence[Concern]) -> bool:
    return not texts(concerns, Cost.LEVEL)


def allow_rt(concerns: Sequence[Concern]) -> bool:
    return all(concern.kind != NO_GENERATION_TIME for concern in concerns)


def allow_date(concerns: Sequence[Concern]) -> bool:
    return all(concern.cost in (Cost.NOTHING, Cost.CAUTION) for concern in concerns)
