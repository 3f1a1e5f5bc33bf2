import gc
import os
import sys
from contextlib import nullcontext

from sihc.cli import main
from sihc.second_core import second_core


def run() -> None:
    # A command is short, and much of it is imports. Collecting garbage there only costs time.
    gc.set_threshold(1_000_000)
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # The chains fill the cores already.
    fitting = sys.argv[1:2] == ["fit"] and not {"-h", "--help"} & set(sys.argv)
    try:
        with second_core() if fitting else nullcontext():
            status = main()
    except KeyboardInterrupt:
        status = 130
    gc.freeze()
    sys.exit(status)


if __name__ == "__main__":
    run()
