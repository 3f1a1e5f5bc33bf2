"""Each figure's and table's caption and notebook, from notebooks/captions.toml.

As a program, it writes the README of figures/ and of data/processed/.
"""

import tomllib
from pathlib import Path
from typing import NamedTuple

from sihc.support.files import checkout, write_text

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


class Entry(NamedTuple):
    caption: str
    notebook: str  # Its file's name, without the ending.


def entries(root: Path, kind: str) -> dict[str, Entry]:
    """The "figures" or the "tables" of the checkout at `root`, by name."""
    listing = tomllib.loads((root / "notebooks" / "captions.toml").read_text(encoding="utf-8"))
    return {
        name: Entry(caption, notebook)
        for notebook, kinds in listing.items()
        for name, caption in kinds.get(kind, {}).items()
    }


def readme(root: Path, kind: str) -> str:
    """The page that lists the "figures" or the "tables" of the checkout at `root`."""
    folder = Path(FOLDERS[kind])
    notebooks = "../" * len(folder.parts) + "notebooks"
    lines = [
        f"# {kind.title()}\n",
        f"{INTRODUCTIONS[kind]} `make paper` writes this page from "
        f"[the captions]({notebooks}/captions.toml).\n",
        "| Files | Caption | Made by |",
        "|---|---|---|",
        *([EXPECTED] if kind == "tables" else []),
    ]
    for name, (caption, notebook) in entries(root, kind).items():
        files = sorted((root / folder).glob(f"{name}.*"))
        links = ", ".join(f"[{path.suffix[1:]}]({path.name})" for path in files)
        source = f"[Notebook {notebook[:2]}]({notebooks}/{notebook}.ipynb)"
        lines.append(f"| `{name}`: {links} | {caption} | {source} |")
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    home = checkout() or Path.cwd()
    for each, place in FOLDERS.items():
        write_text(home / place / "README.md", readme(home, each))
