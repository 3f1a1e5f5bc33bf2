import numpy as np
import pandas as pd
import pytest

from sihc_ext.evaluation.chances import brier_scores, level_seen, reliability
from sihc_ext.evaluation.nowcasts import weekly_sums
from sihc_ext.evaluation.thinning import CURVES, thinned
from sihc_ext.series.case_series import CaseSeries

SERIES = CaseSeries(pd.date_range("2020-06-01", periods=40), 1000 * np.arange(40))


@pytest.mark.parametrize("curve", CURVES)
def test_thinning_touches_only_the_last_ten_days(curve):
    daily = np.diff(thinned(SERIES, curve, np.random.default_rng(1)).cumulative)
    assert (daily[:-10] == 1000).all() and daily[-1] < daily[-3] < 1000


def test_the_level_in_hindsight_is_on_the_papers_scale():
    assert level_seen(SERIES, 10**7)["2020-06-20"] == pytest.approx(51)


def test_sums_end_on_each_lag():
    assert list(weekly_sums(np.arange(50))[[0, 28]]) == [sum(range(43, 50)), sum(range(15, 22))]


def test_reliability_and_brier():
    scores = pd.DataFrame({"probability": [0.0, 0.8, 0.8], "under": [False, True, False]})
    scores = scores.assign(under_before=False)
    assert reliability(scores)[["stated", "happened"]].to_numpy().tolist() == [[0, 0], [0.8, 0.5]]
    assert brier_scores(scores)["brier"][0] == pytest.approx((0.04 + 0.64) / 3)
