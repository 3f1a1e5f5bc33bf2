"""What Windows does differently: code pages, and files that are locked while they are open."""

import io
import os
import sys
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest

import sihc
from sihc import fit_many
from sihc.files import write_text
from sihc_ext.cli import main
from sihc_ext.common.replacing import MANIFEST, together
from sihc_ext.region.batch.example import example_tables
from sihc_ext.region.batch.report import write_batch
from sihc_paper.simulation import Epidemic


@pytest.fixture
def lock(monkeypatch):
    """lock(path) makes the file refuse to be replaced, moved or removed."""
    locked = {}

    def guard(name):
        allowed = getattr(Path, name)

        def guarded(*paths, **options):
            for path in locked.keys() & set(paths):
                raise locked[path]
            return allowed(*paths, **options)

        monkeypatch.setattr(Path, name, guarded)

    guard("replace")
    guard("unlink")
    return lambda path, error=None: locked.update({path: error or PermissionError(13, "Denied")})


def contents(folder):
    return {path.name: path.is_dir() or path.read_bytes() for path in folder.iterdir()}


def earlier(folder, *names):
    with together(folder) as scratch:
        for name in names:
            write_text(scratch / name, "old")
    return contents(folder)


@pytest.fixture
def fit_command(tmp_path, monkeypatch):
    monkeypatch.setattr("sihc_ext.region.answer.report.render", lambda *_, **__: b"")  # It is slow.
    Epidemic().series(40).to_frame().assign(city="Łódź").to_csv(tmp_path / "cases.csv")
    flags = "--region Łódź --population 9000000 --model paper --intervention 2020-03-20 --draws 400"
    return ["fit", str(tmp_path / "cases.csv"), *flags.split(), "--out", str(tmp_path / "out")]


@pytest.mark.parametrize(
    ("console", "shown"), [(False, "Łódź".encode()), (True, b"\\u0141\xf3d\\u017a")]
)
def test_a_name_outside_the_code_page(fit_command, tmp_path, monkeypatch, console, shown):
    raw = io.BytesIO()
    raw.isatty = lambda: console
    monkeypatch.delenv("PYTHONIOENCODING", raising=False)
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(raw, "cp1252"))
    assert main(fit_command) == 0 and shown in raw.getvalue()
    assert "Łódź".encode() in (tmp_path / "out/summary.txt").read_bytes()
    assert sihc.load(tmp_path / "out/posterior.nc").model.series.region == "Łódź"


def test_a_fit_with_an_open_file_changes_nothing(fit_command, tmp_path, lock, capsys):
    before = earlier(tmp_path / "out", "posterior.nc", "reopening.png", "trajectories.csv")
    lock(tmp_path / "out/trajectories.csv")
    assert main(fit_command) == 2 and contents(tmp_path / "out") == before
    assert f"Cannot replace {tmp_path / 'out/trajectories.csv'}" in capsys.readouterr().err


def test_a_workplace_with_an_open_file_changes_nothing(tmp_path, lock, capsys, monkeypatch):
    monkeypatch.setattr("sihc_ext.workplace.report.render", lambda *_, **__: b"")
    before = earlier(tmp_path, "mondays.csv", "plans.csv", "workplace.csv")
    lock(tmp_path / "workplace.csv")
    assert main(["workplace", "--days", "3", "--out", str(tmp_path)]) == 2
    assert "workplace.csv" in capsys.readouterr().err and contents(tmp_path) == before


def test_a_batch_with_an_open_file_changes_nothing(tmp_path, lock):
    batch = replace(
        fit_many(*example_tables(), progress=False),
        submission=("hub.csv", pd.DataFrame({"value": [1]})),
    )
    before = earlier(tmp_path, "hub.csv", "regions.csv")
    lock(tmp_path / "regions.csv")
    with pytest.raises(sihc.InputError, match=r"regions\.csv"):
        write_batch(batch, tmp_path)
    assert contents(tmp_path) == before


def replace_both(folder):
    with together(folder, outdated=["stale"]) as scratch:
        write_text(scratch / "a", "new")
        write_text(scratch / "b", "new")


def test_a_new_set_removes_only_what_is_outdated(tmp_path):
    earlier(tmp_path, "a", "stale", "mine")
    replace_both(tmp_path)
    found = contents(tmp_path)
    del found[MANIFEST]
    assert found == {"a": b"new", "b": b"new", "mine": b"old"}


def test_an_interruption_restores_the_earlier_set(tmp_path, lock):
    before = earlier(tmp_path, "a", "b")
    lock(tmp_path / "b", KeyboardInterrupt())
    with pytest.raises(KeyboardInterrupt):
        replace_both(tmp_path)
    assert contents(tmp_path) == before


def test_a_file_that_cannot_go_back_is_kept(tmp_path, monkeypatch):
    def replace_a_once(source, target):
        if target.parent == tmp_path and (tmp_path / "a").read_text() == "new":
            raise PermissionError(13, "Denied")
        os.replace(source, target)  # noqa: PTH105

    earlier(tmp_path, "a", "b")
    monkeypatch.setattr(Path, "replace", replace_a_once)
    with pytest.raises(sihc.InputError, match="nor restore a") as caught:
        replace_both(tmp_path)
    (kept,) = tmp_path.glob("*/a")
    assert kept.read_text() == "old" and str(kept.parent) in str(caught.value)
