"""`python -m sihc`, and the `sihc` command."""

import gc
import os
import sys

from sihc.support.lazy import resolve
from sihc.support.memory import collect_garbage_seldom

COMMAND = "sihc_ext.cli:main"


def run() -> None:
    collect_garbage_seldom()
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # The chains fill the cores already.
    status = resolve(COMMAND)()
    gc.freeze()  # Every file is closed, so Python need not search its objects for garbage at exit.
    sys.exit(status)


if __name__ == "__main__":
    run()
