"""Sub-regions and age bands: totals in disguise, absent rows, and parts that stop."""

import numpy as np
import pandas as pd
import pytest

import sihc

DAYS = pd.date_range("2021-03-01", periods=42)


def draws(*means):
    return np.random.default_rng(3).poisson(means, (len(DAYS), len(means))).T


def table(columns, parts, heading="new_cases"):
    frames = [
        pd.DataFrame(
            {"date": DAYS, **dict(zip(columns, labels.split("/"), strict=True)), heading: x}
        )
        for labels, x in parts.items()
    ]
    return pd.concat(frames, ignore_index=True)


def total(frame, *arguments, **options):
    series = sihc.read_cases(frame, *arguments, **options)
    assert not series.doubts
    return series.cumulative[-1]


A, B, C, D = draws(40, 25, 60, 15)
ALL = A + B + C + D


@pytest.mark.parametrize("label", ["0", "00+", "Tous âges", "All ages", "99"])
def test_a_class_that_is_a_little_over_the_rest_is_their_total(label):
    whole = ALL + draws(1)[0]
    parts = {"09": A, "19": B, "29": C, "39": D, label: whole}
    assert total(table(["cl_age90"], parts)) == whole.sum()


def test_a_class_coded_0_can_be_an_ordinary_one():
    a, b, c = draws(52, 48, 1)
    assert total(table(["sex"], {"0": a, "1": b, "9": c})) == (a + b + c).sum()
    assert total(table(["age"], {"0": C, "10": A, "20": B, "30": D})) == ALL.sum()


@pytest.mark.parametrize(
    "extra",
    [
        {"young/f": A, "young/m": B, "old/f": C, "old/m": D, "0/T": ALL},
        {"young/f": A, "young/m": B, "old/f": C, "old/m": D},
        {"0/T": ALL},
        {},
    ],
)
def test_totals_in_two_stratifiers(extra):
    margins = {"young/T": A + B, "old/T": C + D, "0/f": A + C, "0/m": B + D}
    assert total(table(["age", "sex"], margins | extra)) == ALL.sum()


def test_bands_inside_other_bands():
    parts = {"00_29": A, "30_59": B, "60_79": C, "80+": D, "00_59": A + B, "60+": C + D}
    assert total(table(["age"], parts)) == ALL.sum()


def test_several_breakdowns_of_the_same_cases():
    parts = {"Age/young": A + B, "Age/old": C + D, "Gender/f": A + C, "Gender/m": B + D}
    assert total(table(["category", "class"], parts), duplicates="sum") == ALL.sum()


@pytest.mark.parametrize(
    "extra",
    [
        {},
        {"Norland": ALL},
        {"Norland": ALL, "Mainland": ALL - D},
        {"Norland": ALL, "East": A + B, "West": C + D},
    ],
)
def test_the_way_to_a_whole_country(extra):
    frame = table(["region"], {"Ash": A, "Elm": B, "Fir": C, "Oak": D} | extra)
    with pytest.raises(sihc.InputError, match="--duplicates sum"):
        sihc.read_cases(frame)
    assert total(frame, duplicates="sum") == ALL.sum()


def test_a_place_that_may_be_the_total_is_a_doubt():
    parts = {"Ash": A, "Elm": B, "Fir": C, "Big": A + B + C + np.arange(42) * 0.4 // 1}
    frame = table(["region"], {k: 50 * x.cumsum() for k, x in parts.items()}, "total_cases")
    assert '--region "Big"' in sihc.read_cases(frame, duplicates="sum").doubts[0]
    assert total(frame, "Big", region_column="region") == 50 * parts["Big"].sum()
    assert total(frame, duplicates="sum", region_column="region") > 90 * parts["Big"].sum()


def test_a_region_is_not_the_total_of_a_file_with_a_column_for_each():
    frame = pd.DataFrame(
        {"date": DAYS, "CASE_COUNT": A + B, "EL_CASE_COUNT": A, "OK_CASE_COUNT": B}
    ).assign(EL_DEATH_COUNT=D)
    with pytest.raises(sihc.InputError, match=r"'EL_CASE_COUNT'.*--cases-column"):
        sihc.read_cases(frame, "Elmwood")
    assert total(frame, "Elmwood", cases_column="EL_CASE_COUNT") == total(frame, "EL") == A.sum()


@pytest.mark.parametrize("means", [(9, 6, 1, 0.3), (0.6, 0.5, 0.3, 0.2)])
def test_absent_rows_of_strata_are_zeros(means):
    counts = draws(*means)
    counts[0, [0, -1]] = 1
    frame = table(["age", "sex"], dict(zip(["y/f", "y/m", "o/f", "o/m"], counts, strict=True)))
    series = sihc.read_cases(frame[frame.new_cases > 0])
    assert list(series.cumulative) == list(counts.sum(axis=0).cumsum())
    assert not len(series.unsure) and not series.doubts
    assert any("as zeros" in note for note in series.notes)


@pytest.mark.parametrize("heading", ["new_cases", "total_cases"])
@pytest.mark.parametrize("days", [1, 20])
def test_a_large_part_that_stops_is_a_doubt(heading, days):
    parts = {"S/Ash": A, "S/Elm": B, "S/Fir": C}
    parts = {k: x.cumsum() if heading == "total_cases" else x for k, x in parts.items()}
    frame = table(["state", "county"], parts, heading).iloc[:-days]
    last = f"{DAYS[-days - 1]:%Y-%m-%d}"
    (doubt,) = sihc.read_cases(frame, "S").doubts
    assert "'Fir'" in doubt and f"--end {last}" in doubt
    assert total(frame, "S", end=last) == (A + B + C)[:-days].sum()
    assert total(frame, "S", absent="zero") == (A + B).sum() + C[:-days].sum()


def test_a_large_part_that_stands_still_is_a_doubt():
    parts = {"S/Ash": A.cumsum(), "S/Fir": np.where(np.arange(42) < 25, C, 0).cumsum()}
    assert "'Fir'" in sihc.read_cases(table(["state", "county"], parts, "cases"), "S").doubts[0]


def test_a_province_is_large_though_its_bands_are_small():
    names = [f"{place}/{age}" for place in ("Ash", "Fir") for age in range(10, 90, 10)]
    frame = table(["province", "age"], dict(zip(names, draws(*[3] * 16), strict=True)))
    frame = frame[(frame.province == "Ash") | (frame.date != DAYS[20])]
    assert list(sihc.read_cases(frame, duplicates="sum").unsure) == [DAYS[20]]
