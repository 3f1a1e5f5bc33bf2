"""Show a notebook's figures and tables, and write them when make sets `publish`.

So stepping through a notebook, or testing it, never overwrites the committed results.
"""

import os
from collections.abc import Mapping
from io import BytesIO
from pathlib import Path
from typing import NamedTuple

import pandas as pd
from IPython.display import Image, Markdown, display
from matplotlib.figure import Figure
from matplotlib.text import Text
from PIL import Image as Bitmap

from sihc.files import write_bytes, write_text
from sihc_paper.data import use_simulated_data
from sihc_paper.folders import ROOT
from sihc_paper.plots.style import PRINT_DPI, SCREEN_DPI, render, stamp, title
from sihc_paper.readable import csv_text, escaped, flagged
from sihc_paper.settings import SEPTEMBER, Settings

NUMBERS_FILE = "SIHC_NUMBERS"  # Names the file for the numbers that a notebook checks.
NUMBERS_ONLY = "SIHC_NUMBERS_ONLY"  # Set by `make expected`, which must leave the results alone.
STAGING = "SIHC_STAGING"  # Names the folder in which `make study` gathers results until all are in.


class Destination(NamedTuple):
    """Where results go, and how they are marked."""

    figures: Path
    tables: Path
    publish: bool  # Whether to write them at all.
    stamp: str  # "simulated" or "invented", across every figure of counts that are not real.
    flags: Mapping[str, str]  # By state, why its fit is not to be trusted.
    is_paper: bool


def folders(settings: Settings) -> tuple[Path, Path]:
    """Those of the figures and of the tables."""
    if settings.folder:
        home = Path(os.environ.get(STAGING) or settings.folder)
        return home / "figures", home
    home = ROOT / "build" / "simulated" if use_simulated_data() else ROOT
    home = ROOT / "build" / "expected" if NUMBERS_ONLY in os.environ else home
    return home / "figures", home / "data" / "processed"


def destination(
    publish: bool, settings: Settings = SEPTEMBER, flags: Mapping[str, str] | None = None
) -> Destination:
    """The destination of a study's results. It says so if the counts are not real."""
    simulated = settings.is_paper and use_simulated_data()
    if word := "simulated" if simulated else "invented" if settings.invented else "":
        say(f"> **{word.upper()} DATA.** Nothing below describes a real epidemic.")
    marked = {**settings.marks, **dict.fromkeys(settings.failed, "fit failed"), **(flags or {})}
    return Destination(*folders(settings), publish, word, marked, settings.is_paper)


def say(text: str) -> None:
    """Show prose that holds computed numbers."""
    display(Markdown(text))


def shrunk(png: bytes, dpi: int = PRINT_DPI) -> bytes:
    """A PNG of this `dpi` at the screen's size and in few colours, to keep the notebooks light."""
    bitmap, buffer = Bitmap.open(BytesIO(png)).convert("RGB"), BytesIO()
    width, height = (pixels * SCREEN_DPI // dpi for pixels in bitmap.size)
    bitmap.resize((width, height)).quantize(256, Bitmap.Quantize.FASTOCTREE).save(buffer, "png")
    return buffer.getvalue()


def picture(figure: Figure) -> Image:
    """A figure as a small PNG."""
    return Image(shrunk(render(figure, dpi=SCREEN_DPI), SCREEN_DPI))


def figure_name(settings: Settings, number: int | str) -> str:
    """The name under which a figure is written, from its number in the paper."""
    name = "rt" if number == "rt" else f"figure{number}"
    return f"tian2020_{settings.name}_{name}" if settings.is_paper else name


def show_figure(out: Destination, figure: Figure | list[Figure], name: str = "") -> None:
    """Show a figure, or the pages of one. With a name, it is also published as PNG and PDF."""
    if NUMBERS_ONLY in os.environ:
        return
    marked = {title(state): f"{title(state)}\n({flag})" for state, flag in out.flags.items()}
    for k, page in enumerate(figure if isinstance(figure, list) else [figure]):
        for text in page.findobj(lambda x: isinstance(x, Text) and x.get_text() in marked):
            text.set(text=marked[text.get_text()])  # type: ignore[attr-defined]
        if out.stamp:
            stamp(page, out.stamp)
        if not (out.publish and name):
            display(picture(page))
            continue
        files = {kind: render(page, kind) for kind in ("png", "pdf")}
        for kind, content in files.items():
            write_bytes(out.figures / f"{name}{f'_page{k + 1}' if k else ''}.{kind}", content)
        display(Image(shrunk(files["png"])))


def show_table(
    out: Destination, tidy: pd.DataFrame, name: str, readable: pd.DataFrame | None = None
) -> None:
    """Show a table. Publish `tidy` as CSV, and its `readable` form as Markdown and LaTeX."""
    labels = {state: flagged(state, out.flags) for state in out.flags}
    text = (tidy if readable is None else readable).map(_as_text)
    text = text.rename(columns=labels).replace({"state": labels})
    if "state" in tidy and not out.is_paper:
        tidy = tidy.assign(flag=tidy["state"].map(out.flags))
        text = text.rename(columns={"state": "region", "ours": "first Monday"})
    shown = text.map(escaped).rename(columns=lambda name: escaped(str(name)))
    markdown = shown.to_markdown(index=False, disable_numparse=len(shown) > 0) + "\n"
    if out.publish:
        write_text(out.tables / f"{name}.csv", csv_text(tidy))
        write_text(out.tables / f"{name}.md", markdown)
        write_text(out.tables / f"{name}.tex", text.to_latex(index=False, escape=True))
    say(markdown)


def _as_text(value: object) -> str:
    if pd.isna(value):
        return ""
    if isinstance(value, pd.Timestamp):
        return f"{value:%Y-%m-%d}"
    if isinstance(value, float):
        return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"
    return str(value)
