"""The tables of one answer, by the names of their files."""

from collections.abc import Callable

import pandas as pd

from sihc_ext.region.answer.answer import Answer
from sihc_ext.region.answer.weekly_forecast import hub_forecast

TABLES: dict[str, Callable[[Answer], pd.DataFrame]] = {
    "parameters": lambda answer: answer.fit.parameters,
    "trajectories": lambda answer: answer.trajectories,
    "chances": lambda answer: answer.chances,
    "nowcast": lambda answer: answer.nowcast,
    "reopening": lambda answer: answer.costs,
    "forecast": lambda answer: hub_forecast(answer.fit),
}


def tables(answer: Answer) -> dict[str, pd.DataFrame]:
    """Those of invented counts say so in a last column, since a table travels without its page."""
    mark = {"data": "invented"} if answer.fit.series.is_invented else {}
    return {name: table(answer).assign(**mark) for name, table in TABLES.items()}
