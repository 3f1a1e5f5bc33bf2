"""The start of the `sihc` command: what must be set before numpy is imported."""

import gc
import os
import sys

from sihc_ext.common.memory import collect_garbage_seldom


def run_command() -> None:
    collect_garbage_seldom()
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # The chains fill the cores already.
    from sihc_ext.cli import main

    status = main()
    gc.freeze()  # Every file is closed, so Python need not search its objects for garbage at exit.
    sys.exit(status)
