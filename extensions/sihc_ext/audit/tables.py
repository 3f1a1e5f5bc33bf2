"""Tables for the audit's notebooks, and for those of the paper's earlier versions."""

import math
from collections.abc import Iterable, Mapping

import pandas as pd

from sihc.posterior import FittedModel
from sihc.projection import Paths
from sihc.summaries import interval, trajectories
from sihc_paper.readable import rounded
from sihc_paper.settings import Settings
from sihc_paper.tables import Fits, by_state


def on_dates(paths: Mapping[str, Paths], quantity: str, dates: Iterable[str]) -> pd.DataFrame:
    """Columns state, date, median, lower, upper and quantity."""
    days = pd.to_datetime(list(dates))
    return by_state(
        paths,
        lambda one: pd.DataFrame({"date": day} | interval(one.on(day, quantity)) for day in days),
    ).assign(quantity=quantity)


def reopening_curves(fits: Fits, settings: Settings) -> pd.DataFrame:
    """Confirmed cases per 100,000 under each reopening date. `reopen` is NaT for staying closed."""

    def table(fit: FittedModel) -> pd.DataFrame:
        return pd.concat(
            trajectories(fit.paths(settings.horizon, date), ["confirmed_per_100k"]).assign(
                reopen=pd.Timestamp(date)
            )
            for date in (None, *settings.reopenings)
        )

    return by_state(fits, table)


def rounded_shares(values: pd.Series, draws: int) -> pd.Series:
    """Shares of so many independent `draws` as text, to the digits that their error supports."""
    return values.map(lambda p: rounded(p, max(math.sqrt(p * (1 - p) / draws), 2 / draws)))
