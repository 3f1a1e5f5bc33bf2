import os
import sys

from sihc.cli import main
from sihc.support.memory import collect_garbage_seldom


def run() -> None:
    collect_garbage_seldom()
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # The chains fill the cores already.
    sys.exit(main())


if __name__ == "__main__":
    run()
