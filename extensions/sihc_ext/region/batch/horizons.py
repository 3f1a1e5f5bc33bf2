"""Which week is a hub's horizon 1? Hubs differ, and tasks.json does not say."""

import re
from numbers import Integral
from typing import Any

import pandas as pd

from sihc.errors import InputError

POSSIBLE = range(-13, 22)  # Days from a round's date to the last day of its horizon 1.
CDC, RESPICAST = 7, -3  # From the hubs' guides, and RespiCast's forecasting_weeks.csv.
ADVICE = (
    "Give the days from a round's date to the last day of its horizon 1, from the hub's guide, with "
    f"--horizon-one-days (in Python, horizon_one_days=). It is {CDC} for the CDC's hubs, and "
    f"{RESPICAST} for RespiCast."
)


def _known(target: str, ids: dict[str, list[Any]], round_id: str, weekday: str) -> int | None:
    if (round_id, weekday) == ("reference_date", "Saturday") and target.startswith("wk inc "):
        return CDC
    of_countries = all(re.fullmatch(r"[A-Z]{2}(-\w+)?", str(x)) for x in ids.get("location", [""]))
    european = of_countries and target in ("hospital admissions", "ILI incidence", "ARI incidence")
    return RESPICAST if european and (round_id, weekday) == ("origin_date", "Wednesday") else None


def days_to_horizon_one(
    target: str, ids: dict[str, list[Any]], round_id: str, ends: list[str], given: int | None
) -> int:
    """Take the user's word, or derive the rule from the allowed dates, or know the hub, or ask.

    Parameters
    ----------
    target, ids, round_id
        The hub's name for the target, each task id's allowed values, and the id of a round's date.
    ends
        The allowed last days of weeks, if the hub lists any.
    given
        The user's value, or None.

    Returns
    -------
    The days from a round's date to the last day of its horizon 1.
    """
    rounds, allowed = pd.to_datetime(ids[round_id]), pd.to_datetime(ends)

    def listed(days: int) -> list[bool]:
        later = (rounds + pd.Timedelta(days=days + 7 * (h - 1)) for h in ids["horizon"])
        return [found for dates in later for found in dates.isin(allowed)]

    if given is not None:
        if not (isinstance(given, Integral) and given in POSSIBLE):
            raise InputError(f"--horizon-one-days must be from {POSSIBLE[0]} to {POSSIBLE[-1]}.")
        if ends and not any(listed(given)):
            raise InputError(
                f"With --horizon-one-days {given}, no week ends on a day of the hub's."
            )
        return int(given)
    if len(readings := [days for days in POSSIBLE if all(listed(days))]) == 1:
        return readings[0]
    known = _known(target, ids, round_id, rounds[-1].day_name())
    if known is not None and (not ends or any(listed(known))):
        return known
    raise InputError(f"The hub's tasks.json does not settle which week each horizon is. {ADVICE}")
