"""`make study`: check a user's study, and run notebooks 03 to 08 and 16 for it through papermill.

Every notebook runs each time, since a study's model may read any file. The results replace the
earlier ones together, once the last notebook has succeeded. A region whose fit fails is left out.
"""

import itertools
import json
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

from sihc.errors import InputError
from sihc.files import write_text
from sihc_ext.common.console import print_any_text
from sihc_ext.common.replacing import check_writable, read_manifest, together
from sihc_ext.study.record import FAILURES, Study
from sihc_ext.study.regions import doubts_of
from sihc_ext.study.study_file import OWNER, owner_of, read_study
from sihc_paper.folders import ROOT, plain_name
from sihc_paper.outputs import NUMBERS_FILE, STAGING, folders
from sihc_paper.report import catalogue
from sihc_paper.report.export import export

TEST, REPORT = "16_test_a_study", "08_report"
RESULTS = ("07_figure7", "04_table1", "05_figure5", "06_figure6_table2")  # The longest first.


def _files_at_stake(folder: Path) -> set[str]:
    """What earlier runs wrote in `folder`, and any file there with the name of a result."""
    published = {**catalogue.entries("tables"), **catalogue.entries("study")}
    names = {"report", "rt", *published}
    alike = (x for x in folder.rglob("*.*") if x.stem in names)
    return {*read_manifest(folder), *(x.relative_to(folder).as_posix() for x in alike)}


def _papermill(notebook: str, target: Path, **parameters: Any) -> str | None:
    """Run one notebook, whose results go to the folder above that of `target`. Say why if it fails."""
    command = [sys.executable, "-m", "papermill", ROOT / "notebooks" / f"{notebook}.ipynb", target]
    command += ["--engine", "sockets", "--cwd", ROOT / "notebooks"]
    command += ["--no-progress-bar", "--log-level", "ERROR"]
    command += ["--stdout-file", "-"] * (notebook == TEST)  # It prints its progress.
    command += ["--parameters_yaml", json.dumps(parameters | {"publish": True}, ensure_ascii=False)]
    places = {STAGING: str(target.parents[1]), NUMBERS_FILE: str(target.with_suffix(".csv"))}
    places |= {"PYTHONUNBUFFERED": "1", "PYTHONIOENCODING": "utf-8"}
    ended = subprocess.run(list(map(str, command)), env=os.environ | places, stderr=subprocess.PIPE)
    if ended.returncode == 0:
        return None
    cells = json.loads(target.read_bytes())["cells"] if target.exists() else []
    errors = [x for cell in cells for x in cell.get("outputs", ()) if "evalue" in x]
    if errors:
        return f"{errors[-1]['ename']}: {errors[-1]['evalue']}".removeprefix("InputError: ")
    return ended.stderr.decode(errors="replace").strip().rpartition("\n")[2] or "It was stopped."


def _own_code(study: Study) -> list[Path]:
    """The notebook that tests the study, its file, and the files of its models and their parents."""
    classes = [x for model in study.models.values() if model for x in model.__mro__]
    files = [vars(x).get("source_file") for x in classes]
    return [ROOT / "notebooks" / f"{TEST}.ipynb", study.file, *dict.fromkeys(filter(None, files))]


def main(file: str, seed: str, jobs: int) -> None:
    if not (file and Path(file).expanduser().is_file() and file.isprintable()):
        raise InputError(f"There is no study {file!r}. Try: make study STUDY=examples/midwest.toml")
    if not (seed.isascii() and seed.isdigit()):
        raise InputError("SEED must be a whole number, 0 or more")
    path = str(Path(file).expanduser().absolute())
    study: Any = read_study(path)
    folder, steps = folders(study)[1], itertools.count(1)
    check_writable(folder, _files_at_stake(folder), elsewhere="rename the study")
    for state in study.states:
        for text in doubts_of(study, state):
            print(f"Warning: {state} will get no date. {text}", file=sys.stderr)

    with together(folder, outdated=read_manifest(folder)) as staging:
        runs = staging / "notebooks"
        write_text(runs / "seed", seed)
        write_text(staging / OWNER, owner_of(Path(path)))

        def run(notebook: str, name: str, **parameters: Any) -> str | None:
            total = len(study.states) + len(RESULTS) + 2
            print(f"Running {name} ({next(steps)} of {total})\n", end="", flush=True)
            return _papermill(notebook, runs / f"{name}.ipynb", study=path, **parameters)

        def fit(state: str) -> str | None:
            return run("03_estimate", f"03_{plain_name(state)}", seed=int(seed), state=state)

        def finish(notebook: str) -> None:
            parameters = {} if notebook == REPORT else {"seed": int(seed)}
            if why := run(notebook, notebook, **parameters):
                raise InputError(f"{notebook} failed, and earlier results are as they were. {why}")

        with ThreadPoolExecutor(jobs) as pool:
            reasons = zip(study.states, pool.map(fit, study.states), strict=True)
            failed = {state: why for state, why in reasons if why}
            failures = [f"{state} could not be fitted. {why}" for state, why in failed.items()]
            if len(failed) == len(study.states):
                raise InputError("\n".join([*failures, "Earlier results are as they were."]))
            if failed:
                write_text(staging / FAILURES, json.dumps(failed))
            finish(TEST)
            list(pool.map(finish, RESULTS))
        finish(REPORT)
        export(runs / f"{REPORT}.ipynb", staging / "report.html", _own_code(study))
    dates = (folder / "recommended_dates.md").read_text(encoding="utf-8")
    page = folder.relative_to(ROOT) / "report.html"
    print("", dates, *failures, f"The report is {page}", sep="\n")


if __name__ == "__main__":
    print_any_text()
    try:
        main(os.environ["SIHC_MAKE_STUDY"], os.environ["SIHC_MAKE_SEED"], jobs=int(sys.argv[1]))
    except InputError as error:
        sys.exit(f"sihc: {error}")
