"""Write the README of figures/ and of data/processed/, from notebooks/captions.toml."""

from pathlib import Path

from sihc.files import write_text
from sihc_paper.folders import ROOT
from sihc_paper.report.catalogue import entries

FOLDERS = {"figures": "figures", "tables": "data/processed"}
INTRODUCTIONS = {
    "figures": "Each figure is a PNG for the screen, and a PDF for print.",
    "tables": (
        "Each table is a CSV for programs, and Markdown and LaTeX for reading. `lower` and `upper` "
        "bound the central 95%, unless the caption says otherwise."
    ),
}
# What `make expected` writes. No notebook does.
EXPECTED = (
    "| [expected.csv](expected.csv) | Each number that a run must reproduce, with its Monte Carlo "
    "error and the range that is accepted. | `make expected` |"
)


def readme(kind: str) -> str:
    """The page that lists the "figures" or the "tables"."""
    folder = Path(FOLDERS[kind])
    notebooks = "../" * len(folder.parts) + "notebooks"
    lines = [
        f"# {kind.title()}\n",
        f"{INTRODUCTIONS[kind]} `make notebooks` writes this page from "
        f"[the captions]({notebooks}/captions.toml).\n",
        "| Files | Caption | Made by |",
        "|---|---|---|",
        *([EXPECTED] if kind == "tables" else []),
    ]
    for name, (caption, notebook) in entries(kind).items():
        files = sorted((ROOT / folder).glob(f"{name}.*"))
        links = ", ".join(f"[{path.suffix[1:]}]({path.name})" for path in files)
        source = f"[Notebook {notebook[:2]}]({notebooks}/{notebook}.ipynb)"
        lines.append(f"| `{name}`: {links} | {caption} | {source} |")
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    for each, place in FOLDERS.items():
        write_text(ROOT / place / "README.md", readme(each))
