"""What has been released keeps working. `released.json` records it, and is only ever added to."""

import dataclasses
import inspect
import json
import os
import re
import shutil
import subprocess
import sys
from importlib import import_module

import pandas as pd
import pytest

import sihc
from helpers import ROOT
from sihc_ext import cli, make_region

RELEASED = json.loads((ROOT / "tests/released.json").read_text())


def find(dotted):
    """As `from MODULE import NAME` would, with any attributes after a colon."""
    module, _, names = dotted.partition(":")
    found = import_module(module)
    for name in filter(None, names.split(".")):
        found = getattr(found, name)
    return found


def test_the_notebooks_imports():
    for statement in RELEASED["imports"]:
        exec(statement, {})


@pytest.mark.parametrize("name", RELEASED["names"])
def test_a_name_takes_its_old_arguments(name):
    found, old = find(name), RELEASED["names"][name]
    if old is None:
        return
    parameters = inspect.signature(found).parameters
    positional = [x for x, p in parameters.items() if p.kind == p.POSITIONAL_OR_KEYWORD]
    assert positional[: len(old["positional"])] == old["positional"]
    assert set(old["keywords"]) <= set(parameters)
    required = {
        x for x, p in parameters.items() if p.default is p.empty and p.kind != p.VAR_KEYWORD
    }
    assert required <= set(old["required"])


@pytest.mark.parametrize("name", RELEASED["fields"])
def test_a_record_keeps_its_fields(name):
    record = find(name)
    fields = {x.name for x in dataclasses.fields(record)}
    assert set(RELEASED["fields"][name]) <= fields | set(dir(record))


@pytest.mark.parametrize("command", RELEASED["flags"])
def test_flags(command, capsys):
    with pytest.raises(SystemExit):
        cli.main([command, "--help"])
    assert set(RELEASED["flags"][command]) <= set(re.findall(r"--[\w-]+", capsys.readouterr().out))


def test_make_targets():
    listed = subprocess.check_output(["make", "help"], cwd=ROOT, text=True)
    assert set(RELEASED["make targets"]) <= set(re.findall(r"^  make (\w+)", listed, re.M))


# For each setting: a target, a value, and what make must then run.
OF_MAKE = {
    "DATA": ("paper", "simulated", "build/simulated/report.html"),
    "JOBS": ("paper", "7", "-j7"),
    "SYSTEM_PYTHON": (".venv/installed", "python3.99", "python3.99 -m venv"),
}
# What the notebook of `make region` must be given for each of its settings.
OF_REGION = {
    "FILE": ("my cases.csv", "my cases.csv'"),
    "REGION": ("Ōsaka", "'region': 'Ōsaka'"),
    "POPULATION": ("123", "'population': 123"),
    "MODEL": ("paper", "'model': 'paper'"),
    "OPTIONS": ("--counts daily", "'counts': 'daily'"),
    "OUT": ("elsewhere", "elsewhere'"),
    "REOPEN": ("2020-06-01 2020-06-08", "'reopen': ['2020-06-01', '2020-06-08']"),
} | {
    x: ("2020-04-01", f"'{x.lower()}': '2020-04-01'")
    for x in ("INTERVENTION", "START", "END", "UNTIL")
}


def make(*arguments):
    """With a stand-in for Python, which prints its arguments and what make has passed to it."""
    kept = {k: v for k, v in os.environ.items() if not k.startswith(("MAKE", "SIHC_", "DATA"))}
    stand_in = """PYTHON=sh -c 'echo "$$*"; env | grep ^SIHC_MAKE_' python"""
    command = ["make", "--old-file=data/raw/VERIFIED", stand_in, "INSTALLED=", *arguments]
    return subprocess.check_output(command, cwd=ROOT, env=kept, text=True)


@pytest.mark.parametrize("name", RELEASED["make settings"])
def test_a_make_setting_has_its_effect(name, monkeypatch):
    if name in OF_MAKE:
        target, value, effect = OF_MAKE[name]
        assert effect in make("-n", "-B", "DATA=real", target, f"{name}={value}")
    elif name == "SCHEDULER":
        assert "scheduler=tcp://a:1" in make("states", "SCHEDULER=tcp://a:1")
    else:
        value, effect = OF_REGION[name]
        passed = make("region", "FILE=a.csv", "POPULATION=9", f"{name}={value}")
        for variable, text in re.findall(r"^(SIHC_MAKE_\w+)=(.*)", passed, re.M):
            monkeypatch.setenv(variable, text)
        assert effect in str(make_region._parameters()[0])


def test_a_plain_fit_still_has_what_moved_to_the_regions(fit):
    assert fit.gives_level and fit.threshold is None and fit.criterion[1] == 20
    made = fit.model, fit.posterior, fit.stats, 1, "nuts", ""
    for own in (dataclasses.replace(fit, threshold=5), sihc.Fit(*made, (), 5)):
        assert isinstance(own, sihc.Fit) and set(own.chances("2020-06-01")["threshold"]) == {5}


def test_an_old_path_is_not_hidden_by_the_folders_that_an_upgrade_leaves(tmp_path):
    shutil.copytree(ROOT / "lib/sihc", tmp_path / "sihc")
    (tmp_path / "sihc/region/answer/__pycache__").mkdir(parents=True)
    code = f"from sihc.region.answer import Answer; import sihc; assert {str(tmp_path)!r} in sihc.__file__"
    subprocess.run([sys.executable, "-c", code], cwd=tmp_path, check=True)


def assert_files(folder, released):
    for name, columns in released.items():
        assert (folder / name).exists(), name
        if columns:
            assert list(pd.read_csv(folder / name))[: len(columns)] == columns, name


def test_result_files_keep_their_paths_and_columns():
    assert_files(ROOT, RELEASED["results"])


def test_the_commands_files(tmp_path):
    from sihc.paper.simulation import Epidemic

    Epidemic().series(60).to_frame().to_csv(tmp_path / "cases.csv")
    out = ["--out", str(tmp_path)]
    assert cli.main(["fit", str(tmp_path / "cases.csv"), "--population", "9000000", *out]) == 0
    assert (
        cli.main(["workplace", "--on-site", "30", "--days", "9", "--fit", str(tmp_path), *out]) == 0
    )
    assert_files(tmp_path, RELEASED["outputs"])
    for name, (column, values) in RELEASED["rows"].items():
        assert set(values) <= set(pd.read_csv(tmp_path / name)[column])
