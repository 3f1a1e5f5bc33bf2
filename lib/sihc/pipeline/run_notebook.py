"""Run a notebook through papermill, for the Makefile.

    python -m sihc.pipeline.run_notebook SOURCE TARGET [NAME=VALUE ...]

TARGET appears only when the notebook has succeeded. Beside it goes TARGET.d, which tells make
the library files that the notebook imports and the files that it wrote, and TARGET.csv, with any
numbers that it checked. When TARGET is SOURCE, the notebook's committed outputs are refreshed and
nothing is published.
"""

import os
import sys
import time
from pathlib import Path
from typing import Any

import nbformat
import papermill
from traitlets.config import Config

from sihc.errors import InputError
from sihc.pipeline import warm
from sihc.support.files import atomic, checkout, write_text
from sihc.support.imports import source_files
from sihc.support.progress import QUIET

KERNEL = {"name": "python3", "display_name": "Python 3", "language": "python"}
PAPER_ONLY = "paper-only"  # The tag of the cells that are left out for any other study.


def execute(source: Path, parameters: dict[str, Any], scratch: Path) -> Any:
    """The executed notebook, without papermill's paths and timestamps."""
    # papermill only warns about a parameter that the notebook lacks.
    if unknown := set(parameters) - set(papermill.inspect_notebook(source)):
        raise InputError(f"{source} has no parameter {', '.join(sorted(unknown))}.")
    # Socket files, unlike TCP ports, cannot collide when make runs two notebooks at once.
    sockets = {"transport": "ipc", "ip": str(scratch / "kernel")} if os.name == "posix" else {}
    notebook = papermill.execute_notebook(
        source,
        None,
        parameters,
        cwd=source.parent,
        progress_bar=False,
        stderr_file=sys.stderr,
        config=Config({"KernelManager": sockets}),
        kernel_name=warm.KERNEL if warm.ADDRESS in os.environ else None,
        extra_arguments=["--IPKernelApp.log_level=CRITICAL"],
    )
    if parameters.get("study"):
        notebook.cells = [x for x in notebook.cells if PAPER_ONLY not in x.metadata.get("tags", ())]
    notebook.metadata = {"kernelspec": KERNEL, "language_info": {"name": "python"}}
    for cell in notebook.cells:
        cell.metadata = {k: v for k, v in cell.metadata.items() if k in ("tags", "jupyter") and v}
        if cell.cell_type == "code":
            # Progress bars and warnings hold timings and local paths.
            cell.outputs = [out for out in cell.outputs if out.get("name") != "stderr"]
    return notebook


def make_rules(target: Path, notebook: Any, outputs: list[str]) -> str:
    code = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "code")
    root = checkout() or Path.cwd()
    library = " ".join(Path(os.path.relpath(x, root)).as_posix() for x in source_files(code))
    written, name = " ".join(dict.fromkeys(outputs)), target.as_posix()
    rules = f"{name}: {library} $(call force_if_missing,{written})\n{library}:\n"
    return rules + (f"{written}: {name} ;\n" if written else "")


def main(source: Path, target: Path, *settings: str) -> None:
    # Values stay text: papermill's own -p would turn a code such as 06037 into a number.
    parameters: dict[str, Any] = dict(setting.split("=", 1) for setting in settings)
    began = time.perf_counter()
    if not sys.stderr.isatty():
        os.environ[QUIET] = "1"
    with warm.socket_folder() as folder:
        log = Path(folder) / "outputs"
        log.touch()
        os.environ["SIHC_OUTPUT_LOG"] = str(log)
        if target != source:
            parameters["publish"] = True
            os.environ["SIHC_NUMBERS"] = str(target.resolve().with_suffix(".csv"))
            target.with_suffix(".csv").unlink(missing_ok=True)
        notebook = execute(source, parameters, Path(folder))
        if target != source:
            outputs = log.read_text(encoding="utf-8").splitlines()
            write_text(target.with_suffix(".d"), make_rules(target, notebook, outputs))
    with atomic(target) as scratch:
        nbformat.write(nbformat.from_dict(notebook), scratch)
    print(f"{target.stem:28}{time.perf_counter() - began:6.1f} s")


if __name__ == "__main__":
    try:
        main(Path(sys.argv[1]), Path(sys.argv[2]), *sys.argv[3:])
    except (InputError, papermill.PapermillExecutionError) as error:
        sys.exit(f"{sys.argv[1]} failed: {error}")
