import json
import re
import tomllib

import pytest
import yaml

from helpers import ROOT
from sihc.files import atomic

LAYERS = ["data", "papers", "models", "sampling", "analysis", "plots", "report", "pipeline"]


def test_conda_and_pip_lists_are_in_step():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    extras = [project["optional-dependencies"][name] for name in ("notebooks", "cluster", "test")]
    wanted = {re.split("[>=]", x)[0] for group in (project["dependencies"], *extras) for x in group}
    pins = dict(re.findall(r"^(\S+)==(\S+)", (ROOT / "requirements.txt").read_text(), re.M))
    conda = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"][-1]["pip"]
    assert {x for x in conda if not x.startswith("--")} == {f"{x}=={pins[x]}" for x in wanted}


@pytest.mark.parametrize("layer", LAYERS)
def test_imports_run_one_way(layer):
    later = {*LAYERS[LAYERS.index(layer) + 1 :], "cli"}
    for path in (ROOT / "lib/sihc" / layer).rglob("*.py"):
        assert not later & set(re.findall(r"from sihc\.(\w+)", path.read_text())), path


@pytest.mark.parametrize("path", sorted(ROOT.glob("notebooks/*.ipynb")), ids=lambda path: path.stem)
def test_notebooks_are_committed_whole(path):
    """nbval never compares a cell that has no execution count."""
    text = path.read_text()
    code = [cell for cell in json.loads(text)["cells"] if cell["cell_type"] == "code"]
    assert [cell["execution_count"] for cell in code] == list(range(1, len(code) + 1))
    assert f"{ROOT}/" not in text and "SIMULATED DATA" not in text


def test_an_interrupted_write_keeps_the_old_file(tmp_path):
    path = tmp_path / "table.csv"
    path.write_text("old")
    with pytest.raises(KeyboardInterrupt), atomic(path) as scratch:
        scratch.write_text("half")
        raise KeyboardInterrupt
    assert path.read_text() == "old" and list(tmp_path.iterdir()) == [path]
