"""Small errors in the model fail both `make paper` and nbval."""

import re
import shutil
import sys

import pytest

from checkouts import copy_of_the_repository, edited, make, run
from helpers import ROOT

pytestmark = pytest.mark.real_data
REAL = {"SIHC_DATA_MIRROR": str(ROOT / "data/raw")}
PRIOR = ("notebooks/03_estimate.ipynb", "(5.1, np.log", "(1.05 * 5.1, np.log")
LATE_ORDER = ("notebooks/sihc_paper/settings.py", 'York": "2020-03-20"', 'York": "2020-03-21"')
REOPENING = ("lib/sihc/projection.py", "return theta[ALPHA0] if", "return 1.1 * theta[ALPHA0] if")


@pytest.fixture(scope="module")
def copy(tmp_path_factory):
    """The paper needs no extension. An import of one would fail here, wherever it is installed."""
    root = copy_of_the_repository(tmp_path_factory)
    shutil.rmtree(root / "extensions")
    (root / "lib/sihc_ext.py").write_text("raise ImportError")
    return root


def with_error(copy, error):
    file, right, wrong = error
    return edited(copy / file, right, wrong)


def nbval(copy, notebook):
    command = (sys.executable, "-m", "pytest", "--nbval", "--nbval-current-env")
    return run(copy, *command, f"notebooks/{notebook}.ipynb", **REAL)


def assert_only_the_check_fails(result):
    assert result.returncode == 1 and "1 failed" in result.stdout, result.stdout
    assert "numbers differ from the expected" in result.stdout and "outputs differ" in result.stdout


@pytest.mark.parametrize("error", [PRIOR, LATE_ORDER], ids=["prior", "order"])
def test_an_error_in_the_fit_fails_its_notebook(copy, error):
    with with_error(copy, error):
        assert_only_the_check_fails(nbval(copy, "03_estimate"))


def test_an_error_in_the_reopening_fails_make_with_every_output_written(copy):
    with with_error(copy, REOPENING):
        result = make(copy, "paper", "DATA=real", "SEED=1", **REAL)
        assert_only_the_check_fails(nbval(copy, "07_figure7"))
    assert result.returncode != 0 and "NOT REPRODUCED" in result.stdout, result.stderr
    assert "run `make expected`" in result.stdout
    named = (copy / "build/differences.csv").read_text().splitlines()[1:]
    assert {line.split(",")[0] for line in named} == {"figure7", "excess_cases"}
    assert len(list(copy.glob("figures/tian2020_september_figure[5679].p*"))) == 8
    expected = "data/processed/expected.csv"
    assert (copy / expected).read_bytes() == (ROOT / expected).read_bytes()

    page = (copy / "build/report.html").read_text()
    assert "Not reproduced" in page and "<strong>Seed:</strong> 1" in page
    assert page.count('src="data:image/png') == page.count("src=") == 4
    assert "<script" not in page and "published_table" not in page
    links = re.findall(r'href="(?!http)([^"]+)', page)  # They must work wherever the page is sent.
    assert "#07_figure7.ipynb" in links and "opened.on(" in page
    assert all(f'id="{link.removeprefix("#")}"' in page for link in links)
