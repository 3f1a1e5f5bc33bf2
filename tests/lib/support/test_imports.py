"""What a piece of code depends on, across both roots."""

import sys

import pytest

from checkouts import copy_of_the_repository, edited, run
from helpers import ROOT
from sihc.support.imports import source_files

COUNTS = "extensions/sihc_ext/common/counts.py"
KERNEL = """from sihc_ext.common.counts import log_negative_binomial as f
print(f(2.0, 3.0, 4.0, (0.0, 0.0))[0])"""


@pytest.mark.parametrize(
    ("code", "reaches"),
    [
        ("import sihc", True),
        ("from sihc.region.fit import fit", True),
        ("from sihc_ext.network import density", True),
        ("from sihc.pipeline.report import Report\nfrom sihc.pipeline.study import Study", False),
    ],
)
def test_imports_are_followed_into_the_extensions(code, reaches):
    files = source_files(code)
    assert ROOT / "lib/sihc/models/dynamics.py" in files and (ROOT / COUNTS in files) == reaches


def test_an_edit_under_either_root_recompiles_an_extensions_kernel(tmp_path_factory):
    copy = copy_of_the_repository(tmp_path_factory)

    def value():
        return float(run(copy, sys.executable, "-c", KERNEL).stdout)

    first = value()
    with edited(copy / COUNTS, "value = upper", "value = 1 + upper"):
        assert value() == pytest.approx(first + 1)
    with edited(copy / "lib/sihc/models/special.py", "return value -", "return 2 + value -"):
        assert value() == pytest.approx(first + 2)


def test_the_pipeline_leaves_other_packages_importable():
    code = """from sihc.pipeline import warm; warm._import_jsonschema_quickly()
import importlib.util; assert importlib.util.find_spec("rfc3987_syntax")"""
    assert run(ROOT, sys.executable, "-c", code).returncode == 0
