import ast
import graphlib
import json
import re
import tomllib

import pytest
import yaml

import sihc
from helpers import ROOT
from sihc.files import atomic

PACKAGES = {"sihc": "lib", "sihc_paper": "notebooks", "sihc_ext": "extensions"}
SOURCES = {
    ".".join(path.relative_to(ROOT / root).with_suffix("").parts): path
    for package, root in PACKAGES.items()
    for path in (ROOT / root / package).rglob("*.py")
}
BESIDE = {  # What each folder of the extensions may import of the others, besides series and common.
    "series": [],
    "common": [],
    "reading": [],
    "background": [],
    "stated": ["reading", "region"],
    "audit": [],
    "upkeep": [],
    "study": ["reading", "region", "stated"],
    "region": ["reading", "fitting"],
    "rt": ["reading", "region"],
    "network": ["reading", "region"],
    "workplace": ["reading", "region", "loading"],
    "evaluation": ["reading", "region", "rt", "fitting"],
}


def imports_of(module):
    """The project's modules that it imports, in any form and at any depth of its code."""
    named = set()
    for node in ast.walk(ast.parse(SOURCES[module].read_text())):
        if isinstance(node, ast.Import):
            named |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, module
            named |= {node.module, *(f"{node.module}.{alias.name}" for alias in node.names)}
    return {x for name in named for x in (name, f"{name}.__init__") if x in SOURCES}


GRAPH = {module: imports_of(module) for module in SOURCES}


def imported_by(folder):
    found = {x for module in GRAPH if module.startswith(f"{folder}.") for x in GRAPH[module]}
    assert found
    return found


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


def test_each_package_imports_only_those_above_it():
    assert {name.split(".")[0] for name in imported_by("sihc")} == {"sihc"}
    assert {name.split(".")[0] for name in imported_by("sihc_paper")} == {"sihc", "sihc_paper"}


def test_only_the_first_file_of_lib_names_an_extension():
    naming = [x.name for x in ROOT.glob("lib/sihc/*.py") if "sihc_ext" in x.read_text()]
    assert naming == ["__init__.py"]


@pytest.mark.parametrize(
    "folder", sorted(x.parent.name for x in ROOT.glob("extensions/*/*/__init__.py"))
)
def test_the_extensions_keep_apart(folder):
    others = {x.split(".")[1] for x in imported_by(f"sihc_ext.{folder}") if "_ext" in x}
    assert others <= {folder, "series", "common", *BESIDE[folder]}


def test_no_modules_import_one_another():
    """Nor in a longer ring."""
    packages = {name for name in GRAPH if name.endswith("__init__")}
    graphlib.TopologicalSorter({x: found - packages for x, found in GRAPH.items()}).prepare()


@pytest.mark.parametrize("depth", [2, 3])
def test_no_folders_import_one_another(depth):
    def folder(module):
        parts = module.split(".")
        return ".".join(parts[:depth]) if len(parts) > depth else None

    sorter = graphlib.TopologicalSorter()
    for module, imported in GRAPH.items():
        if folder(module):
            sorter.add(folder(module), *{folder(x) for x in imported} - {folder(module), None})
    assert len(list(sorter.static_order())) > 10


def test_the_stub_has_every_public_name():
    stub = re.findall(r" as (\w+)", (ROOT / "lib/sihc/__init__.pyi").read_text())
    assert sorted(stub) == sorted(sihc.__all__)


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
    checks = [cell for cell in code if re.search(r"^check\(", "".join(cell["source"]), re.M)]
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
