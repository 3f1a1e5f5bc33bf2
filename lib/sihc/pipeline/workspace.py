"""Where a notebook's tables and figures go."""

import os
from io import BytesIO
from pathlib import Path

import pandas as pd
from IPython.display import Image, Markdown, display
from matplotlib.figure import Figure
from PIL import Image as Bitmap

from sihc.data.writing import csv_text
from sihc.paper.check import expected
from sihc.paper.readable import escaped
from sihc.pipeline.mode import use_simulated_data
from sihc.plots.style import PRINT_DPI, render, stamp
from sihc.support.files import checkout, write_bytes, write_text

SCREEN_DPI = 110
NUMBERS_FILE = "SIHC_NUMBERS"  # Names the file for the numbers that a notebook checks.
NUMBERS_ONLY = "SIHC_NUMBERS_ONLY"  # Set by `make expected`, which must leave the results alone.


def say(text: str) -> None:
    """Show prose that holds computed numbers."""
    display(Markdown(text))


def shrunk(png: bytes, dpi: int = PRINT_DPI) -> bytes:
    """A PNG of this `dpi` at the screen's size and in few colours, to keep the notebooks light."""
    bitmap, buffer = Bitmap.open(BytesIO(png)).convert("RGB"), BytesIO()
    width, height = (pixels * SCREEN_DPI // dpi for pixels in bitmap.size)
    bitmap.resize((width, height)).quantize(256, Bitmap.Quantize.FASTOCTREE).save(buffer, "png")
    return buffer.getvalue()


def picture(figure: Figure, published: bytes | None = None) -> Image:
    """A figure as a small PNG. It is scaled down from `published`, if it has been drawn already."""
    if published:
        return Image(shrunk(published))
    return Image(shrunk(render(figure, dpi=SCREEN_DPI), SCREEN_DPI))


class Workspace:
    """Shows results, and writes them only when `publish` is set, as `make all` does.

    So stepping through a notebook, or testing it, never overwrites the committed results.
    Simulated results go under build/simulated, with every figure stamped. With a `folder`, which
    starts from the top of the repository, results go there, and the data are never simulated.
    """

    def __init__(self, publish: bool = False, folder: Path | None = None) -> None:
        self.publish = publish
        self.simulated = folder is None and use_simulated_data()
        self.root = checkout() or Path.cwd()
        home = self.root / "build" / "simulated" if self.simulated else self.root
        self._numbers_only = bool(os.environ.get(NUMBERS_ONLY))
        if self._numbers_only:
            home = self.root / "build" / "expected"
        self.figures, self.tables = home / "figures", home / "data" / "processed"
        if folder:
            self.figures, self.tables = self.root / folder / "figures", self.root / folder
        self._stamp = ""
        if self.simulated:
            self._mark_as("simulated")

    def _mark_as(self, word: str) -> None:
        self._stamp = word
        say(f"> **{word.upper()} DATA.** Nothing below describes a real epidemic.")

    def figure(self, figure: Figure, name: str | None = None) -> Image | None:
        """Show a figure. One with a name is also published, as PNG and PDF."""
        if self._numbers_only:
            return None
        if self._stamp:
            stamp(figure, self._stamp)
        if not (self.publish and name):
            return picture(figure)
        files = {kind: render(figure, kind) for kind in ("png", "pdf")}
        for kind, content in files.items():
            write_bytes(self.figures / f"{name}.{kind}", content)
        return picture(figure, files["png"])

    def table(
        self, tidy: pd.DataFrame, name: str, readable: pd.DataFrame | None = None
    ) -> Markdown:
        """Show a table. Publish `tidy` as CSV, and its `readable` form as Markdown and LaTeX."""
        text = (tidy if readable is None else readable).map(_as_text)
        shown = text.map(escaped).rename(columns=lambda name: escaped(str(name)))
        markdown = shown.to_markdown(index=False, disable_numparse=len(shown) > 0) + "\n"
        if self.publish:
            for kind, content in (
                ("csv", csv_text(tidy)),
                ("md", markdown),
                ("tex", text.to_latex(index=False, escape=True)),
            ):
                write_text(self.tables / f"{name}.{kind}", content)
        return Markdown(markdown)

    def check(self, *results: pd.DataFrame) -> None:
        """Print whether results are the expected ones. It is the same on every machine if they are.

        Under make, the numbers are also kept for the verdict on the whole run.

        Parameters
        ----------
        results
            Tables from the functions of `sihc.paper.check.numbers`.
        """
        if self.simulated:
            print("Simulated data have no expected numbers, so nothing is checked.")
            return
        found = pd.concat(results, ignore_index=True)
        if self.publish and (file := os.environ.get(NUMBERS_FILE)):
            write_text(Path(file), found.to_csv(index=False))
        if not self._numbers_only:
            print(self._comparison(found))

    def _comparison(self, found: pd.DataFrame) -> str:
        return _comparison(found, expected.read_csv(self.root / expected.FILE))


def _comparison(found: pd.DataFrame, every: pd.DataFrame) -> str:
    wanted = every[every["result"].isin(found["result"])]
    if wanted.empty:
        return "No numbers are expected for these settings, so nothing is checked."
    if (differing := expected.differences(found, wanted)).empty:
        return f"All {len(wanted):,} numbers are as expected, within Monte Carlo error."
    return (
        f"{len(differing):,} numbers differ from the expected ones, as they should if you have "
        f"changed a parameter.\nThe furthest is in {expected.describe(differing)[0]}."
    )


def _as_text(value: object) -> str:
    if pd.isna(value):
        return ""
    if isinstance(value, pd.Timestamp):
        return f"{value:%Y-%m-%d}"
    if isinstance(value, float):
        return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"
    return str(value)
