"""How far an answer looks ahead, and which reopenings it weighs. This needs no fit."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from sihc.counts import DAY, Date
from sihc.errors import InputError
from sihc.posterior import LONGEST_FORECAST_DAYS, check_horizon
from sihc.projection import RISE_OR_SHOCK, SHOCK_DAYS, Reopening
from sihc.summaries import mondays
from sihc_ext.common.fit import one_or_many

HORIZON_DAYS = 57  # As in the paper: May 24 to July 20.
DEFAULT_REOPENINGS = 4
DAYS_AFTER_SHOCK, COUNTED_AFTER_SHOCK = 14, 21  # Past its end: those shown, and those costed.
DAYS_OF_A_RISE = 56  # A gradual rise takes this long to show in the counts.


def equal_time(reopening: Reopening) -> int:
    """The days over which the cost of each reopening date is counted alike."""
    return reopening.days + COUNTED_AFTER_SHOCK if reopening.rise is None else DAYS_OF_A_RISE


def _shown_until(reopening: Reopening) -> pd.Timestamp:
    days = reopening.days + DAYS_AFTER_SHOCK if reopening.rise is None else DAYS_OF_A_RISE
    return reopening.date + days * DAY


def planned(
    end: pd.Timestamp,
    usual_rise: float | None,
    until: Date | None = None,
    reopen: Date | Sequence[Date] = (),
    reopen_days: int | None = None,
    reopen_rt: float | None = None,
    reopen_rise: float | None = None,
) -> tuple[pd.Timestamp, list[Reopening], int]:
    """The last day of the forecast, the reopenings and their `equal_time`, from the flags of `sihc fit`.

    `end` is the last day of data, and `usual_rise` what the model takes a bare date to mean.
    """
    shock = reopen_days is not None or reopen_rt is not None
    if shock and reopen_rise is not None:
        raise InputError(RISE_OR_SHOCK)
    rise = usual_rise if not shock and reopen_rise is None else reopen_rise

    def on(date: Date) -> Reopening:
        return Reopening(date, SHOCK_DAYS if reopen_days is None else reopen_days, reopen_rt, rise)

    if on(end).days > LONGEST_FORECAST_DAYS:
        raise InputError(f"--reopen-days may be at most {LONGEST_FORECAST_DAYS}.")
    dates = sorted({on(x).date for x in one_or_many(reopen)})
    latest = end + LONGEST_FORECAST_DAYS * DAY
    shown = max([end + HORIZON_DAYS * DAY, *(_shown_until(on(day)) for day in dates)])
    last = check_horizon(end, min(shown, latest) if until is None else until, None)[0]
    scenarios = [on(day) for day in dates or mondays(end, last - DAY)[:DEFAULT_REOPENINGS]]
    for scenario in scenarios:
        check_horizon(end, last, scenario)
    return last, scenarios, equal_time(on(end))


def check_outlook(end: pd.Timestamp, outlook: Mapping[str, Any]) -> None:
    """Refuse bad options of `Answer.of` before a fit, of any model, to data that stop on `end`."""
    planned(end, None, **outlook)
