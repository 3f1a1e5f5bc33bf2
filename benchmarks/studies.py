"""Time `make study` for four states and for all 51, against `make paper`, with compiled code kept.

    python benchmarks/studies.py

It runs `make clean` in this checkout.
"""

import json
import subprocess
import tempfile
import time
from pathlib import Path

from sihc_ext.common.us_states import state_policies

ROOT = Path(__file__).resolve().parents[1]


def seconds(*arguments: str) -> float:
    subprocess.run(["make", "clean"], cwd=ROOT, check=True, capture_output=True)
    began = time.perf_counter()
    subprocess.run(["make", *arguments], cwd=ROOT, check=True, stdout=subprocess.DEVNULL)
    return time.perf_counter() - began


def main() -> None:
    seconds("paper")  # To compile.
    with tempfile.TemporaryDirectory() as folder:
        every = Path(folder, "every_state.toml")
        every.write_text(
            f"regions = {json.dumps(list(state_policies().index))}\n"
            'benchmark = { region = "Georgia", date = 2020-04-24 }\n'
        )
        print(f"paper       {(paper := seconds('paper')):6.1f} s", flush=True)
        for name, study in (("four states", "examples/midwest.toml"), ("51 states", every)):
            taken = seconds("study", f"STUDY={study}")
            print(f"{name:12}{taken:6.1f} s   ratio {taken / paper:.2f}", flush=True)


if __name__ == "__main__":
    main()
