"""Strip what papermill leaves of one machine and one moment, so that a notebook can be committed.

python -m sihc_ext.upkeep.tidy EXECUTED TARGET
"""

import sys
from pathlib import Path

import nbformat

from sihc.files import atomic

KERNEL = {"name": "python3", "display_name": "Python 3", "language": "python"}


def main(executed: Path, target: Path) -> None:
    notebook = nbformat.read(executed, 4)
    notebook.metadata = {"kernelspec": KERNEL, "language_info": {"name": "python"}}
    for cell in notebook.cells:
        cell.metadata = {k: v for k, v in cell.metadata.items() if k in ("tags", "jupyter") and v}
        if cell.cell_type == "code":
            # Progress bars and warnings hold timings and local paths.
            cell.outputs = [out for out in cell.outputs if out.get("name") != "stderr"]
    with atomic(target) as scratch:
        nbformat.write(notebook, scratch)


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]))
