"""Refuse a Python for which requirements.txt has no wheels, before pip fails obscurely.

make runs this file before anything is installed, so it must work on old Pythons too.
"""

import platform
import sys

OLDEST, NEWEST, NEWEST_ON_INTEL_MACS = 11, 14, 13  # Minor versions of Python 3.


def main() -> None:
    intel_mac = (sys.platform, platform.machine()) == ("darwin", "x86_64")
    newest = NEWEST_ON_INTEL_MACS if intel_mac else NEWEST
    major, minor = sys.version_info[:2]
    if not (3, OLDEST) <= (major, minor) <= (3, newest):
        sys.exit(
            f"sihc's pinned packages have wheels for Python 3.{OLDEST} to 3.{newest} on this "
            f"machine, and {sys.executable} is {major}.{minor}. Name another, as in: "
            "make all SYSTEM_PYTHON=python3.13"
        )


if __name__ == "__main__":
    main()
