"""The Makefile and nbval, on a copy of the repository that has no data."""

import os
import re
import shutil
import subprocess
import sys

import pytest

from helpers import ROOT

MODEL_RUN = "build/simulated/notebooks/02_the_model.ipynb"


@pytest.fixture(scope="module")
def copy(tmp_path_factory):
    root = tmp_path_factory.mktemp("parent") / "a copy"
    for folder in ("lib", "notebooks", "examples"):
        shutil.copytree(ROOT / folder, root / folder, ignore=shutil.ignore_patterns("__pycache__"))
    for file in ("Makefile", "pyproject.toml"):
        shutil.copy(ROOT / file, root)
    return root


def run(root, *command):
    inherited = {
        k: v for k, v in os.environ.items() if not k.startswith(("MAKE", "SIHC_DATA", "SIHC_WARM"))
    }
    inherited.pop("DATA", None)
    settings = {"PYTHONPATH": str(root / "lib"), "SIHC_CONDA": "1"}
    return subprocess.run(
        command, cwd=root, env=inherited | settings, capture_output=True, text=True
    )


def make(root, *arguments):
    return run(root, "make", f'PYTHON="{sys.executable}"', *arguments)


def test_real_data_is_never_replaced_when_demanded(copy):
    result = make(copy, "all", "DATA=real")
    assert result.returncode != 0 and "Cannot get NY_dat.RData" in result.stderr


def test_make_reruns_only_what_a_change_reaches(copy):
    def stale(*arguments):
        return make(copy, "--question", "DATA=simulated", MODEL_RUN, *arguments).returncode == 1

    result = make(copy, "DATA=simulated", MODEL_RUN)
    assert re.fullmatch(r"02_the_model +[\d.]+ s\n", result.stdout) and "it/s" not in result.stderr
    assert result.returncode == 0, result.stderr
    assert not (copy / "figures").exists()
    assert not stale()
    assert stale("--what-if=lib/sihc/models/dynamics.py")
    assert not stale("--what-if=lib/sihc/sampling/nuts.py")
    (copy / "build/simulated/figures/tian2020_september_figure4.pdf").unlink()
    assert stale()


@pytest.mark.parametrize(
    ("setting", "cause"), [("state=Atlantis", "must be one of"), ("sate=Ohio", "no parameter sate")]
)
def test_a_failed_notebook_leaves_no_target(copy, setting, cause):
    runner = (sys.executable, "-m", "sihc.pipeline.run_notebook")
    result = run(copy, *runner, "notebooks/03_estimate.ipynb", "out/run.ipynb", setting)
    assert result.returncode != 0 and cause in result.stderr
    assert not (copy / "out").exists()


@pytest.mark.parametrize(
    ("file", "right", "wrong", "shown"),
    [
        (
            "dynamics.py",
            "heal_rate * person_days,",
            "1.01 * heal_rate * person_days,",
            ", confirmed ",
        ),
        ("paper_density.py", "-0.5 * z * z", "-0.6 * z * z", "log density ratio"),
    ],
)
def test_changing_an_equation_fails_a_notebook(copy, file, right, wrong, shown):
    """This also shows that the compiled-code cache notices the edit."""
    path = copy / "lib/sihc/models" / file
    original = path.read_text()
    assert right in original
    path.write_text(original.replace(right, wrong))
    try:
        nbval = (sys.executable, "-m", "pytest", "--nbval-lax", "--nbval-current-env")
        result = run(copy, *nbval, "notebooks/02_the_model.ipynb")
    finally:
        path.write_text(original)
    assert result.returncode == 1 and "outputs differ" in result.stdout
    assert shown in result.stdout


def test_a_warm_python_passes_on_the_streams_the_folder_and_the_status(copy):
    (copy / "lib/probe.py").write_text(
        "import os, sys; print(os.getcwd(), *sys.argv[1:]); sys.exit(7)"
    )
    warm = (sys.executable, "-m", "sihc.pipeline.warm")
    result = run(copy, *warm, "serve", *warm, "probe", "a b")
    assert (result.returncode, result.stdout) == (7, f"{copy} a b\n")
