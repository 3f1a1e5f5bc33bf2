"""A level and a date need confirmed cases of COVID-19, from the years when people were tested."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import sihc
from sihc_ext.cli import main
from sihc_ext.region.answer.answer import Answer

DOUBLING_DAYS = 14
COUNTS = np.random.default_rng(1).poisson(40 * 2 ** (np.arange(60) / DOUBLING_DAYS))


def series(end):
    return sihc.CaseSeries(pd.date_range(end=end, periods=len(COUNTS)), np.cumsum(COUNTS))


def fitted(counts, **options):
    return sihc.fit(counts, 50_000_000, progress=False, draws=400, **options)


def printed(folder, capsys, end, *flags, heading="new_cases", name="counts.csv"):
    dates = pd.date_range(end=end, periods=len(COUNTS))
    pd.DataFrame({"date": dates, heading: COUNTS}).to_csv(folder / name, index=False)
    given = [str(folder / name), "--population=50000000", "--draws=400", f"--out={folder}"]
    assert main(["fit", *given, *flags]) == 0
    return capsys.readouterr().out


@pytest.mark.parametrize(
    ("end", "flags", "why", "has_rt"),
    [
        ("2014-09-20", [], "before COVID-19", False),
        ("2025-03-01", [], "after June 2022", True),
        ("2021-03-01", ["--disease=other"], "--generation-days", False),
        ("2021-03-01", ["--disease=other", "--generation-days=12"], "no level", True),
    ],
)
def test_only_a_trend_and_the_reason(tmp_path, capsys, end, flags, why, has_rt):
    out = printed(tmp_path, capsys, end, *flags)
    assert why in out and "next 7 days" in out and "per 100,000" not in out
    assert ("R(t) is" in out) == has_rt != ("double every" in out)
    files = {path.stem: pd.read_csv(path) for path in tmp_path.glob("*.csv")}
    assert files["chances"].empty and files["reopening"].empty
    quantities = files["trajectories"]["quantity"]
    assert not quantities.str.contains("infect|paper").any() and ("rt" in set(quantities)) == has_rt
    assert set(files["parameters"]["parameter"]) == {"volatility", "size"}
    assert not sihc.load(tmp_path / "posterior.nc").gives_dates


@pytest.mark.parametrize(
    "options", [{"level": "paper"}, {"prevalence": ("2025-02-15", 0.5, 0.4, 0.6)}]
)
def test_the_advice_for_recent_data_gives_a_level(options):
    assert fitted(series("2025-03-01"), **options).gives_dates


def test_growth_does_not_depend_on_the_generation_time():
    for days in (None, 12):
        fit = fitted(series("2021-03-01"), disease="other", generation_days=days)
        growth = Answer.of(fit).weekly_growth
        assert growth["lower"] < 100 * (2 ** (7 / DOUBLING_DAYS) - 1) < growth["upper"] < 70


@pytest.mark.parametrize(
    "counts", [series("2025-03-01"), replace(series("2021-03-01"), disease="other")]
)
def test_a_level_that_is_withheld_is_absent_from_python_too(counts):
    until = counts.end + pd.Timedelta(days=30)
    with pytest.warns(sihc.FitWarning, match="no level"):
        fit = fitted(counts)
    for ask in (lambda: fit.chances(until), lambda: fit.reopening_cost([counts.end], until)):
        with pytest.raises(sihc.InputError, match="no level"):
            ask()
    assert not fit.forecast(until)["quantity"].str.contains("infect|paper").any()
    assert set(fit.summary()["parameter"]) == {"volatility", "size"}
    assert np.isnan([fit.paths().infectious, fit.paths().paper_scale_per_100k]).all()
