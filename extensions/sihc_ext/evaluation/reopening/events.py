"""The days on which states and countries really reopened."""

import pandas as pd

from sihc.counts import DAY
from sihc_ext.common.us_states import business_reopenings
from sihc_ext.evaluation.backtest import states
from sihc_ext.evaluation.countries import countries, workplace_closing
from sihc_ext.evaluation.moments import FEWEST_CASES, Moment

CLOSED = 2  # On the Oxford tracker's scale, from which some workplaces must close.
DAYS_CLOSED, DAYS_OPEN, DAYS_APART = 21, 14, 56
LAST_REOPENING = "2021-12-31"


def easings(closing: pd.Series) -> list[pd.Timestamp]:
    """The days on which a closure that had lasted was eased, and stayed so."""
    before = closing.shift()
    lasted = before.rolling(DAYS_CLOSED).min() >= before
    stayed = closing[::-1].rolling(DAYS_OPEN).max()[::-1] < before
    return list(closing[(before >= CLOSED) & lasted & stayed][:LAST_REOPENING].index)


def in_states() -> list[Moment]:
    """Each moment is the day before businesses began to reopen. South Dakota never closed them."""
    regions = states()
    return [Moment(*regions[str(x)][:2], day - DAY) for x, day in business_reopenings().items()]


def in_countries(tuning: bool | None = False) -> list[Moment]:
    """Each moment is the day before an easing. With a `tuning` of None, in every country."""
    found: list[Moment] = []
    for name, country in countries().items():
        last = None
        for day in easings(workplace_closing()[name]) if tuning in (None, country.tuning) else ():
            moment = Moment(country.series, country.population, day - DAY)
            if moment.cases(-7, 0) >= FEWEST_CASES and (not last or day - last >= DAYS_APART * DAY):
                found.append(moment)
                last = day
    return found
