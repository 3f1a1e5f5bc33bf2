"""Encodings and delimiters."""

import pandas as pd
import pytest

import sihc
from surveillance import DAYS, noisy

NEW = noisy(30, len(DAYS))


def saved(folder, columns, **how):
    pd.DataFrame(columns).to_csv(folder / "a.csv", index=False, **how)
    return folder / "a.csv"


@pytest.mark.parametrize(
    ("encoding", "date", "heading"),
    [
        ("cp949", "기준 날짜", "신규 확진자"),
        ("euc-kr", "날짜", "서울 확진자 수"),
        ("cp932", "日付", "新規陽性者数"),
        ("gbk", "日期", "新增确诊病例"),
        ("cp1251", "дата", "новые случаи"),
        ("cp1252", "Datum", "Neue Fälle"),
        ("cp1252", "date", "cas confirmés"),
        ("big5", "日期", "新增確診"),
        ("utf-32", "date", "cas signalés"),
    ],
)
def test_headings_are_decoded(tmp_path, encoding, date, heading):
    path = saved(tmp_path, {date: DAYS, heading: NEW, "other cases": 1}, encoding=encoding)
    series = sihc.read_cases(path, cases_column=heading)
    assert series.cumulative[-1] == NEW.sum() and "--encoding" in series.notes[0]


@pytest.mark.parametrize("encoding", ["cp1252", "utf-16", "utf-8", "utf-8-sig"])
def test_only_a_refusal_of_another_encoding_than_utf8_names_the_option(tmp_path, encoding):
    path = saved(tmp_path, {"date": DAYS, "région": "Québec", "cases": NEW}, encoding=encoding)
    with pytest.raises(sihc.InputError) as refusal:
        sihc.read_cases(path, "Ontario")
    assert ("--encoding" in str(refusal.value)) == (not encoding.startswith("utf-8"))


def test_an_accent_far_down_a_file_is_decoded(tmp_path):
    columns = {"date": DAYS, "note": "x" * 3000, "state": ["A"] * 97 + ["Québec"], "new": NEW}
    assert sihc.read_cases(saved(tmp_path, columns), "Québec").cumulative[-1] == NEW[-1]


@pytest.mark.parametrize("delimiter", ",;\t|")
@pytest.mark.parametrize("title", ["", "Cases, by day; all ages\n\n", "sep=;\n"])
def test_a_title_does_not_hide_the_delimiter(tmp_path, delimiter, title):
    path = saved(tmp_path, {"date": DAYS, "new_cases": [f"1,{x:03}" for x in NEW]}, sep=delimiter)
    path.write_text(title + path.read_text())
    assert sihc.read_cases(path, thousands=",").cumulative[-1] == (1000 + NEW).sum()


@pytest.mark.parametrize("start", [b"%PDF-1.4\n", b"\xd0\xcf\x11\xe0\0\0", b"<html>", b'{"a": 1}'])
def test_other_kinds_of_file_are_refused(tmp_path, start):
    (tmp_path / "a.csv").write_bytes(start * 9)
    with pytest.raises(sihc.InputError, match="Save it as CSV or xlsx"):
        sihc.read_cases(tmp_path / "a.csv")


@pytest.mark.parametrize(("total", "new"), [("누계", "신규"), ("yhteensä", "uudet")])
def test_each_districts_totals_and_new_counts_are_never_added(total, new):
    columns = {f"가람구 {total}": NEW.cumsum(), f"가람구 {new}": NEW}
    columns |= {f"나루구 {total}": 2 * NEW.cumsum(), f"나루구 {new}": 2 * NEW}
    table = pd.DataFrame({"날짜": DAYS} | columns)
    with pytest.raises(sihc.InputError, match="--cases-column"):
        sihc.read_cases(table, duplicates="sum")
    assert sihc.read_cases(table, cases_column=f"가람구 {total}").cumulative[-1] == NEW.sum()
