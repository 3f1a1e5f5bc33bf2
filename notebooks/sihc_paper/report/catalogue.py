"""Each figure's and table's caption and notebook, from notebooks/captions.toml."""

import tomllib
from typing import NamedTuple

from sihc_paper.folders import ROOT


class Entry(NamedTuple):
    caption: str
    notebook: str  # Its file's name, without the ending.


def entries(kind: str) -> dict[str, Entry]:
    """The "figures" or the "tables", by name."""
    listing = tomllib.loads((ROOT / "notebooks" / "captions.toml").read_text(encoding="utf-8"))
    return {
        name: Entry(caption, notebook)
        for notebook, kinds in listing.items()
        for name, caption in kinds.get(kind, {}).items()
    }
