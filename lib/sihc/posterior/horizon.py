"""Check the dates of a forecast."""

from collections.abc import Iterable
from typing import Any

import pandas as pd

from sihc.data.series import DAY, Date, as_date
from sihc.errors import InputError
from sihc.models.base import Reopening

LONGEST_FORECAST_DAYS = 730


def one_or_many(dates: Any) -> list[Any]:
    """A list of the dates or reopenings in an argument, which may be one of them alone."""
    return [dates] if isinstance(dates, str) or not isinstance(dates, Iterable) else list(dates)


def check_horizon(
    end: pd.Timestamp,
    until: Date | None,
    reopen: Date | Reopening | None,
    rise: float | None = None,
) -> tuple[pd.Timestamp, Reopening | None]:
    """The forecast's last day and its reopening, for data that stop on `end`.

    `rise` is what the model takes a bare date to mean.
    """
    last = end if until is None else as_date(until, "forecast date")
    if not end <= last <= end + LONGEST_FORECAST_DAYS * DAY:
        raise InputError(
            f"The forecast date {last:%Y-%m-%d} must be on or after the last day of data, "
            f"{end:%Y-%m-%d}, and at most {LONGEST_FORECAST_DAYS} days later."
        )
    reopening = None if reopen is None else Reopening.of(reopen, rise)
    if reopening and not end <= reopening.date < last:
        raise InputError(
            f"The reopening date {reopening.date:%Y-%m-%d} must lie between the last day of "
            f"data, {end:%Y-%m-%d}, and the end of the forecast, {last:%Y-%m-%d}."
        )
    return last, reopening
