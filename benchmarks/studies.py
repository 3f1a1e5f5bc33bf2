"""Time `make study` for four states and for twelve, and against another checkout, with compiled code kept.

python benchmarks/studies.py [OTHER_CHECKOUT]
"""

import json
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from sihc_ext.common.us_states import state_policies

ROOT = Path(__file__).resolve().parents[1]
MIDWEST = Path("examples/midwest.toml")


def seconds(checkout: Path, study: Path) -> float:
    shutil.rmtree(checkout / "build" / "studies" / study.stem, ignore_errors=True)
    began = time.perf_counter()
    subprocess.run(
        ["make", "study", f"STUDY={study}"], cwd=checkout, check=True, stdout=subprocess.DEVNULL
    )
    return time.perf_counter() - began


def main(*others: str) -> None:
    for checkout in (ROOT, *map(Path, others)):  # To compile.
        seconds(checkout, MIDWEST)
    print(f"four states   {(four := seconds(ROOT, MIDWEST)):6.1f} s", flush=True)
    for other in others:
        print(
            f"the other     {(taken := seconds(Path(other), MIDWEST)):6.1f} s   ours is {four / taken:.2f}"
        )
    with tempfile.TemporaryDirectory() as folder:
        twelve = Path(folder, "twelve_states.toml")
        twelve.write_text(
            f"regions = {json.dumps(list(state_policies().index[10:22]))}\n"
            'benchmark = { region = "Georgia", date = 2020-04-24 }\n'
            "reopenings = [2020-06-01, 2020-06-15]\n"
        )
        print(
            f"twelve states {(taken := seconds(ROOT, twelve)):6.1f} s   {taken / four:.2f} of four"
        )


if __name__ == "__main__":
    main(*sys.argv[1:])
