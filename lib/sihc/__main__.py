import gc
import sys

from sihc.cli import main


def run() -> None:
    # A command is short, and much of it is imports. Collecting garbage there only costs time.
    gc.set_threshold(1_000_000)
    status = main()
    gc.freeze()
    sys.exit(status)


if __name__ == "__main__":
    run()
