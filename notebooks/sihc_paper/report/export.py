"""Write the executed report as one web page that travels: it needs no network and no other file.

    python -m sihc_paper.report.export NOTEBOOK PAGE

The code of the notebooks that it links to is folded away at its end.
"""

import re
import sys
from collections.abc import Sequence
from pathlib import Path

import nbformat
from jinja2 import Template
from nbconvert import HTMLExporter

from sihc.files import write_text
from sihc_paper.folders import ROOT

PAPER_ONLY = "paper-only"  # The tag of the cells that are left out for any other study.
FIGURES = Path(__file__).parents[1] / "plots" / "epidemic.py"


def _without_tagged(path: Path, tag: str | None) -> nbformat.NotebookNode:
    notebook = nbformat.read(path, 4)
    notebook.cells = [x for x in notebook.cells if tag not in x.metadata.get("tags", ())]
    return notebook


def _code(path: Path, left_out: str | None) -> str:
    if path.suffix != ".ipynb":
        return path.read_text(encoding="utf-8", errors="replace")
    cells = _without_tagged(path, left_out).cells
    return "\n\n".join(x.source for x in cells if x.cell_type == "code")


def export(report: Path, page: Path, of_a_study: Sequence[Path] = ()) -> None:
    """Write the page. Its links to notebooks 01 to 07 lead to their code, and others become text.

    `of_a_study` has the further notebooks and files whose code the report of a study holds.
    """
    left_out = PAPER_ONLY if of_a_study else None
    notebook = _without_tagged(report, left_out)
    for cell in (x for x in notebook.cells if x.cell_type == "code"):
        cell.outputs = [out for out in cell.outputs if out.get("name") != "stderr"]
    # nbconvert's full templates fetch scripts from the web, so we take its bare cells alone.
    exporter = HTMLExporter(
        template_name="basic",
        exclude_input=True,
        exclude_output_prompt=True,
        exclude_anchor_links=True,
    )
    files = [*sorted(ROOT.glob("notebooks/0[1-7]_*.ipynb")), *of_a_study, FIGURES]
    sources = {path.name: _code(path, left_out) for path in files}

    def relinked(link: re.Match[str]) -> str:
        return f'<a href="#{link[1]}">{link[2]}</a>' if link[1] in sources else link[2]

    cells = exporter.from_notebook_node(notebook)[0]
    cells = re.sub(r'<a href="(?!https?:|#)([^"]*)">(.*?)</a>', relinked, cells, flags=re.S)
    title = re.search(r"<h1[^>]*>(.*?)</h1>", cells)
    frame = Template(Path(__file__).with_name("page.html").read_text(encoding="utf-8"))
    write_text(
        page, frame.render(title=title[1] if title else "Report", cells=cells, sources=sources)
    )


if __name__ == "__main__":
    export(Path(sys.argv[1]), Path(sys.argv[2]))
