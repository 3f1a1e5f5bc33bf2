import graphlib
import json
import re
import tomllib

import pytest
import yaml

from helpers import ROOT
from sihc.support.files import atomic
from sihc.support.imports import imported_files

SHARED = ["support", "data", "models", "sampling", "posterior", "plots"]
BUILT_ON_THEM = ["paper", "region", "network", "workplace"]
MAY_IMPORT = (
    {name: SHARED[: k + 1] for k, name in enumerate(SHARED)}
    | {name: [*SHARED, name] for name in BUILT_ON_THEM}
    | {"evaluation": [*SHARED, "region", "evaluation"]}
    | {"pipeline": [*SHARED, "paper", "region", "pipeline"]}
)


def test_conda_and_pip_lists_are_in_step():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    extras = [project["optional-dependencies"][name] for name in ("notebooks", "cluster", "test")]
    wanted = {
        re.split("[<>=]", x)[0] for group in (project["dependencies"], *extras) for x in group
    }
    lines = (ROOT / "requirements.txt").read_text().splitlines()
    pins = {line: name for line in lines if (name := line.split("==")[0]) in wanted}
    conda = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"][-1]["pip"]
    assert {x for x in conda if not x.startswith("--")} == set(pins)
    assert set(pins.values()) == wanted


@pytest.mark.parametrize("folder", MAY_IMPORT)
def test_imports_run_one_way(folder):
    forbidden = {*MAY_IMPORT, "cli"} - set(MAY_IMPORT[folder])
    paths = list((ROOT / "lib/sihc" / folder).rglob("*.py"))
    assert paths
    for path in paths:
        assert not forbidden & set(re.findall(r"from sihc\.(\w+)", path.read_text())), path


def test_no_modules_import_one_another():
    """Nor in a longer ring. The package's own `__init__` only names its interface."""
    paths = set((ROOT / "lib/sihc").rglob("*.py")) - {ROOT / "lib/sihc/__init__.py"}
    graph = {path: imported_files(path.read_text()) for path in paths}
    assert sum(map(len, graph.values())) > len(graph)
    packages = {path for path in paths if path.name == "__init__.py"}
    graphlib.TopologicalSorter({x: found - packages for x, found in graph.items()}).prepare()


def test_the_core_is_as_small_as_the_readme_says():
    core = [*ROOT.glob("lib/sihc/models/*.py"), *ROOT.glob("lib/sihc/sampling/*.py")]
    assert sum(len(path.read_text().splitlines()) for path in core) < 1800


@pytest.mark.parametrize("path", sorted(ROOT.glob("notebooks/*.ipynb")), ids=lambda path: path.stem)
def test_notebooks_are_committed_whole(path):
    """nbval never compares a cell that has no execution count."""
    text = path.read_text()
    code = [cell for cell in json.loads(text)["cells"] if cell["cell_type"] == "code"]
    assert [cell["execution_count"] for cell in code] == list(range(1, len(code) + 1))
    assert f"{ROOT}/" not in text and "SIMULATED DATA" not in text


@pytest.mark.parametrize("path", sorted(ROOT.glob("notebooks/*.ipynb")), ids=lambda path: path.stem)
def test_every_notebook_can_fail(path):
    """By an assertion, or by a check whose output nbval compares and which passed when stored."""
    code = [cell for cell in json.loads(path.read_text())["cells"] if cell["cell_type"] == "code"]
    checks = [cell for cell in code if ".check(" in "".join(cell["source"])]
    for cell in checks:
        assert not cell["metadata"].get("tags")
        assert "numbers are as expected" in "".join(cell["outputs"][0]["text"])
    asserts = any("assert" in "".join(cell["source"]) for cell in code)
    assert (checks and not asserts) if "03" <= path.name < "08" else asserts


def test_an_interrupted_write_keeps_the_old_file(tmp_path):
    path = tmp_path / "table.csv"
    path.write_text("old")
    with pytest.raises(KeyboardInterrupt), atomic(path) as scratch:
        scratch.write_text("half")
        raise KeyboardInterrupt
    assert path.read_text() == "old" and list(tmp_path.iterdir()) == [path]
