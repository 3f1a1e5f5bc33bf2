"""Deaths and tests beside the cases."""

import pandas as pd
import pytest

import sihc
from sihc.errors import InputError
from sihc_ext.cli import parser

DAYS = pd.date_range("2021-03-01", periods=6)
NEW, TOTAL = [30, 10, 40, 20, 50, 10], [30, 40, 80, 100, 150, 160]
SPARSE, SUMMED = [0, 0, 0, 1, 1, 2], [0, 0, 0, 1, 2, 4]


def table(**columns):
    return pd.DataFrame({"date": DAYS} | columns)


@pytest.mark.parametrize(
    ("columns", "expected"),
    [
        ({"cases": NEW, "deaths": SPARSE}, SUMMED),
        ({"total_cases": TOTAL, "deaths": SPARSE}, SPARSE),
        ({"new_cases": NEW, "total_deaths": SPARSE}, SPARSE),
        ({"total_cases": TOTAL, "New_deaths": SPARSE, "Cumulative_deaths": SUMMED}, SUMMED),
        ({"total_cases": TOTAL, "deathConfirmed": SPARSE, "death": SUMMED}, SUMMED),
        ({"cases": NEW, "deaths": [0] * 6}, None),
        ({"cases": NEW, "deaths": [0.5] * 6}, None),
        ({"cases": NEW, "probable_deaths": SPARSE, "deaths_per_million": SPARSE}, None),
        ({"total_cases": TOTAL, "deaths": SPARSE, "deceased": TOTAL}, None),
    ],
)
def test_deaths_are_found_or_left_out(columns, expected):
    series = sihc.read_cases(table(**columns))
    assert (None if series.deaths is None else list(series.deaths)) == expected
    assert (list(series.cumulative), series.doubts) == (TOTAL, ())
    assert any("deaths" in note for note in series.notes)


def test_named_columns():
    frame = table(new_cases=NEW, new_swabs=[100] * 6, new_tests=[1] * 6, deaths=SPARSE)
    assert sihc.read_cases(frame).tests is None
    series = sihc.read_cases(
        frame, tests_column="new_swabs", deaths_column="none", start=DAYS[1], end=DAYS[2]
    )
    assert (series.tests.to_dict(), series.deaths) == ({DAYS[1]: 200, DAYS[2]: 300}, None)
    with pytest.raises(InputError, match="fewer than the cases"):
        sihc.read_cases(frame, tests_column="new_tests")
    with pytest.raises(InputError, match="no column or measure 'lost'"):
        sihc.read_cases(frame, deaths_column="lost")


def test_the_same_groups_as_the_cases():
    parts = [table(sex=sex, new_cases=NEW, new_deaths=SPARSE) for sex in "fm"]
    whole = table(sex="all", new_cases=[2 * x for x in NEW], new_deaths=[1] * 6)
    assert sihc.read_cases(pd.concat(parts)).deaths.iloc[-1] == 8
    assert sihc.read_cases(pd.concat([*parts, whole])).deaths.iloc[-1] == 6


def test_a_row_for_each_measure_long_and_wide():
    kinds = [
        ("A", "cases", NEW),
        ("A", "deaths", SPARSE),
        ("B", "cases", NEW),
        ("B", "deaths", NEW),
    ]
    long = pd.concat([table(state=a, metric=b, value=c) for a, b, c in kinds])
    wide = long.pivot_table("value", ["state", "metric"], "date").reset_index()
    for frame in (long, wide):
        assert list(sihc.read_cases(frame, "A").deaths) == SUMMED
        assert list(sihc.read_cases(frame, "A", deaths_column="Deaths").deaths) == SUMMED


def test_a_boroughs_column_does_not_take_the_citys_deaths():
    frame = table(CASE_COUNT=NEW, DEATH_COUNT=NEW, BX_CASE_COUNT=NEW, BX_DEATH_COUNT=SPARSE)
    assert list(sihc.read_cases(frame, "BX").deaths) == SUMMED
    assert list(sihc.read_cases(frame, cases_column="BX_CASE_COUNT").deaths) == SUMMED


def test_the_same_version_as_the_cases():
    versions = {"2021-03-07": SPARSE, "2021-03-09": [1] * 6}
    frame = pd.concat([table(as_of=x, new_cases=NEW, new_deaths=y) for x, y in versions.items()])
    assert sihc.read_cases(frame).deaths.iloc[-1] == 6
    assert sihc.read_cases(frame, as_of="2021-03-08").deaths.iloc[-1] == 4


@pytest.mark.parametrize(
    ("absent", "kept"), [("zero", "zero"), ("unknown", None), ("included", None)]
)
def test_running_totals_keep_only_absent_zero(absent, kept):
    assert sihc.read_cases(table(total_cases=TOTAL).drop(2), absent=absent).absent == kept


def test_a_repeated_region_is_refused(capsys):
    with pytest.raises(SystemExit):
        parser().parse_args(["read", "x.csv", "--region", "A", "--region", "B"])
    assert "more than once" in capsys.readouterr().err


def test_totals_are_preferred_to_new_counts_with_holes_and_to_rates():
    frame = table(
        location="A",
        total_cases=TOTAL,
        new_cases=NEW,
        total_deaths=SUMMED,
        new_deaths=SPARSE,
        new_deaths_smoothed=0.5,
        new_tests=[None, 100, None, None, 300, 100],
        total_tests=[200, 300, None, 700, 1000, 1100],
        total_tests_per_thousand=1.5,
        tests_per_case=7,
        tests_units="people tested",
    )
    series = sihc.read_cases(frame, "A")
    assert list(series.deaths) == SUMMED
    assert list(series.tests) == [200, 300, 700, 1000, 1100]


def test_weekly_counts_by_age_and_sex():
    weeks = [f"2021-W{k}" for k in range(10, 16)]
    frame = pd.concat(
        pd.DataFrame({"week": weeks, "age": age, "sex": sex, "cases": NEW, "deaths": SPARSE})
        for age in ("0-59", "60+")
        for sex in "fm"
    )
    deaths = sihc.read_cases(frame).deaths
    assert (deaths.index[-1], deaths.iloc[-1]) == (pd.Timestamp("2021-04-18"), 16)


def test_a_measure_with_an_unknown_name():
    frame = pd.concat([table(metric="cases", value=NEW), table(metric="new swabs", value=100)])
    series = sihc.read_cases(frame, cases_column="cases", tests_column="new swabs")
    assert series.tests.iloc[-1] == 600
