"""`make region`: run the "your region" notebook through papermill. It writes the report."""

import os
import shlex
import sys
from pathlib import Path
from typing import Any

import papermill

from sihc.errors import InputError
from sihc_ext import cli
from sihc_ext.common.console import print_any_text
from sihc_ext.region.options import is_stated
from sihc_paper.folders import ROOT, slug

USAGE = """Usage: make region FILE=cases.csv REGION=Iowa POPULATION=3155070
Optional: MODEL, INTERVENTION, START, END, UNTIL, REOPEN (dates, with spaces between), OUT (a
folder), and OPTIONS for any other flag of `sihc fit`, as in OPTIONS="--counts daily"."""


def _setting(name: str) -> str:
    return os.environ.get(f"SIHC_MAKE_{name.upper()}", "")


def _parameters() -> tuple[dict[str, Any], Path]:
    """The notebook's parameters, checked by the parser of `sihc fit`, and the output folder."""
    if missing := [name for name in ("FILE", "POPULATION") if not _setting(name)]:
        raise InputError(f"make region needs {' and '.join(missing)}.\n{USAGE}")
    file = Path(_setting("file")).expanduser().resolve()
    folder = _setting("out") or Path("build", "regions", slug(_setting("region") or file.stem))
    names = ("region", "population", "model", "intervention", "start", "end", "until")
    flags = [f"--{name}={_setting(name)}" for name in names if _setting(name)]
    flags += [f"--reopen={date}" for date in _setting("reopen").split()]
    flags += [f"--out={folder}", *shlex.split(_setting("options"))]
    given = cli.parser().parse_args(["fit", str(file), *flags])
    if is_stated(given.model):
        raise InputError("For a model of your own, run `sihc fit --model FILE.py`, or a study.")
    reading = cli.chosen(given, cli.READING)
    fitting = cli.chosen(given, ("population", *cli.FITTING))
    parameters = {"file": str(file), "reading": reading, "fitting": fitting}
    outlook = cli.chosen(given, cli.OUTLOOK)
    return parameters | {"outlook": outlook, "out": str(given.out.resolve())}, given.out


def main() -> None:
    print_any_text()
    parameters, folder = _parameters()
    source = ROOT / "notebooks" / "20_your_region.ipynb"
    papermill.execute_notebook(
        source, None, parameters, cwd=source.parent, progress_bar=False, engine_name="sockets"
    )
    print((folder / "summary.txt").read_text(encoding="utf-8"))
    print(f"The report is {folder / 'report.html'}")


if __name__ == "__main__":
    try:
        main()
    except papermill.PapermillExecutionError as failure:
        sys.exit(f"sihc: {failure.evalue}" if failure.ename == "InputError" else str(failure))
    except (ValueError, OSError) as failure:
        sys.exit(f"sihc: {failure}")
