"""Imported cases and undated counts: the numbers that reach the model, for files as they come."""

import re
import shlex

import numpy as np
import pandas as pd
import pytest

import sihc
from sihc_ext.cli import main
from sihc_ext.rt import estimate

DAYS = pd.date_range("2021-01-04", periods=40)
LOCAL = np.random.default_rng(1).poisson(40, len(DAYS))
IMPORTED = np.random.default_rng(2).poisson(2, len(DAYS)) * (np.arange(len(DAYS)) > 0)
WHOLE, NONE = LOCAL + IMPORTED, 0 * IMPORTED
TIMING = "--generation-days 5 --generation-sd 2.5"


class ReachedError(Exception):
    """It ends a run where the fit would begin, with the reports and the imports."""


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Run `sihc rt`. It gives the local cases and imports by date, or the text of a refusal."""

    def stop(reports, imported, *_):
        raise ReachedError(reports, imported)

    monkeypatch.setattr(estimate.RenewalModel, "of", stop)

    def run(table, flags="", workbook=False, **saving):
        file = tmp_path / ("in.xlsx" if workbook else "in.csv")
        (table.to_excel if workbook else table.to_csv)(file, index=False, **saving)
        try:
            out = str(tmp_path / "out")
            assert main(["rt", str(file), *shlex.split(f"{TIMING} {flags}"), "--out", out]) == 2
        except ReachedError as reached:
            reports, imported = reached.args
            dates = pd.DatetimeIndex(reports["date"])
            imports = imported.reindex(dates, fill_value=0).tolist()
            return dates.tolist(), reports["cases"].tolist(), imports
        return capsys.readouterr().err

    return run


def right(local=LOCAL, imported=IMPORTED, first=1):
    """The first day only sets the total from which reports count."""
    return DAYS[first:].tolist(), local[first:].tolist(), imported[first:].tolist()


def wide(**columns):
    return pd.DataFrame({"date": DAYS, **columns})


def long(heading="origin", counts="n", **parts):
    table = wide(**parts).melt("date", var_name=heading, value_name=counts)
    return table.sort_values("date", kind="stable", ignore_index=True)


def line_list(heading="origin", **parts):
    table = long(heading, **parts)
    rows = table.loc[table.index.repeat(table.pop("n"))]
    return rows.assign(id=range(1, len(rows) + 1))


def offered(refusal, option):
    return re.findall(rf"{option} [a-z]+", refusal)


@pytest.mark.parametrize("imports", ["included", "separate"])
@pytest.mark.parametrize("cases_add_up", [False, True])
@pytest.mark.parametrize("heading", ["new_imported", "imported", "cum_imported", "total_imported"])
def test_each_column_is_judged_for_itself(run, heading, cases_add_up, imports):
    cases = WHOLE if imports == "included" else LOCAL
    imported = IMPORTED.cumsum() if heading[0] in "ct" else IMPORTED
    table = wide(cases=cases.cumsum() if cases_add_up else cases, **{heading: imported})
    assert run(table, f"--imported-column {heading} --imports {imports}") == right()


@pytest.mark.parametrize("blank", [0, None])
@pytest.mark.parametrize(
    ("imported", "adds_up"),
    [(1 + NONE, True), (np.tile([0, 0, 3, 0, 1, 0, 2, 1], 5), False), (IMPORTED, True)],
)
def test_the_numbers_tell_under_a_plain_heading(run, imported, adds_up, blank):
    written = pd.Series(imported.cumsum() if adds_up else imported).mask(imported == 0, blank)
    written = written.cummax() if adds_up and blank == 0 else written
    table = wide(cases=LOCAL, imported=written)
    flags = "--imported-column imported --imports separate --counts daily"
    assert run(table, flags) == right(imported=imported)


def test_where_the_numbers_cannot_tell_the_kind_is_asked(run):
    written = np.repeat([0, 1, 2, 3], 10)
    table, flags = wide(cases=LOCAL, imported=written), "--imported-column imported"
    daily, cumulative = offered(run(table, flags), "--imported-counts")
    assert run(table, f"{flags} {daily} --imports separate") == right(imported=written)
    new = np.diff(written, prepend=0)
    assert run(table, f"{flags} {cumulative} --imports separate") == right(imported=new)


@pytest.mark.parametrize("heading", ["local", "domestic_cases", "cases", "all_cases"])
def test_no_heading_settles_whether_the_cases_include_the_imports(run, heading):
    table, flags = wide(**{heading: WHOLE}, imported=IMPORTED), "--imported-column imported"
    included, separate = offered(run(table, flags), "--imports")
    assert run(table, f"{flags} {included}") == right()
    assert run(table, f"{flags} {separate}") == right(local=WHOLE)


def test_more_imports_than_cases_settle_it(run):
    imported = np.where(np.arange(40) == 9, 99, IMPORTED)
    table, flags = wide(cases=LOCAL, imported=imported), "--imported-column imported"
    assert run(table, flags) == right(imported=imported)
    refusal = run(table, f"{flags} --imports included")
    assert "2021-01-13" in refusal
    assert run(table, f"{flags} {offered(refusal, '--imports')[0]}") == right(imported=imported)


def test_a_total_that_is_seldom_filled_in_settles_nothing(run):
    seldom = pd.Series(10 * IMPORTED.cumsum()).where(np.arange(40) % 7 == 0)
    table = wide(cases=LOCAL + 10 * IMPORTED, cum_imported=seldom)
    assert len(offered(run(table, "--imported-column cum_imported"), "--imports")) == 2


@pytest.mark.parametrize("flags", ["", "--cases-column here", "--cases-column whole"])
@pytest.mark.parametrize("total", [WHOLE, WHOLE.cumsum()])
def test_a_third_column_that_is_their_sum_settles_it(run, total, flags):
    table = wide(whole=total, imported=IMPORTED, here=LOCAL)
    assert run(table, f"--imported-column imported {flags}") == right()


@pytest.mark.parametrize("zero", [0, None, "-"])
def test_zeros_are_no_imports(run, zero):
    table = wide(cases=LOCAL, imported=zero)
    assert run(table, "--imported-column imported") == run(table) == right(imported=NONE)


def test_each_region_has_its_own_imports(run):
    north = wide(region="North", cases=WHOLE, imported=IMPORTED)
    table = pd.concat([north, wide(region="South", cases=LOCAL, imported=0)])
    flags = "--imported-column imported --region"
    assert run(table, f"{flags} North --imports included") == right()
    assert run(table, f"{flags} South") == right(imported=NONE)
    rows = [line_list(local=LOCAL, imported=x) for x in (IMPORTED, NONE)]
    table = pd.concat([rows[0].assign(region="North"), rows[1].assign(region="South")])
    flags = "--counts rows --imported-column origin --region"
    assert run(table, f"{flags} North") == right()
    assert run(table, f"{flags} South") == right(imported=NONE)


TABLES = {
    "columns": (wide(cases=WHOLE, imported=IMPORTED), "imported --imports included"),
    "long": (long(local=LOCAL, imported=IMPORTED), "origin"),
    "list": (line_list(local=LOCAL, imported=IMPORTED), "origin --counts rows"),
}


@pytest.mark.parametrize("shape", TABLES)
def test_other_spellings(run, shape):
    table, flags = TABLES[shape]
    flags = f"--imported-column {flags}"
    shouted = table.rename(columns=str.upper).replace({"imported": "IMPORTED", "local": "Local"})
    assert run(table, flags) == right()
    assert run(table.iloc[::-1, ::-1], flags) == right()
    assert run(shouted, flags, sep="\t") == right()
    assert run(table, flags, sep=";", date_format="%d/%m/%Y") == right()
    assert run(table.replace(0, None), flags) == right()
    assert run(table, flags, workbook=True) == right()
    assert run(table, f"{flags} --start 2021-01-14") == right(first=11)
    assert run(table, f"{flags} --end 2021-02-02") == tuple(x[:29] for x in right())


def test_weekly_imports_are_taken_from_their_own_weeks(run):
    table = wide(cases=WHOLE, imported=IMPORTED).assign(date=DAYS[0] + 7 * (DAYS - DAYS[0]))
    flags = "--imported-column imported --imports included --dated-by week-end --end 2021-05-03"
    _, local, imported = run(table, flags)
    assert local == LOCAL[1:18].tolist() and imported == pytest.approx(IMPORTED[1:18] / 7)


@pytest.mark.parametrize("name", ["import_status", "imported"])
@pytest.mark.parametrize("adds_up", [False, True])
def test_a_long_table_by_its_column_or_its_label(run, name, adds_up):
    local, imported = (x.cumsum() if adds_up else x for x in (LOCAL, IMPORTED))
    table = long("import_status", "confirm", local=local, imported=imported)
    assert run(table, f"--imported-column {name}") == right()
    assert run(table[table["confirm"] > 0], f"--imported-column {name}") == right()


@pytest.mark.parametrize(("shape", "flags"), [(long, ""), (line_list, "--counts rows")])
class TestLabels:
    @pytest.mark.parametrize(("no", "yes"), [("no", "Yes"), ("FALSE", "TRUE"), (0, 1), ("", "y")])
    def test_a_flag(self, run, shape, flags, no, yes):
        table = shape("imported", a=LOCAL, b=IMPORTED).replace({"a": no, "b": yes})
        assert run(table, f"--imported-column imported {flags}") == right()

    def test_all_other_labels_are_local(self, run, shape, flags):
        table = shape(contact=LOCAL - LOCAL // 3, unknown=LOCAL // 3, Imported=IMPORTED)
        assert run(table, f"--imported-column origin {flags}") == right()

    @pytest.mark.parametrize("labels", [("China", "Italy"), ("imported", "import-related")])
    def test_an_unclear_label_is_asked(self, run, shape, flags, labels):
        first, second = IMPORTED // 2, IMPORTED - IMPORTED // 2
        table = shape(home=LOCAL, **dict(zip(labels, (first, second), strict=True)))
        flags = f"--imported-column origin {flags}"
        assert all(x in run(table, flags) for x in ("--imported-label", *labels))
        assert "No row has 'Peru'" in run(table, f"{flags} --imported-label Peru")
        flags += f" --imported-label {labels[0].upper()}"
        assert run(table, flags) == right(LOCAL + second, first)
        assert run(table, f"{flags} --imported-label {labels[1]}") == right()


def test_a_row_of_totals_is_not_added(run):
    table = long(local=LOCAL, imported=IMPORTED, Total=WHOLE)
    assert run(table, "--imported-column origin") == right()


@pytest.mark.parametrize(
    "table",
    [
        long(total=WHOLE, imported=IMPORTED),
        long("variable", "value", cases=WHOLE.cumsum(), imported=IMPORTED, deaths=LOCAL // 20),
    ],
)
def test_labels_that_are_measures_are_asked_about_like_columns(run, table):
    included, _ = offered(run(table, "--imported-column imported"), "--imports")
    assert run(table, f"--imported-column imported {included}") == right()


def test_a_day_with_imports_and_no_local_row_is_asked_about(run):
    local = np.where(np.arange(40) == IMPORTED.argmax(), 0, LOCAL)
    table = long(local=local, imported=IMPORTED).query("n > 0")
    zero, unknown = offered(run(table, "--imported-column origin"), "--absent")
    assert run(table, f"--imported-column origin {zero}") == right(local)
    assert run(table, f"--imported-column origin {unknown}")[1] == local[local > 0][1:].tolist()


@pytest.mark.parametrize(
    ("cell", "message"), [("12%", "whole numbers"), ("0.25", "whole numbers"), ("x", "'x' where")]
)
def test_bad_imports_are_named(run, cell, message):
    table = wide(cases=LOCAL, imported=[*IMPORTED[:-1], cell])
    refusal = run(table, "--imported-column imported")
    assert message in refusal and "'imported'" in refusal and "--cases-column" not in refusal


@pytest.mark.parametrize(
    ("table", "flags"),
    [
        (wide(cases=WHOLE, **{"Travel related": IMPORTED}), {}),
        (line_list(local=LOCAL, imported=IMPORTED), {"counts": "rows"}),
    ],
)
def test_unused_imports_get_a_warning_whose_option_works(table, flags):
    options = {"generation_days": 5, "generation_sd": 2.5, "progress": False} | flags
    with pytest.warns(sihc.FitWarning, match="--imported-column"):
        summary = sihc.estimate_rt(table, **options).summary()
    column = re.search(r"--imported-column '?([\w ]+)", summary)[1]
    found = sihc.estimate_rt(table, imported_column=column, imports="included", **options)
    assert not found.warnings
    assert found.table["median"][10:].mean() == pytest.approx(LOCAL.sum() / WHOLE.sum(), abs=0.02)


def test_a_refusal_of_a_file_with_imports_offers_the_option(run):
    table = long(local=LOCAL, imported=IMPORTED)
    assert run(table, offered(run(table), "--imported-column")[0]) == right()


@pytest.mark.parametrize("numbered", [{}, {"day": range(1, 41)}])
def test_counts_without_dates(run, numbered):
    table = pd.DataFrame({**numbered, "local": LOCAL, "imported": IMPORTED})
    flags = "--imported-column imported --imports separate"
    assert "--start" in run(table, flags)
    assert run(table, f"{flags} --start 2021-01-04") == right()


def test_a_bare_column_of_counts(run):
    assert run(pd.DataFrame(LOCAL), "--start 2021-01-04", header=False) == right(imported=NONE)


def test_local_cases_in_several_columns(run):
    parts = {"household": LOCAL // 2, "work": LOCAL // 4, "other": LOCAL - LOCAL // 2 - LOCAL // 4}
    table = wide(**parts, imported=IMPORTED)
    flags = "--imported-column imported " + " ".join(f"--cases-column {x}" for x in parts)
    assert run(table, f"{flags} --imports separate") == right()
    assert run(table, f"{flags} --cases-column imported") == right()
    assert run(table.assign(total=WHOLE), flags) == right()
    with pytest.raises(ReachedError) as reached:
        sihc.estimate_rt(
            table.drop(columns="date"),
            start="2021-01-04",
            cases_column=list(parts),
            generation_table=[0, 0.5, 0.5],
        )
    assert reached.value.args[0]["cases"].tolist() == LOCAL[1:].tolist()
