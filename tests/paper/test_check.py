"""The tolerances, dates that are too close to call, and the digits that tables show."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from helpers import ROOT
from sihc.errors import InputError
from sihc.summaries import mondays
from sihc_ext.audit.dates import first_under, level_on
from sihc_ext.upkeep.make_expected import from_seeds, to_csv
from sihc_paper import readable
from sihc_paper.check import expected, numbers
from sihc_paper.simulation import Epidemic

EXPECTED = expected.read_csv(ROOT / expected.FILE)


def a_run(values, **options):
    table = pd.DataFrame({"day": range(len(values)), "median": values})
    return numbers.estimates("table", table, ["median"], **options).assign(notebook="04")


def test_correct_runs_pass_and_a_shifted_number_is_named():
    rng = np.random.default_rng(1)
    for _ in range(5):
        table = from_seeds([a_run(rng.normal(50, 1, 2000)) for _ in range(20)])
        new = rng.normal(50, 1, (400, 2000))
        assert ((table.lowest.to_numpy() <= new) & (new <= table.highest.to_numpy())).all()
    new[0, 7] += 20
    assert list(expected.differences(a_run(new[0]), table).row) == ["7"]


def test_the_committed_tolerances_share_the_promised_chance_of_a_false_alarm():
    rows = EXPECTED.query("error > 0")
    errors = (rows.highest - rows.lowest) / 2 / rows.error / np.sqrt(1 + 1 / rows.seeds)
    assert 1e-5 < 2 * stats.t.sf(errors, rows.seeds - 1).sum() < 1e-3
    assert EXPECTED.seeds.min() >= 20


def test_a_count_that_never_varied_may_still_move_by_one():
    table = from_seeds([a_run([3.0], step=1)] * 20)
    assert expected.differences(a_run([4.0]), table).empty
    assert len(expected.differences(a_run([30.0]), table)) == 1


def test_numbers_from_unconverged_chains_get_more_room():
    values = np.random.default_rng(2).normal(size=(20, 1))
    usual = from_seeds([a_run(x) for x in values])
    once = from_seeds([a_run(x, converged=k > 0) for k, x in enumerate(values)])
    assert once.kind[0] == "unconverged" and once.highest[0] > 1.5 * usual.highest[0]


def test_a_number_that_is_missing_empty_or_new_is_a_difference():
    table = from_seeds([a_run([1.0, 2.0])] * 20)
    for values, finding in (([1], "missing"), ([1, np.nan], "missing"), ([1, 2, 3], "no expected")):
        (text,) = expected.describe(expected.differences(a_run(values), table))
        assert finding in text


def dated(date, earliest, latest):
    days = {"date": date, "date_earliest": earliest, "date_latest": latest}
    return pd.DataFrame({"state": ["Iowa"]} | {k: pd.to_datetime([x]) for k, x in days.items()})


def test_both_mondays_of_a_close_call_are_shown_and_accepted(tmp_path):
    close = dated("2020-06-22", "2020-06-22", "2020-06-29")
    assert readable.mondays(close)[0] == "June 22 or June 29 (too close to call)"
    table = from_seeds([numbers.dates("dates", close).assign(notebook="06")] * 20)
    (tmp_path / "expected.csv").write_text(to_csv(table))
    table = expected.read_csv(tmp_path / "expected.csv")
    for day, accepted in (("2020-06-29", True), ("2020-06-15", False), (None, False)):
        found = numbers.dates("dates", dated(day, day, day))
        assert expected.differences(found, table).empty == accepted


def test_a_crossing_is_too_close_to_call_only_within_monte_carlo_error():
    paths = Epidemic().paths(130, runs=2000)
    days = mondays(pd.Timestamp("2020-05-24"), "2020-07-20")
    median, error = level_on(paths, days[2])
    assert first_under(paths, days, median + error) == (days[2], days[2], days[3])
    assert first_under(paths, days, median - error) == (days[3], days[2], days[3])
    assert first_under(paths, days, median + 9 * error) == (days[2],) * 3
    assert first_under(paths, days, median + 9 * error, 4 * error).latest == days[3]
    assert first_under(replace(paths, population=1), days, 20) == (None,) * 3


def test_a_damaged_file_of_expected_numbers_is_named(tmp_path):
    (tmp_path / "expected.csv").write_text("<<<<<<< HEAD\n")
    with pytest.raises(InputError, match="Restore that file"):
        expected.read_csv(tmp_path / "expected.csv")


@pytest.mark.parametrize(
    ("value", "error", "text"),
    [(18.7234, 0.03, "18.7"), (48.3, 0.14, "48"), (409_470, 260, "409,000"), (0.66, 8e-4, "0.660")],
)
def test_rounding(value, error, text):
    assert readable.rounded(value, error) == text


@pytest.mark.parametrize("name", ["table1", "table2", "unconfirmed_share", "excess_cases"])
def test_tables_show_the_digits_that_the_measured_errors_support(name):
    rows = EXPECTED.query("result == @name and ~row.str.contains('excess_cases|excess_per_100k')")
    values, errors = (rows.pivot_table(x, "row", "column") for x in ("expected", "error"))
    decimals = [len(re.match(r"\d+\.?(\d*)", text)[1]) for text in readable.intervals(values)]
    in_last_digits = errors.mul(10.0 ** np.array(decimals), axis=0)
    assert in_last_digits["median"].between(0.02, 1).all() and (in_last_digits < 2).all(axis=None)
