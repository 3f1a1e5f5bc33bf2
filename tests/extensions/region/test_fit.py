import warnings

import numpy as np
import pandas as pd
import pytest

import sihc
from sihc.files import source_hash
from sihc_ext.network import fit as network_fit
from sihc_ext.network.example import example_fit as network_example
from sihc_ext.region import fit as region_fit
from sihc_ext.region.answer.answer import Answer
from sihc_ext.region.batch.example import example_tables
from sihc_ext.region.example import example_fit
from sihc_paper.simulation import Epidemic

DATES = pd.date_range("2020-03-13", periods=40)
TOTALS = 100 * np.arange(1, 41)


def fit_paper(series, population=1_000_000, **options):
    options = {"intervention": "2020-03-20", "progress": False} | options
    return sihc.fit(series, population, "paper", **options)


@pytest.mark.parametrize(
    ("dates", "totals", "options", "message"),
    [
        (DATES[:6], TOTALS[:6], {}, "Too few days"),
        (DATES, 0 * TOTALS, {}, "all zero"),
        (DATES, TOTALS, {"population": 3000}, "more cases"),
        (DATES, TOTALS, {"population": -1}, "population must be"),
        (DATES, TOTALS, {"intervention": "2021-01-01"}, "outside the data"),
        (DATES, TOTALS, {"intervention": None}, "--intervention"),
        (DATES, TOTALS, {"seed": -1}, "seed must be"),
        (DATES[::7], TOTALS[::7], {}, "weekly"),
        (DATES, TOTALS // 700 * 700 + 1, {}, "weekly"),
        (DATES.delete(9), np.delete(TOTALS, 9), {}, "missing day"),
        (DATES, TOTALS - 900 * (TOTALS > 2000), {}, "downward correction on 2020-04-02"),
    ],
)
def test_refusals(dates, totals, options, message):
    with pytest.raises(sihc.InputError, match=message):
        fit_paper(sihc.CaseSeries(dates, totals), **options)


@pytest.mark.parametrize(
    ("daily", "population"),
    [
        ([0] * 9 + [1, 0, 0, 2, 1, 0] * 5 + [1], 5000),
        ([1] + [0] * 20 + [1] + [0] * 18, 900),
        ([20] * 40, 1500),
    ],
    ids=["small", "two cases", "half the town"],
)
def test_awkward_series_find_their_own_start(daily, population):
    with warnings.catch_warnings(action="ignore", category=sihc.FitWarning):
        fit = fit_paper(sihc.CaseSeries(DATES, np.cumsum(daily)), population, draws=500)
    assert np.isfinite(fit.forecast("2020-05-20")["upper"]).all()
    assert fit.convergence.max_r_hat < 1.1


def test_a_good_fit_is_silent_and_seeded():
    with warnings.catch_warnings(action="error", category=sihc.FitWarning):
        one, two = (fit_paper(Epidemic().series(50), 9_000_000, seed=5) for _ in range(2))
    assert one.summary().equals(two.summary())


def test_the_papers_model_takes_covid_and_no_other_disease(model):
    given = {"model": "paper", "intervention": "2020-03-20", "progress": False}
    assert sihc.fit(model.series, model.population, disease="covid", **given).gives_level
    with pytest.raises(sihc.InputError, match="other than COVID-19"):
        sihc.fit(model.series, model.population, disease="flu", **given)


def test_one_reopening_needs_no_list(fit):
    (scenario,) = Answer.of(fit, reopen="2020-06-01").scenarios
    batch = sihc.fit_many(*example_tables(), reopen="2020-04-20", progress=False)
    assert f"{scenario.date:%F}" == "2020-06-01"
    assert set(batch.table("reopening")["date"]) == {"2020-04-20"}


def test_a_saved_fits_code_hash_covers_the_code_that_made_it(tmp_path):
    for module, example in ((region_fit, example_fit), (network_fit, network_example)):
        example().save(tmp_path / "fit.nc")
        assert sihc.load(tmp_path / "fit.nc").code_hash == source_hash(module.__file__)
