"""`make region`: run the "your region" notebook through papermill, and export one HTML page."""

import html
import os
import shlex
import sys
import tempfile
from pathlib import Path
from typing import Any

import papermill
from nbconvert import HTMLExporter

from sihc import cli
from sihc.errors import InputError
from sihc.files import checkout, slug, write_text
from sihc.pipeline.run_notebook import execute

USAGE = """Usage: make region FILE=cases.csv REGION=Iowa POPULATION=3155070
Optional: MODEL, INTERVENTION, START, END, UNTIL, REOPEN (dates, with spaces between), OUT (a
folder), and OPTIONS for any other flag of `sihc fit`, as in OPTIONS="--counts daily"."""
PAGE = """<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{title}</title>
<style>
body {{ font: 16px/1.5 system-ui, sans-serif; color: #222; max-width: 54rem; margin: 2rem auto;
       padding: 0 1rem; }}
pre {{ white-space: pre-wrap; background: #f5f5f5; padding: 0.8rem; font-size: 14px; }}
img {{ max-width: 100%; }} .anchor-link, .prompt {{ display: none; }}
table {{ border-collapse: collapse; border: 0; }}
td, th {{ padding: 0.2rem 0.8rem; text-align: right; border: 0; border-bottom: 1px solid #ddd; }}
</style></head><body><h1>{title}</h1>
{body}
</body></html>
"""


def _setting(name: str) -> str:
    return os.environ.get(f"SIHC_MAKE_{name.upper()}", "")


def _parameters() -> tuple[dict[str, Any], Path]:
    """The notebook's parameters, checked by the parser of `sihc fit`, and the output folder."""
    if not (_setting("file") and _setting("population")):
        raise InputError(USAGE)
    file = Path(_setting("file")).expanduser().resolve()
    folder = _setting("out") or Path("build", "regions", slug(_setting("region") or file.stem))
    names = ("region", "population", "model", "intervention", "start", "end", "until")
    flags = [f"--{name}={_setting(name)}" for name in names if _setting(name)]
    flags += [f"--reopen={date}" for date in _setting("reopen").split()]
    flags += [f"--out={folder}", *shlex.split(_setting("options"))]
    given = cli.parser().parse_args(["fit", str(file), *flags])
    reading, fitting = cli.chosen(given, cli.READING), cli.chosen(given, cli.FITTING)
    parameters = {"file": str(file), "reading": reading, "fitting": fitting}
    outlook = cli.chosen(given, cli.OUTLOOK)
    return parameters | {"outlook": outlook, "out": str(given.out.resolve())}, given.out


def main() -> None:
    parameters, folder = _parameters()
    source = (checkout() or Path.cwd()) / "notebooks" / "20_your_region.ipynb"
    with tempfile.TemporaryDirectory() as scratch:
        notebook = execute(source, parameters, Path(scratch))
    # The basic template loads no script or font, so the page works offline and can be emailed.
    notebook.cells = [
        cell for cell in notebook.cells if "<!-- notebook only -->" not in cell.source
    ]
    exporter = HTMLExporter(template_name="basic", exclude_input=True, exclude_output_prompt=True)
    title = html.escape(f"SIHC report: {parameters['reading'].get('region', 'your region')}")
    body = exporter.from_notebook_node(notebook)[0]
    write_text(folder / "report.html", PAGE.format(title=title, body=body))
    print((folder / "summary.txt").read_text(encoding="utf-8"))
    print(f"The report is {folder / 'report.html'}")


if __name__ == "__main__":
    try:
        main()
    except papermill.PapermillExecutionError as failure:
        sys.exit(f"sihc: {failure.evalue}" if failure.ename == "InputError" else str(failure))
    except (ValueError, OSError) as failure:
        sys.exit(f"sihc: {failure}")
