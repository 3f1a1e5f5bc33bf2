"""Files with several versions, and reporting triangles."""

import numpy as np
import pandas as pd
import pytest

import sihc

DAYS = pd.date_range("2021-03-01", periods=8)
SIZES = np.array([3, 2, 4, 1, 3, 2, 5, 2])
DELAYS = np.array([10, 6, 3, 1])


def triangle(filled=False):
    rows = [
        (day, day + pd.Timedelta(days=lag), lag, size * DELAYS[lag], size * DELAYS[: lag + 1].sum())
        for day, size in zip(DAYS, SIZES, strict=True)
        for lag in range(len(DELAYS))
    ]
    frame = pd.DataFrame(rows, columns=["reference_date", "report_date", "delay", "added", "known"])
    return frame if filled else frame[frame.report_date <= DAYS[-1]]


EXPECTED = triangle().pivot(index="reference_date", columns="report_date", values="known")
EXPECTED = EXPECTED.ffill(axis=1).astype(float)


def long(when, what):
    return triangle()[["reference_date", when]].assign(count=triangle()[what])


def wide(heading, what):
    frame = triangle().pivot(index="reference_date", columns="delay", values=what)
    return frame.rename(columns=heading.format).reset_index()


def snapshots(values=EXPECTED, heading="new_cases"):
    frame = values.rename_axis(index="date", columns="as_of").stack().dropna()
    return frame.rename(heading).reset_index()


def line_list():
    frame = triangle().reset_index(drop=True)
    return frame.loc[frame.index.repeat(frame.added), ["reference_date", "report_date"]]


def by_age():
    parts = {"young": EXPECTED // 3, "old": EXPECTED - EXPECTED // 3, "00+": EXPECTED}
    return pd.concat([snapshots(x).assign(age=age) for age, x in parts.items()])


def hub():
    counts = snapshots(heading="observation").assign(target="wk inc covid hosp", location="06")
    return pd.concat([counts, counts.assign(observation=0.01, target="wk inc prop ed visits")])


SHAPES = {
    "increments by report date": (long("report_date", "added"), {}),
    "totals by report date": (long("report_date", "known"), {}),
    "increments by delay": (long("delay", "added"), {}),
    "totals by delay": (long("delay", "known"), {}),
    "wide increments": (wide("value_{}d", "added"), {}),
    "wide totals": (wide("d{}", "known"), {}),
    "a column for each version": (EXPECTED.reset_index(), {}),
    "snapshots": (snapshots(), {}),
    "cumulative snapshots": (snapshots(EXPECTED.cumsum(), "total_cases"), {}),
    "only the changes": (long("report_date", "known").rename(columns={"report_date": "issue"}), {}),
    "age bands and their total": (by_age(), {}),
    "a forecast hub": (hub(), {"region": "06"}),
    "a line list": (line_list(), {"counts": "rows", "date_column": "reference_date"}),
}


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("days", [8, 7])
def test_every_shape_gives_the_same_versions(shape, days):
    frame, options = SHAPES[shape]
    as_of = None if days == len(DAYS) else DAYS[days - 1]
    series = sihc.read_cases(frame, as_of=as_of, **options)
    expected = EXPECTED.iloc[:days, :days]
    np.testing.assert_array_equal(series.versions, expected)
    assert list(series.versions.index) == list(series.versions) == list(DAYS[:days])
    assert list(series.cumulative) == list(expected.iloc[:, -1].cumsum())
    assert not series.doubts


def test_nothing_published_later_has_any_influence():
    frame = snapshots().assign(state="A")
    later = frame.as_of > DAYS[4]
    spoiled = frame.assign(
        new_cases=frame.new_cases.mask(later, 0.5), state=np.where(later, "B", "A")
    )
    one, other = sihc.read_cases(spoiled, as_of="2021-03-05"), sihc.read_cases(frame[~later])
    assert (one.sha256(), one.notes, one.region) == (other.sha256(), other.notes, other.region)
    assert one.versions.equals(other.versions)


def test_a_triangle_filled_beyond_its_last_date():
    series = sihc.read_cases(triangle(filled=True).drop(columns="known"))
    assert series.versions.columns[-1] == pd.Timestamp("2021-03-11")
    assert series.cumulative[-1] == SIZES.sum() * DELAYS.sum()


def test_zeros_in_the_corner_are_not_yet_known():
    np.testing.assert_array_equal(
        sihc.read_cases(wide("d{}", "added").fillna(0)).versions, EXPECTED
    )


def test_only_the_last_versions_are_kept():
    published = pd.date_range("2021-03-02", periods=230)
    frame = pd.DataFrame({"date": DAYS[0], "as_of": published, "new_cases": range(1, 231)})
    other = pd.DataFrame({"date": [DAYS[1]], "as_of": published[0], "new_cases": 7})
    versions = sihc.read_cases(pd.concat([frame, other])).versions
    assert versions.shape == (2, 200) and list(versions.iloc[:, 0]) == [31, 7]


def test_versions_follow_the_dates_in_use():
    series = sihc.read_cases(snapshots(), start=DAYS[2], end=DAYS[5])
    np.testing.assert_array_equal(series.versions, EXPECTED.iloc[2:6])


def test_one_version():
    assert sihc.read_cases(snapshots(), as_of=DAYS[0]).versions is None
    with pytest.raises(sihc.InputError, match="first version is that of 2021-03-01"):
        sihc.read_cases(snapshots(), as_of="2021-02-01")
    plain = snapshots(EXPECTED.iloc[:, -1:])
    assert sihc.read_cases(plain).versions is None
    with pytest.raises(sihc.InputError, match="has only one"):
        sihc.read_cases(plain, as_of="2021-03-08")


def test_a_triangle_that_could_be_either_names_the_option():
    frame = long("delay", "known").query("delay < 2")
    with pytest.raises(sihc.InputError, match="--counts daily or --counts cumulative"):
        sihc.read_cases(frame)
    assert sihc.read_cases(frame, counts="daily").cumulative[-1] == 540
    assert sihc.read_cases(frame, counts="cumulative").cumulative[-1] == 340


def test_other_columns_are_not_taken_for_versions():
    doses = pd.DataFrame({"date": DAYS, "d1": 50, "d2": 40, "new_cases": SIZES})
    assert sihc.read_cases(doses).cumulative[-1] == SIZES.sum()
    cases = line_list().rename(columns={"reference_date": "test_reported"})
    assert sihc.read_cases(cases, counts="rows", date_column="report_date").versions is None
