"""How the real reopenings are found, described and scored."""

import numpy as np
import pandas as pd
import pytest

import sihc
from sihc_ext.evaluation.moments import Moment
from sihc_ext.evaluation.reopening import aftermath, events
from sihc_ext.evaluation.resampling import with_intervals

DATES = pd.date_range("2020-03-01", periods=200)


@pytest.mark.parametrize(
    ("spells", "days"),
    [
        ([(3, 30), (1, 30)], [30]),
        ([(3, 30), (2, 30), (0, 30)], [30, 60]),
        ([(0, 30), (2, 20), (1, 30)], []),  # Not closed for long enough.
        ([(2, 30), (1, 10), (2, 30)], []),  # Closed again too soon.
        ([(1, 30), (0, 30)], []),  # Advice is no closure.
    ],
)
def test_what_counts_as_a_reopening(spells, days):
    levels = np.concatenate([[level] * length for level, length in spells])
    assert events.easings(pd.Series(levels, DATES[: len(levels)])) == list(DATES[days])


def test_week_one_begins_on_the_day_of_reopening():
    daily = np.where(np.arange(200) < 100, 1000, 2000)
    moment = Moment(sihc.CaseSeries(DATES, np.cumsum(daily)), 10**6, DATES[99])
    growth = aftermath.weekly_growth({"here": [moment]}).set_index("week")["median"]
    assert growth[1] == pytest.approx(100, abs=0.1) and not growth.drop(1).any()


def test_a_wave_that_all_places_share_widens_the_interval():
    table = pd.MultiIndex.from_product([range(40), range(10)], names=["region", "date"]).to_frame()
    noise, widths = np.random.default_rng(1).standard_normal(400), []
    for values in (noise, np.tile(noise[10:20] / noise[10:20].std(), 40)):
        scores = table.assign(x=values).reset_index(drop=True)
        found = with_intervals(scores, lambda x: {"mean": x["x"].mean()}, scores["date"]).iloc[0]
        widths.append(found["upper"] - found["lower"])
    assert widths[1] > 2.5 * widths[0]
