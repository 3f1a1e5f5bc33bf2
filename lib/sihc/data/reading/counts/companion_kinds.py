"""Are deaths or tests new counts, or running totals? --counts speaks only of the cases."""

import numpy as np
import pandas as pd

from sihc.data.reading.counts.kinds import kind_by_shape
from sihc.data.reading.counts.running_totals import Tally
from sihc.data.reading.subject.companion_names import heading_words
from sihc.data.reading.words import CUMULATIVE, DAILY
from sihc.errors import InputError

FEW_RISES, MANY_RISES, LONG_RUN = 4, 8, 14
TOTAL = {word for word in CUMULATIVE if word.startswith("tot")} | {"gesamt"}
UNCLEAR = "it could be daily or cumulative, and its heading does not settle which"


def _style(heading: str) -> set[str]:
    return heading_words(heading) & (DAILY | CUMULATIVE)


def companion_kind(values: pd.Series, heading: str, cases: Tally) -> str:
    style, shape = _style(heading), kind_by_shape(values)
    if "weekly" in style and values[values != 0].index.to_series().diff().dt.days.median() == 1:
        raise InputError("it has a value on every day, like a rolling sum")
    if style & DAILY and not (style & CUMULATIVE) - TOTAL:
        return "daily"
    steps = np.diff(values)
    rises, falls = int((steps > 0).sum()), int((steps < 0).sum())
    deep = -steps[steps < 0].sum() >= 0.35 * max(steps[steps > 0].sum(), 1)
    if style - TOTAL:
        if shape == "daily":
            raise InputError("its heading says cumulative, but it often falls")
        return "cumulative"
    if shape == "daily":
        return shape
    # "Total" can mean all ages, but hardly if the daily cases are headed otherwise.
    if cases.kind == "cumulative" or (style and not _style(cases.heading) & TOTAL):
        if not deep or (falls == 1 and rises >= MANY_RISES):
            return "cumulative"
        if not style and falls > 1 and (values.to_numpy()[1:][steps < 0] == 0).any():
            return "daily"
        raise InputError(UNCLEAR)
    # Beside daily cases, a column must show more than a few rises to pass for a total.
    new_cases = pd.Series(np.diff(cases.series.cumulative, prepend=0))
    if deep or (kind_by_shape(new_cases) != "daily" and style == _style(cases.heading)):
        return "daily"
    if shape == "cumulative" and rises >= MANY_RISES * (falls + 1):
        return shape
    if not falls and (values > 0).sum() >= LONG_RUN:
        return "cumulative"
    if rises <= FEW_RISES or (shape is None and falls > 1):
        return "daily"
    raise InputError(UNCLEAR)
