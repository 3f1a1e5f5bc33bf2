"""A survey or a fatality ratio sets the size of the real level, however unlike the US it is."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import special, stats

import sihc
from sihc.chains import Run
from sihc_ext.evaluation import level
from sihc_ext.region.level.history import History
from sihc_ext.region.level.sampling import sample_level
from sihc_ext.region.level.share import Share
from sihc_ext.region.level.surveys import Survey

PEOPLE, DAYS = 50_000_000, 300
DATES = pd.date_range("2020-03-15", periods=DAYS)
INFECTIONS = 30_000 * special.expit((np.arange(DAYS) - 40) / 7)
UNLIKE_THE_US = pytest.mark.parametrize("per_case", [1.5, 300])


def simulated(per_case, fatality=0.02, days=100):
    """`fatality` is the percent of infections that end in a recorded death."""
    rng = np.random.default_rng(1)
    due = np.convolve(INFECTIONS, stats.gamma.pdf(np.arange(80), 4, scale=4.5))[:DAYS]
    cases = 1 + np.cumsum(rng.poisson(INFECTIONS / per_case))
    deaths = pd.Series(np.cumsum(rng.poisson(due * fatality / 100)), DATES)
    return sihc.CaseSeries(DATES, cases, deaths=deaths).between(end=DATES[days - 1])


def survey(day=90):
    percent = 100 * INFECTIONS[: day - 10].sum() / PEOPLE
    return Survey("serosurvey", DATES[day], percent, 0.9 * percent, 1.1 * percent)


def share(series, surveys=(), fatality=None):
    return Share.of(History.of(series), PEOPLE, 3.3, surveys, fatality)


def multipliers(one):
    samples, attempts = sample_level(one, Run(100, 400, progress=False))
    assert attempts[-1].convergence.ok
    return one.multiplier(np.concatenate(samples.draws))


def infections_per_case(one, days=80):
    cases = one.history.cases[:days]
    return np.quantile(multipliers(one)[:, :days] @ cases / cases.sum(), [0.025, 0.5, 0.975])


@UNLIKE_THE_US
def test_a_survey_sets_the_size(per_case):
    lower, median, upper = infections_per_case(share(simulated(per_case), [survey()]))
    assert lower < per_case < upper and median == pytest.approx(per_case, rel=0.2)


@UNLIKE_THE_US
def test_a_fatality_ratio_sets_the_size(per_case):
    lower, median, upper = infections_per_case(share(simulated(per_case), fatality=0.02))
    assert lower < per_case < upper and 1 / 2 < median / per_case < 2


def test_beside_a_survey_it_does_not_matter_how_many_deaths_are_recorded():
    few, many = (share(simulated(300, fatality), [survey()]) for fatality in (0.005, 1))
    np.testing.assert_array_equal(few.mode, many.mode)


def test_the_interval_widens_as_a_survey_grows_old():
    m = multipliers(share(simulated(20, days=DAYS), [survey()]))
    lower, upper = np.quantile(m[:, [70, 170, -1]], [0.025, 0.975], axis=0)
    then, later, now = upper / lower
    assert 2 * then < later < now / 1.5 and np.all((lower < 20) & (upper > 20))


def test_a_fatality_ratio_with_no_deaths_to_use_is_refused():
    series = simulated(20)
    series = replace(series, deaths=series.deaths[-3:])
    with pytest.raises(sihc.InputError, match="Leave out --fatality"):
        share(series, fatality=0.02)
    assert "not used" in share(series, [survey()], fatality=0.02).unused[0]


def test_the_study_scores_only_what_is_stated():
    bare = level.Trial.of(survey(), simulated(20), PEOPLE)
    trials = [bare, bare, bare._replace(fatality=0.02), bare]
    medians = bare.truth.estimate * np.array([0.1, 10, 0.1, np.nan])
    table = level.compared(trials, ({"median": x, "lower": x / 2, "upper": 2 * x} for x in medians))
    np.testing.assert_array_equal(table["held"], [1, 0, 0, np.nan])
    assert list(table["upper"].notna()) == [False, False, True, False]


def test_a_trial_is_given_the_newest_survey_that_is_old_enough():
    series = simulated(20, days=DAYS)
    trials = [level.Trial.of(survey(day), series, PEOPLE) for day in (50, 80, 130)]
    elsewhere = level.Trial.of(survey(85), replace(series, region="Elsewhere"), PEOPLE)
    (given,) = level.given_a_survey([*trials, elsewhere])
    assert (given.truth, given.earlier) == (survey(130), survey(80))
