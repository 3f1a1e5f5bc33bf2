"""The Makefile and nbval, on a copy of the repository that has no data."""

import re
import sys

import pytest

from checkouts import copy_of_the_repository, edited, make, run

MODEL_RUN = "build/simulated/notebooks/02_the_model.ipynb"


@pytest.fixture(scope="module")
def copy(tmp_path_factory):
    return copy_of_the_repository(tmp_path_factory)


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
    ("setting", "cause"),
    [("state=Atlantis", "no region 'Atlantis'"), ("sate=Ohio", "no parameter sate")],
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
    with edited(copy / "lib/sihc/models" / file, right, wrong):
        nbval = (sys.executable, "-m", "pytest", "--nbval-lax", "--nbval-current-env")
        result = run(copy, *nbval, "notebooks/02_the_model.ipynb")
    assert result.returncode == 1 and "outputs differ" in result.stdout
    assert shown in result.stdout


def test_a_warm_python_passes_on_the_streams_the_folder_and_the_status(copy):
    (copy / "lib/probe.py").write_text(
        "import os, sys; print(os.getcwd(), *sys.argv[1:]); sys.exit(7)"
    )
    warm = (sys.executable, "-m", "sihc.pipeline.warm")
    result = run(copy, *warm, "serve", *warm, "probe", "a b")
    assert (result.returncode, result.stdout) == (7, f"{copy} a b\n")


def test_another_seed_reruns_the_notebooks_that_draw(copy):
    def stale(target, seed):
        return make(copy, "--question", "DATA=simulated", target, f"SEED={seed}").returncode == 1

    drawn = "build/simulated/notebooks/03_september_Connecticut.ipynb"
    result = make(copy, "DATA=simulated", MODEL_RUN, drawn, "SEED=7")
    assert result.returncode == 0, result.stderr
    assert "nothing is checked" in (copy / drawn).read_text()
    assert not stale(drawn, 7) and stale(drawn, 8) and not stale(MODEL_RUN, 8)


@pytest.mark.parametrize("seed", ["-1", "1.5", "1 2", "", "$(shell touch ran)"])
def test_a_seed_is_a_whole_number(copy, seed):
    result = make(copy, "paper", f"SEED={seed}")
    assert result.returncode != 0 and "SEED must be a whole number" in result.stderr
    assert not (copy / "ran").exists()


def test_a_long_temporary_folder_does_no_harm(copy):
    (folder := copy / ("t" * 100)).mkdir()
    warm = (sys.executable, "-m", "sihc.pipeline.warm")
    notebook = ("sihc.pipeline.run_notebook", "notebooks/01_collect_data.ipynb", "build/01.ipynb")
    result = run(copy, *warm, "serve", *warm, *notebook, TMPDIR=str(folder), SIHC_DATA="simulated")
    assert result.returncode == 0, result.stderr


def test_of_many_notebooks_only_one_says_that_it_compiles(copy):
    (copy / "lib/compiles.py").write_text(
        "from sihc.support.progress import *; explain_compiling(); note_compiling()"
    )
    thrice = 'for n in 1 2 3; do "$0" -m compiles; done'
    command = ("-m", "sihc.pipeline.warm", "serve", "sh", "-c", thrice, sys.executable)
    assert run(copy, sys.executable, *command).stderr.count("Compiling") == 1
