"""The Makefile and nbval, on a copy of the repository that has no data."""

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


def test_make_reruns_after_an_edit_or_with_another_seed(copy):
    def reruns(*arguments):
        result = make(copy, "DATA=simulated", MODEL_RUN, *arguments)
        assert result.returncode == 0, result.stderr
        return "Running 02_the_model" in result.stdout

    assert reruns() and not reruns()
    assert not (copy / "figures").exists()
    assert (copy / "build/simulated/figures/tian2020_september_figure4.pdf").exists()
    assert reruns("PUBLISH=echo Running 02_the_model", "--what-if=lib/sihc/nuts.py")
    assert reruns("PUBLISH=echo Running 02_the_model", "SEED=7")


def test_a_failed_notebook_leaves_no_target(copy):
    target = "build/simulated/notebooks/03_may_Atlantis.ipynb"
    result = make(copy, "DATA=simulated", target)
    assert result.returncode != 0 and "no region 'Atlantis'" in result.stderr
    assert not (copy / target).exists()


@pytest.mark.parametrize(
    ("file", "right", "wrong", "shown"),
    [
        (
            "dynamics.py",
            "heal_rate * person_days,",
            "1.01 * heal_rate * person_days,",
            ", confirmed ",
        ),
        ("density.py", "-0.5 * z * z", "-0.6 * z * z", "log density ratio"),
    ],
)
def test_changing_an_equation_fails_a_notebook(copy, file, right, wrong, shown):
    """This also shows that the compiled-code cache notices the edit."""
    with edited(copy / "lib/sihc" / file, right, wrong):
        nbval = (sys.executable, "-m", "pytest", "--nbval-lax", "--nbval-current-env")
        result = run(copy, *nbval, "notebooks/02_the_model.ipynb")
    assert result.returncode == 1 and "outputs differ" in result.stdout
    assert shown in result.stdout


@pytest.mark.parametrize("seed", ["-1", "1.5", "1 2", "", "$(shell touch ran)"])
def test_a_seed_is_a_whole_number(copy, seed):
    result = make(copy, "paper", "DATA=simulated", f"SEED={seed}")
    assert result.returncode != 0 and "SEED must be a whole number" in result.stderr
    assert not (copy / "ran").exists()
