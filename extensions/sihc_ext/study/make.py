"""`make study`: check a user's study, and run notebooks 03 to 08 for it through papermill.

Every notebook runs each time, since a study's model may read any file. The results replace the
earlier ones together, once the last notebook has succeeded.
"""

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
from sihc_ext.study.study_file import OWNER, owner_of, read_study
from sihc_paper.folders import ROOT, plain_name
from sihc_paper.outputs import NUMBERS_FILE, STAGING, folders
from sihc_paper.report import catalogue
from sihc_paper.report.export import export

RESULTS = ("07_figure7", "04_table1", "05_figure5", "06_figure6_table2")  # The longest first.


def _files_at_stake(folder: Path) -> set[str]:
    """What earlier runs wrote in `folder`, and any file there with the name of a result."""
    published = {**catalogue.entries("tables"), **catalogue.entries("study")}
    names = {"report", "rt", *published}
    alike = (x for x in folder.rglob("*.*") if x.stem in names)
    return {*read_manifest(folder), *(x.relative_to(folder).as_posix() for x in alike)}


def _papermill(notebook: str, target: Path, **parameters: Any) -> None:
    """Run one notebook, whose results go to the folder above that of `target`."""
    print(f"Running {target.stem}", flush=True)
    command = [sys.executable, "-m", "papermill", ROOT / "notebooks" / f"{notebook}.ipynb", target]
    command += ["--engine", "sockets", "--cwd", ROOT / "notebooks"]
    command += ["--no-progress-bar", "--log-level", "ERROR"]
    command += ["--parameters_yaml", json.dumps(parameters | {"publish": True}, ensure_ascii=False)]
    places = {STAGING: str(target.parents[1]), NUMBERS_FILE: str(target.with_suffix(".csv"))}
    if subprocess.run(list(map(str, command)), env=os.environ | places).returncode:
        raise InputError(f"{target.stem} failed, as told above. Earlier results are as they were.")


def main(file: str, seed: str, jobs: int) -> None:
    if not (file and Path(file).expanduser().is_file() and file.isprintable()):
        raise InputError(f"There is no study {file!r}. Try: make study STUDY=examples/midwest.toml")
    if not (seed.isascii() and seed.isdigit()):
        raise InputError("SEED must be a whole number, 0 or more")
    study = str(Path(file).expanduser().absolute())
    settings = read_study(study)
    folder = folders(settings)[1]
    check_writable(folder, _files_at_stake(folder), elsewhere="rename the study")

    with together(folder, outdated=read_manifest(folder)) as staging:
        runs = staging / "notebooks"
        write_text(runs / "seed", seed)
        write_text(staging / OWNER, owner_of(Path(study)))

        def fit(state: str) -> None:
            target = runs / f"03_{plain_name(state)}.ipynb"
            _papermill("03_estimate", target, study=study, seed=int(seed), state=state)

        def tabulate(notebook: str) -> None:
            _papermill(notebook, runs / f"{notebook}.ipynb", study=study, seed=int(seed))

        with ThreadPoolExecutor(jobs) as pool:
            list(pool.map(fit, settings.states))
            list(pool.map(tabulate, RESULTS))
        _papermill("08_report", runs / "08_report.ipynb", study=study)
        export(runs / "08_report.ipynb", staging / "report.html", is_paper=False)
    dates = (folder / "recommended_dates.md").read_text(encoding="utf-8")
    print("", dates, f"The report is {folder.relative_to(ROOT) / 'report.html'}", sep="\n")


if __name__ == "__main__":
    print_any_text()
    try:
        main(os.environ["SIHC_MAKE_STUDY"], os.environ["SIHC_MAKE_SEED"], jobs=int(sys.argv[1]))
    except InputError as error:
        sys.exit(f"sihc: {error}")
