"""Surveillance files, from the file to the forecast."""

import numpy as np
import pandas as pd
import pytest

import sihc
from sihc_ext.evaluation.defaults import weeks_ahead
from surveillance import DAYS, hospitals, noisy, rolling, weekly, written

pytestmark = pytest.mark.filterwarnings("ignore::sihc.FitWarning")


def fitted(path, weeks=None, **options):
    given = {"weeks": weeks} if weeks else {}
    series = sihc.read_cases(path, **options)
    return sihc.fit(series, 5_000_000, progress=False, draws=400, **given)


def next_week(fit):
    return np.median(weeks_ahead(fit, 1))


def test_an_outbreak_of_measles_gets_no_level(tmp_path):
    table = weekly(**{"measles cases": noisy(2 * 1.3 ** np.arange(16))})
    table["week_end"] -= pd.Timedelta(weeks=230)  # In the years when COVID-19 would get one.
    fit = fitted(written(tmp_path, table), counts="daily")
    assert not fit.gives_level and not fit.gives_dates


def test_admissions_under_a_run_together_heading_get_no_level(tmp_path):
    table = hospitals().assign(week_end=lambda x: x["week_end"] - pd.Timedelta(weeks=230))
    assert not fitted(written(tmp_path, table), cases_column="totalconfc19newadm").gives_level


def test_rolling_sums_forecast_one_week(tmp_path):
    path = written(tmp_path, rolling("admissions_7day_sum", noisy(55, len(DAYS))))
    assert next_week(fitted(path, signal="admissions")) == pytest.approx(385, rel=0.2)


@pytest.mark.parametrize("stop", ["2025-09-13", "2025-08-02"])
def test_reports_that_resume_far_lower_are_fitted(tmp_path, stop):
    before = pd.date_range(end=stop, periods=40, freq="7D")
    after = pd.date_range("2026-05-02", periods=13, freq="7D")
    counts = [*noisy(190, len(before)), 2, 1, 3, 2, 4, 3, 5, 7, 6, 9, 12, 15, 20]
    path = written(tmp_path, pd.DataFrame({"week_end": before.union(after), "admissions": counts}))
    assert 12 < next_week(fitted(path, signal="admissions")) < 40


@pytest.mark.parametrize("weeks", [None, 52])
def test_monthly_counts_are_refused_with_advice_that_works(tmp_path, weeks):
    months = pd.date_range("2023-01-01", periods=30, freq="MS")
    path = written(tmp_path, pd.DataFrame({"date": months, "cases": noisy(880, len(months))}))
    with pytest.raises(sihc.InputError, match="--absent included"):
        fitted(path, weeks)
    assert next_week(fitted(path, weeks, absent="included")) == pytest.approx(203, rel=0.2)
