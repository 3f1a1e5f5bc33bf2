"""No command loses a user's file. One that fails says why, early, and leaves its folder as it was."""

import shutil
import subprocess
import sys

import nbformat
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import sihc
from helpers import ROOT
from sihc_ext import cli
from sihc_ext.common.replacing import together
from sihc_ext.region.batch.example import example_tables
from sihc_ext.region.example import FILE


@pytest.fixture(scope="module")
def commands(tmp_path_factory):
    """A sound command line of each kind, and a folder with what it wrote."""
    folder = tmp_path_factory.mktemp("commands")
    for name, table in zip(("cases", "people"), example_tables(), strict=True):
        table.to_csv(folder / f"{name}.csv", index=False)
    timing = ["--generation-days", "5", "--generation-sd", "2", "--start", "2020-09-01"]
    lines = {
        "fit": [FILE, "--population", "2000000", "--draws", "200"],
        "batch": [folder / "cases.csv", "--populations", folder / "people.csv"],
        "rt": [FILE, *timing],
        "workplace": ["--days", "20"],
    }
    lines = {x: [x, *map(str, line), "--out", str(folder / x)] for x, line in lines.items()}
    assert all(cli.main(line) == 0 for line in lines.values())
    return lines, folder


def contents(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


@pytest.fixture
def no_fits(monkeypatch):
    for name in (
        "region.fit.estimate_hypotheses",
        "region.batch.many.run_batch",
        "rt.estimate.sample_nuts",
    ):
        monkeypatch.setattr(f"sihc_ext.{name}", lambda *_, **__: pytest.fail("It began to fit."))


def options_with_a_range():
    """Every command's options that take a number or a date, as its parser has them."""
    (choice,) = (x for x in cli.parser()._actions if x.choices)
    for command, parser in choice.choices.items():
        for action in parser._actions if command != "read" else ():
            if action.type in (int, float, cli._people) or "DATE" in (action.metavar or ()):
                yield command, action


NUMBERS = st.one_of(
    st.integers(min_value=10**11, max_value=10**400),
    st.integers(max_value=-100),
    st.sampled_from(["nan", "inf"]),
)
YEARS = st.one_of(st.integers(1, 1599), st.integers(2201, 9999))


@settings(max_examples=2, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(number=NUMBERS, year=YEARS)
def test_every_number_and_date_is_bounded(commands, no_fits, capsys, number, year):
    lines, folder = commands
    before, tried = contents(folder), 0
    for command, action in options_with_a_range():
        flag = action.option_strings[0]
        value = number if action.type else f"{year:04}-12-31"
        value = f"{value}{'0' * 1000}" if flag == "--seed" else value
        words = [flag, value, "5", "4", "6"] if action.nargs == 4 else [f"{flag}={value}"]
        try:
            status = cli.main([*lines[command], *words])
        except SystemExit as refusal:  # The parser's own.
            status = refusal.code
        assert status == 2 and capsys.readouterr().err, (command, words)
        tried += 1
    assert tried > 50 and contents(folder) == before


@pytest.mark.parametrize("command", ["fit", "batch"])
@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--until 2021-9-1", "YYYY-MM-DD"),
        ("--reopen 2020-01-06", "must lie between"),
        ("--reopen 9999-12-31", "to 2200"),
        ("--reopen-days 3650", "at most 730"),
        ("--reopen-days 999999999999", "whole number of days"),
        ("--reopen-days 7 --reopen-rise 5", "one or the other"),
    ],
)
def test_the_outlook_is_checked_before_any_fit(commands, no_fits, capsys, command, flags, message):
    lines, folder = commands
    before = contents(folder)
    assert cli.main([*lines[command], *flags.split()]) == 2
    assert message in capsys.readouterr().err and contents(folder) == before


def test_a_batch_in_which_every_fit_fails_changes_nothing(commands, capsys):
    lines, folder = commands
    before = contents(folder)
    assert cli.main([*lines["batch"], "--model", "paper"]) == 2
    assert "--intervention" in capsys.readouterr().err and contents(folder) == before


@pytest.mark.skipif(sys.platform == "win32", reason="It has no ulimit.")
@pytest.mark.parametrize(
    ("command", "blocks"), [("fit", 1000), ("batch", 20), ("rt", 20), ("workplace", 20)]
)
def test_a_full_disk_gets_one_message(commands, command, blocks):
    lines, folder = commands
    before = contents(folder)
    limited = ["sh", "-c", f'ulimit -f {blocks}; exec "$@"', "sh", sys.executable, "-m", "sihc"]
    done = subprocess.run([*limited, *lines[command]], capture_output=True, text=True)
    assert done.returncode == 2 and "Traceback" not in done.stderr and "HDF5" not in done.stderr
    assert "Cannot write the results" in done.stderr and contents(folder) == before


def test_a_fit_and_a_batch_leave_nothing_of_each_other(commands, tmp_path):
    lines, folder = commands

    def names(path):
        return {x.name for x in path.iterdir()} - {".finished"}

    shutil.copytree(folder / "fit", out := tmp_path / "out")
    shutil.copytree(folder / "batch/.finished", out / ".finished")
    for command in ("batch", "fit"):
        assert cli.main([*lines[command], "--out", str(out)]) == 0
        assert names(out) == names(folder / command)


def test_an_input_is_never_replaced_even_if_sihc_wrote_it(commands, no_fits, tmp_path, capsys):
    lines, folder = commands
    out = shutil.copytree(folder / "batch", tmp_path / "out")
    (tmp_path / "link").symlink_to(out)
    own = str(tmp_path / "link/regions.csv")
    assert cli.main([*lines["batch"], "--populations", own, "--out", str(out)]) == 2
    assert "would replace your input" in capsys.readouterr().err


def test_a_file_in_the_way_of_a_folder_is_named(commands, no_fits, tmp_path, capsys):
    lines, _ = commands
    (tmp_path / ".finished").write_text("mine")
    assert cli.main([*lines["fit"], "--out", str(tmp_path / ".finished/below")]) == 2
    assert cli.main([*lines["batch"], "--out", str(tmp_path)]) == 2
    assert capsys.readouterr().err.count(".finished is not a folder") == 2


SOMETIMES_WRITTEN = {
    "fit": {"reopening.png"},
    "workplace": {"chance.csv", "mondays.csv", "workplace.html"},
}


@pytest.mark.parametrize("command", ["fit", "batch", "rt", "workplace"])
def test_a_strangers_file_under_any_output_name_is_kept(
    commands, no_fits, tmp_path, capsys, command
):
    lines, folder = commands
    names = {x.name for x in (folder / command).iterdir()} | SOMETIMES_WRITTEN.get(command, set())
    for number, name in enumerate(sorted(names)):
        (out := tmp_path / str(number)).mkdir()
        (out / name).write_text("mine")
        assert cli.main([*lines[command], "--out", str(out)]) == 2
        told = capsys.readouterr().err
        assert str(out / name) in told and "another --out" in told
        assert contents(out) == {out / name: b"mine"}
    assert len(names) > 3


@pytest.mark.parametrize(
    "change",
    [
        lambda file: file.write_bytes(file.read_bytes().replace(b"0", b"1")),
        lambda file: file.unlink() or file.symlink_to(file.with_name("nowhere")),
        lambda file: file.unlink() or file.mkdir(),
    ],
    ids=["edited", "link", "folder"],
)
def test_a_result_that_was_changed_is_the_users(commands, no_fits, tmp_path, capsys, change):
    lines, folder = commands
    out = shutil.copytree(folder / "fit", tmp_path / "out")
    change(out / "parameters.csv")
    before = contents(out)
    assert cli.main([*lines["fit"], "--out", str(out)]) == 2
    assert "parameters.csv (changed since" in capsys.readouterr().err and contents(out) == before


def test_a_rerun_works_beside_a_users_files(commands, tmp_path):
    lines, folder = commands
    out = shutil.copytree(folder / "fit", tmp_path / "out")
    (out / "parameters.csv").unlink()
    (out / "regions.csv").write_text("region,status,message,")  # A batch's would be removed.
    for command in ("rt", "fit"):
        assert cli.main([*lines[command], "--out", str(out)]) == 0
    assert (out / "regions.csv").read_text() == "region,status,message,"
    assert (out / "parameters.csv").exists() and (out / "rt.csv").exists()


def test_a_workplace_in_the_folder_of_its_fit_spares_the_fits_report(commands, tmp_path):
    lines, folder = commands
    out = shutil.copytree(folder / "fit", tmp_path / "out")
    before = contents(out)
    assert cli.main([*lines["workplace"], "--fit", str(out), "--out", str(out)]) == 0
    assert (out / "report.html").read_bytes() == before[out / "report.html"]
    assert (out / "workplace.html").exists()


def test_a_file_that_appears_during_the_fit_is_kept(tmp_path):
    with pytest.raises(sihc.InputError, match="not one that sihc wrote"), together(tmp_path) as new:
        (new / "table.csv").write_text("results")
        (tmp_path / "table.csv").write_text("mine")
    assert contents(tmp_path) == {tmp_path / "table.csv": b"mine"}


def test_notebook_20_refuses_before_it_fits(no_fits, tmp_path):
    (tmp_path / "report.html").write_text("mine")
    notebook = nbformat.read(ROOT / "notebooks/20_your_region.ipynb", 4)
    parameters, *cells = (cell.source for cell in notebook.cells if cell.cell_type == "code")
    with pytest.raises(sihc.InputError, match=r"report\.html"):
        exec("\n".join([parameters, f"out = {str(tmp_path)!r}", *cells]), {})
