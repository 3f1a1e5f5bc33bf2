"""No edit, in either package, leaves compiled code stale."""

import sys

import pytest

from checkouts import copy_of_the_repository, edited, run

COUNTS = "extensions/sihc_ext/common/counts.py"
KERNEL = """from sihc_ext.common.counts import log_negative_binomial as f
print(f(2.0, 3.0, 4.0, (0.0, 0.0))[0])"""


def test_an_edit_under_either_root_recompiles_an_extensions_kernel(tmp_path_factory):
    copy = copy_of_the_repository(tmp_path_factory)

    def value():
        return float(run(copy, sys.executable, "-c", KERNEL).stdout)

    first = value()
    with edited(copy / COUNTS, "value = upper", "value = 1 + upper"):
        assert value() == pytest.approx(first + 1)
    with edited(copy / "lib/sihc/special.py", "return value -", "return 2 + value -"):
        assert value() == pytest.approx(first + 2)
