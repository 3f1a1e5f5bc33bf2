"""Workbooks, Parquet and compressed files."""

import gzip
import warnings
import zipfile

import openpyxl
import pandas as pd
import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904

import sihc
from sihc_ext.reading.files import packed

TEXT = "date,new_cases\n2021-03-01,4\n2021-03-02,7\n"
DAYS = ["2021-03-01", "2021-03-02", "2021-03-03"]


@pytest.fixture
def workbook(tmp_path):
    def save(rows, merged=(), cells=(), epoch=None):
        book = openpyxl.Workbook()
        book.epoch = epoch or book.epoch
        for row in rows:
            book.active.append(row)
        for area in merged:
            book.active.merge_cells(area)
        for place, value in cells:
            book.active[place] = value
        book.save(tmp_path / "book.xlsx")
        return tmp_path / "book.xlsx"

    return save


def zipped(path, members):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return path


def totals(*arguments, **options):
    return list(sihc.read_cases(*arguments, **options).cumulative)


@pytest.mark.parametrize(
    ("heading", "one", "other"), [("region", "A", "B"), ("fips", 17, 18), ("Bezirk", "A", "B")]
)
def test_a_merged_label_covers_its_rows(workbook, tmp_path, heading, one, other):
    rows = [[heading, "age", *DAYS], [one, "young", 1, 2, 3], [None, "old", 10, 20, 30]]
    rows += [[other, "young", 5, 5, 5], [None, "old", 6, 6, 6]]
    assert totals(workbook(rows, ["A2:A3", "A4:A5"]), one, counts="daily") == [11, 33, 66]
    pd.DataFrame(rows, dtype=object).to_csv(tmp_path / "a.csv", header=False, index=False)
    assert totals(tmp_path / "a.csv", one, counts="daily") == [11, 33, 66]


def test_a_county_written_once_covers_its_towns():
    rows = [["A", "w", 1, 2, 3], ["", "x", 5, 7, 9], ["B", "y", 1, 1, 1], ["", "z", 2, 2, 2]]
    assert totals(pd.DataFrame(rows, columns=["county", "town", *DAYS]), "A") == [6, 9, 12]


def test_a_merged_count_is_not_copied(workbook):
    rows = [["A title"], ["date", "new_cases"], [DAYS[0], 4], [DAYS[1], 9], [DAYS[2], None]]
    assert totals(workbook(rows, ["A1:B1", "B4:B5"])) == [4, 13]


def test_a_merged_heading_covers_its_subheadings(workbook):
    rows = [["date", "Elm", None, "Oak", None], [None, *["new cases", "deaths"] * 2]]
    rows += [[day, 3, 1, 20, 2] for day in DAYS]
    assert totals(workbook(rows, ["A1:A2", "B1:C1", "D1:E1"]), "Oak") == [20, 40, 60]
    rows = [["region", DAYS[0], None, DAYS[1], None, DAYS[2]], [None, *["deaths", "cases"] * 3]]
    path = workbook([*rows, ["Oak", 0, 5, 1, 8, 1, 9]], ["A1:A2", "B1:C1", "D1:E1", "F1:G1"])
    assert totals(path, "Oak") == [5, 8, 9]


@pytest.mark.parametrize("stray", [" ", "checked"])
def test_a_far_cell_costs_nothing(workbook, stray):
    rows = [["date", "new_cases"], *([day, 2] for day in DAYS)]
    assert totals(workbook(rows, cells=[("XFD1048576", stray)])) == [2, 4, 6]


def test_scattered_cells_are_refused(workbook):
    cells = [(f"{openpyxl.utils.get_column_letter(k)}{k}", 1) for k in range(1, 1200)]
    with pytest.raises(sihc.InputError, match="scattered"):
        sihc.read_cases(workbook([], cells=cells))


@pytest.mark.parametrize("first", [42_800, pd.Timestamp("2021-03-07").date()])
def test_the_1904_date_system(workbook, first):
    second = first + (1 if isinstance(first, int) else pd.Timedelta(days=1))
    path = workbook([["date", "new_cases"], [first, 1], [second, 2]], epoch=CALENDAR_MAC_1904)
    assert sihc.read_cases(path).start == pd.Timestamp("2021-03-07")


@pytest.mark.parametrize("row", [[DAYS[1], "=B2+1"], ["=A2+1", 5]])
def test_a_formula_without_a_value_is_called_that(workbook, row):
    with pytest.raises(sihc.InputError, match="formulas without a stored value"):
        sihc.read_cases(workbook([["date", "new_cases"], [DAYS[0], 4], row]))


def test_openpyxl_does_not_warn(workbook, tmp_path):
    with zipfile.ZipFile(workbook([["date", "new_cases"], [DAYS[0], 4]])) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    sheet, extension = "xl/worksheets/sheet1.xml", b'<extLst><ext uri="{0}"/></extLst></worksheet>'
    members[sheet] = members[sheet].replace(b"</worksheet>", extension)
    with warnings.catch_warnings(action="error"):
        assert totals(zipped(tmp_path / "odd.xlsx", members)) == [4]


def test_packed_tables(tmp_path):
    (tmp_path / "a.gz").write_bytes(gzip.compress(TEXT.encode()))
    frame = pd.DataFrame({"date": pd.to_datetime(DAYS[:2]).date, "new_cases": [4.0, 7.0]})
    frame.assign(state="A").to_parquet(tmp_path / "a.parquet")
    zipped(tmp_path / "a.zip", {"README.txt": "Hello", "x/a.csv": TEXT, "__MACOSX/a.csv": "?"})
    for name in ("a.gz", "a.parquet", "a.zip"):
        assert totals(tmp_path / name) == [4, 11]


def test_a_zip_of_several_tables(tmp_path):
    path = zipped(tmp_path / "a.zip", {"a.csv": TEXT, "b.csv": TEXT.replace(",7", ",9")})
    with pytest.raises(sihc.InputError, match="--sheet"):
        sihc.read_cases(path)
    assert totals(path, sheet="b.csv") == [4, 13]


def test_the_limit_applies_to_what_a_file_unpacks_to(tmp_path, monkeypatch):
    monkeypatch.setattr(packed, "LARGEST_FILE_MB", 1)
    large = TEXT * 50_000
    (tmp_path / "a.gz").write_bytes(gzip.compress(large.encode()))
    zipped(tmp_path / "a.zip", {"a.csv": large})
    zipped(tmp_path / "a.xlsx", {"[Content_Types].xml": "", "xl/sharedStrings.xml": large})
    pd.DataFrame({"note": ["x" * 2000] * 1000}).to_parquet(tmp_path / "a.parquet")
    for name in ("a.gz", "a.zip", "a.xlsx", "a.parquet"):
        with pytest.raises(sihc.InputError, match="unpacks to"):
            sihc.read_cases(tmp_path / name)


@pytest.mark.parametrize("start", [packed.GZIP, packed.ZIP, packed.PARQUET])
def test_damage_is_named(tmp_path, start):
    (tmp_path / "a").write_bytes(start + b"and then nonsense")
    with pytest.raises(sihc.InputError, match="damaged"):
        sihc.read_cases(tmp_path / "a")
