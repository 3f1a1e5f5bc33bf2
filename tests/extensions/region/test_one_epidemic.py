"""Every draw is one epidemic, which obeys the SIHC equations on the real level."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import sihc
from sihc_ext.region.answer.answer import Answer

pytestmark = pytest.mark.filterwarnings("ignore::sihc.FitWarning")
PEOPLE, UNTIL = 800_000, "2021-02-01"
DATES = pd.date_range("2020-06-01", "2020-11-08")
DAILY = np.random.default_rng(1).poisson(30 * np.exp(np.arange(len(DATES)) / 45))
CASES = sihc.CaseSeries(DATES, np.cumsum(DAILY))  # 6% of the people, and growing.
TESTED = replace(CASES, tests=pd.Series(np.cumsum(np.geomspace(1000, 7000, len(DATES))), DATES))
BACKLOG = sihc.CaseSeries(DATES, CASES.cumulative + 30_000 * (DATES > "2020-09-10"))
LOW, HIGH = (("2020-11-01", x, 0.9 * x, 1.1 * x) for x in (6, 60))
GIVEN = {
    "cases": (CASES, None),
    "tests": (TESTED, None),
    "low survey": (CASES, LOW),
    "high survey": (CASES, HIGH),
    "tests and survey": (TESTED, HIGH),
    "backlog": (BACKLOG, None),
}


@pytest.fixture(scope="module")
def fits():
    return {
        name: sihc.fit(series, PEOPLE, serosurvey=survey, draws=300, progress=False)
        for name, (series, survey) in GIVEN.items()
    }


@pytest.mark.parametrize("reopen", [None, "2020-11-16", sihc.Reopening("2020-11-16")])
@pytest.mark.parametrize("name", GIVEN)
def test_every_draw_obeys_the_equations(fits, name, reopen):
    paths, d_i = sihc.Fit.paths(fits[name], UNTIL, reopen), fits[name].draws["D_I"][:, None]
    susceptible = PEOPLE + paths.reinfections - paths.infected
    assert susceptible.min() > -1e-6  # The subtraction rounds.
    left = susceptible[:, :-1] > 1e-3  # With fewer, S is lost in that rounding.
    for people in (paths.infectious, paths.healed, paths.new_infections[:, 1:]):
        assert people.min() >= 0
    np.testing.assert_allclose(np.diff(paths.infected), paths.new_infections[:, 1:], atol=1e-6)

    # Within a day, the compartments' R falls as S does. So I's growth must lie between those of its two ends.
    implied = 1 + d_i * np.diff(np.log(paths.infectious))
    at_dawn = (paths.alpha * d_i * susceptible / PEOPLE)[:, :-1]
    at_dusk = at_dawn * (1 - paths.new_infections[:, 1:] / np.where(left, susceptible[:, :-1], 1))
    assert (implied < at_dawn + 0.01)[left].all() and (implied > at_dusk - 0.01)[left].all()
    assert (paths.new_infections[:, 1:][~left] < 1e-3).all()


def test_only_a_large_epidemic_needs_reinfection_and_the_answer_says_so(fits):
    assert not fits["low survey"].paths(UNTIL).reinfections.any()
    said = {name: "reinfections" in " ".join(Answer.of(fits[name]).basis()) for name in GIVEN}
    assert said["high survey"] and not said["low survey"]


@pytest.mark.parametrize("reopen", ["2020-11-16", sihc.Reopening("2020-11-16")])
def test_a_high_survey_lowers_the_forecast_and_the_cost(fits, reopen):
    low, high = fits["low survey"], fits["high survey"]
    cases = [np.median(x.paths(UNTIL).new_cases[:, -56:].sum(axis=1)) for x in (low, high)]
    costs = [x.reopening_cost([reopen], UNTIL)["median"][0] for x in (low, high)]
    assert cases[1] < cases[0] / 2 and costs[1] < costs[0] / 2


def test_the_levels_run_is_recorded_and_checked(fits):
    cases, level = fits["tests"].attempts
    assert level.posterior == "level" and level.convergence != cases.convergence
    assert fits["tests"].convergence.min_ess == min(x.convergence.min_ess for x in (cases, level))


def test_a_level_that_is_withheld_does_not_move_the_forecast():
    later = sihc.CaseSeries(DATES + pd.Timedelta(days=5 * 365), CASES.cumulative)
    withheld, paper = (
        sihc.fit(later, PEOPLE, level=level, draws=300, progress=False) for level in (None, "paper")
    )
    assert not withheld.gives_level and "multiplier" not in withheld.posterior
    assert np.array_equal(withheld.paths("2026-01-01").rt, paper.paths("2026-01-01").rt)
