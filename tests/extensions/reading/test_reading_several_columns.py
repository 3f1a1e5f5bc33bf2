"""Cases that are spread over several columns."""

import numpy as np
import pandas as pd
import pytest

import sihc
from sihc_ext.cli import READING, chosen, parser
from surveillance import DAYS, noisy

A, B, C = (noisy(mean, len(DAYS)) for mean in (40, 9, 0.4))


def added(columns, **options):
    table = pd.DataFrame({"date": DAYS, "imported": 3} | columns)
    return sihc.read_cases(table, cases_column=list(columns), **options)


@pytest.mark.parametrize(
    ("columns", "options"),
    [
        ({"community": A, "care homes": B, "in wards": C}, {}),
        ({"community": A.cumsum(), "care homes": B, "in wards": C.cumsum()}, {}),
        ({"a": A, "cumulative b": B.cumsum(), "c": C}, {"counts": "daily"}),
        ({"a": A + B, "none yet": 0 * B, "c": C}, {}),
        ({"a": A + B, "c": np.where(C, C, np.nan)}, {"absent": "zero", "counts": "daily"}),
    ],
)
def test_each_column_is_judged_for_itself(columns, options):
    series = added(columns, **options)
    assert list(series.cumulative) == list((A + B + C).cumsum()) and not series.doubts


def test_the_option_can_be_repeated():
    arguments = parser().parse_args(["read", "x", "--cases-column", "a", "--cases-column", "B"])
    table = pd.DataFrame({"a": A, "b": B, "c": C})
    series = sihc.read_cases(table, start=DAYS[0], **chosen(arguments, READING))
    assert (series.end, series.cumulative[-1]) == (DAYS[-1], (A + B).sum())


def test_a_day_that_one_column_lacks_is_unknown():
    series = added({"a": A, "b": np.where(DAYS[50] == DAYS, np.nan, B)})
    assert DAYS[50] not in series.dates and list(series.unsure) == [DAYS[51]]


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"cases": A, "deaths": B}, "unlike things"),
        ({"flu cases": A, "rsv cases": B}, "unlike things"),
        ({"new_cases": A, "total_cases": A.cumsum()}, "the same cases"),
        ({"a": A, "b": np.where(DAYS[90] < DAYS, np.nan, B)}, "--absent zero"),
        ({"a": 0 * A, "b": 0 * B}, "all zero"),
    ],
)
def test_columns_that_cannot_be_added_are_refused(columns, message):
    with pytest.raises(sihc.InputError, match=message):
        added(columns)
