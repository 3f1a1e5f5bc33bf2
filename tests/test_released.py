"""What has been released keeps working. `released.json` records it, and is only ever added to."""

import dataclasses
import inspect
import json
import re
from importlib import import_module

import pandas as pd
import pytest

from helpers import ROOT
from sihc import cli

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


def test_make_targets_and_settings():
    makefile = (ROOT / "Makefile").read_text()
    assert set(RELEASED["make targets"]) <= set(re.findall(r"^(\w+):", makefile, re.M))
    assert set(RELEASED["make settings"]) <= set(re.findall(r"\w+", makefile))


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
