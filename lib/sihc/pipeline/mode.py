"""Real data or simulated? As a program, it collects the paper's files, or fails."""

import os
import sys

from sihc.data.sources import fetch
from sihc.data.states import AUTHORS_FILES, TIMES_JUNE_2020
from sihc.errors import DataUnavailableError, InputError

PAPER_FILES = (*AUTHORS_FILES.values(), TIMES_JUNE_2020)


def use_simulated_data() -> bool:
    """Follow SIHC_DATA: real, simulated, or auto (real whenever the files can be had)."""
    mode = os.environ.get("SIHC_DATA", "auto")
    if mode not in ("auto", "real", "simulated"):
        raise InputError(f"SIHC_DATA must be auto, real or simulated, not {mode!r}.")
    if mode == "simulated":
        return True
    try:
        for name in PAPER_FILES:
            fetch(name)
    except DataUnavailableError:
        if mode == "real":
            raise
        return True
    return False


if __name__ == "__main__":
    try:
        for file in PAPER_FILES:
            fetch(file)
    except DataUnavailableError as error:
        sys.exit(str(error))
