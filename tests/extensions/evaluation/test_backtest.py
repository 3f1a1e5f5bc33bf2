import numpy as np
import pandas as pd
import pytest

from sihc_ext.common.scoring import hub_baseline, score
from sihc_ext.evaluation.backtest import backtest, summarise
from sihc_ext.region.adaptive.two_waves import POPULATION, two_waves
from sihc_ext.series.case_series import CaseSeries

DATE, ORDER = pd.Timestamp("2020-05-23"), pd.Timestamp("2020-03-20")


def test_wis_is_the_published_formula():
    quantiles, truth = np.array([1.0, 3, 4, 5, 7, 9, 14]), 10.0
    intervals = {0.05: 13, 0.2: 6 + 2 / 0.2 * 1, 0.5: 3 + 2 / 0.5 * 3}
    expected = (0.5 * 5 + sum(alpha / 2 * value for alpha, value in intervals.items())) / 3.5
    found = score(quantiles[None], np.array([truth]))
    assert found["wis"][0] == pytest.approx(expected)
    assert found["coverage_95"][0] and not found["coverage_50"][0]


def test_the_baseline_is_centred_on_last_week_and_widens():
    quantiles = hub_baseline(np.array([900.0, 950, 920, 1010, 1000]))
    np.testing.assert_allclose(quantiles[:, 3], 1000)
    assert (np.diff(quantiles[:, -1]) > 0).all()


def test_data_after_the_forecast_date_changes_no_forecast():
    series = two_waves(3).series

    def run(bump_from):
        bump = 3000 * np.cumsum(series.dates >= bump_from)
        changed = CaseSeries(series.dates, series.cumulative + bump)
        return backtest({"A": (changed, POPULATION, ORDER)}, [DATE])

    plain, later, earlier = (run(DATE + pd.Timedelta(days=n)) for n in (999, 1, -2))
    assert plain.filter(like="q0").equals(later.filter(like="q0"))
    assert (plain.wis != later.wis).all()
    assert (plain["q0.5"] != earlier["q0.5"]).all()  # The test can fail.
    assert summarise(plain).set_index("model").relative_wis["baseline"] == 1
