"""Where a notebook's tables and figures go."""

import os
from io import BytesIO
from pathlib import Path

import pandas as pd
from IPython.display import Image, Markdown, display
from matplotlib.figure import Figure
from PIL import Image as Bitmap

from sihc.data.writing import csv_text
from sihc.pipeline.mode import use_simulated_data
from sihc.plots.style import RED, render
from sihc.support.files import checkout, write_bytes, write_text
from sihc.support.progress import explain_compiling

SCREEN_DPI = 110
OUTPUT_LOG = "SIHC_OUTPUT_LOG"  # Names a file that lists what was written, for the Makefile.


def say(text: str) -> None:
    """Show prose that holds computed numbers."""
    display(Markdown(text))


def picture(figure: Figure, published: bytes | None = None) -> Image:
    """A figure as a small PNG, which keeps the committed notebooks light.

    It is scaled down from `published`, if the figure has been drawn already.
    """
    bitmap = Bitmap.open(BytesIO(published or render(figure, dpi=SCREEN_DPI))).convert("RGB")
    width, height = (int(inches * SCREEN_DPI) for inches in figure.get_size_inches())
    buffer = BytesIO()
    bitmap.resize((width, height)).quantize(256, Bitmap.Quantize.FASTOCTREE).save(buffer, "png")
    return Image(buffer.getvalue())


class Workspace:
    """Shows results, and writes them only when `publish` is set, as `make all` does.

    So stepping through a notebook, or testing it, never overwrites the committed results.
    Simulated results go under build/simulated, with every figure stamped.
    """

    def __init__(self, publish: bool = False) -> None:
        self.publish = publish
        if publish:
            explain_compiling()
        self.simulated = use_simulated_data()
        self.root = checkout() or Path.cwd()
        home = self.root / "build" / "simulated" if self.simulated else self.root
        self.figures, self.tables = home / "figures", home / "data" / "processed"
        if self.simulated:
            say("> **SIMULATED DATA.** Nothing below describes a real epidemic.")

    def record(self, path: Path) -> Path:
        if log := os.environ.get(OUTPUT_LOG):
            with Path(log).open("a", encoding="utf-8") as file:
                file.write(path.relative_to(self.root).as_posix() + "\n")
        return path

    def write_bytes(self, path: Path, content: bytes) -> None:
        write_bytes(self.record(path), content)

    def figure(self, figure: Figure, name: str | None = None) -> Image:
        """Show a figure. One with a name is also published, as PNG and PDF."""
        if self.simulated:
            stamp = {"size": 60, "color": RED, "alpha": 0.25, "rotation": 20}
            figure.text(0.5, 0.5, "simulated", stamp, ha="center", va="center")
        if not (self.publish and name):
            return picture(figure)
        files = {kind: render(figure, kind) for kind in ("png", "pdf")}
        for kind, content in files.items():
            self.write_bytes(self.figures / f"{name}.{kind}", content)
        return picture(figure, files["png"])

    def table(
        self, tidy: pd.DataFrame, name: str, readable: pd.DataFrame | None = None
    ) -> Markdown:
        """Show a table. Publish `tidy` as CSV, and its `readable` form as Markdown and LaTeX."""
        text = (tidy if readable is None else readable).map(_as_text)
        markdown = text.to_markdown(index=False, disable_numparse=True) + "\n"
        if self.publish:
            for kind, content in (
                ("csv", csv_text(tidy)),
                ("md", markdown),
                ("tex", text.to_latex(index=False, escape=True)),
            ):
                write_text(self.record(self.tables / f"{name}.{kind}"), content)
        return Markdown(markdown)


def _as_text(value: object) -> str:
    if pd.isna(value):
        return ""
    if isinstance(value, pd.Timestamp):
        return f"{value:%Y-%m-%d}"
    if isinstance(value, float):
        return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"
    return str(value)
