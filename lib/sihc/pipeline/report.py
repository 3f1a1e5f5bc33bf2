"""The pieces of notebook 08, the report. It shows what notebooks 03 to 07 wrote, and fits nothing."""

import hashlib
import platform
import subprocess
from importlib.metadata import version
from pathlib import Path

import pandas as pd
from IPython.display import Image, display

from sihc.data.sources import fetch
from sihc.paper import readable
from sihc.paper.check import expected
from sihc.pipeline import catalogue, verdict
from sihc.pipeline.mode import PAPER_FILES
from sihc.pipeline.workspace import Workspace, say, shrunk
from sihc.version import __version__

LIBRARIES = ("numpy", "scipy", "pandas", "numba", "matplotlib", "papermill")
SOURCES = ("lib", "notebooks", "Makefile")  # An edit elsewhere cannot change a result.
MOST_LISTED = 5
IN_WORDS = {
    "aer_percent": "Two-week forecast error (%)",
    "unconfirmed_percent": "Never confirmed (%)",
    "infectious_per_100k": "Infectious per 100,000",
    "excess_percent": "Excess cases (%), reopening",
}


class Report(Workspace):
    """Reads the published tables and figures, and shows each with its caption and its notebook.

    Parameters
    ----------
    publish
        Whether make is running the notebook. The figures then keep their full size.
    """

    def __init__(self, publish: bool = False) -> None:
        super().__init__(publish)
        if not (self.tables / "table1.csv").exists():  # No run on simulated data has been made.
            self.figures, self.tables = self.root / "figures", self.root / "data" / "processed"
            say("> The results below are the committed ones, from the real counts.")
        self._run = self.root / "build" / ("simulated" if self.simulated else "") / "notebooks"

    def dates(self) -> pd.DataFrame:
        """The recommended dates as text, in columns state, level, ours and published."""
        return readable.dates(verdict.read_dates(self.tables))

    def read(self, name: str) -> pd.DataFrame:
        """The published table of this name."""
        return pd.read_csv(self.tables / f"{name}.csv")

    def against_published(self) -> pd.DataFrame:
        """Each of the paper's estimates beside ours, with the columns that `judge` adds."""
        return verdict.against_published(self.tables)

    def _caption(self, kind: str, name: str) -> str:
        caption, notebook = catalogue.entries(self.root, kind)[name]
        title, _, rest = caption.partition(". ")
        return f"**{title}.** {rest} [Notebook {notebook[:2]}]({notebook}.ipynb)"

    def show_table(self, name: str) -> None:
        """Show the published table of this name, under its caption."""
        table = (self.tables / f"{name}.md").read_text(encoding="utf-8")
        say(f"{self._caption('tables', name)}\n\n{table}")

    def show_figure(self, name: str) -> None:
        """Show the published figure of this name, over its caption."""
        content = (self.figures / f"{name}.png").read_bytes()
        description = catalogue.entries(self.root, "figures")[name].caption
        display(Image(content if self.publish else shrunk(content), alt=description))
        say(self._caption("figures", name))

    def show_differing(self) -> None:
        """Show the published estimates that are not compatible with ours."""
        rows = self.against_published().query("verdict == 'differs'")
        when = pd.to_datetime(rows["date"]).map(readable.day).radd(", ").where(rows["date"].notna())
        table = rows[["state"]].assign(
            estimate=rows["quantity"].replace(IN_WORDS) + when.fillna(""),
            ours=readable.ours(rows),
            published=readable.published(rows),
        )
        say(table.to_markdown(index=False, disable_numparse=True) if len(rows) else "None.")

    def show_verdict(self) -> None:
        """Say whether the last `make paper` reproduced the expected numbers."""
        notebooks = [path.stem for path in self._run.glob("0[3-7]_*.ipynb")]
        notebooks = [name for name in notebooks if not name.startswith("03_may")]
        if self.simulated:
            say("**No verdict.** Simulated data have no expected numbers.")
        elif not notebooks:
            say("**No verdict yet.** These are the committed results. `make paper` checks them.")
        elif (found := verdict.judge_run(self.root, self._run, notebooks)).differing.empty:
            say(f"**Reproduced:** {found.sentence()} {verdict.LAST_DIGITS}")
        else:
            listed = expected.describe(found.differing.head(MOST_LISTED))
            items = "".join(f"- `{text}`\n" for text in listed)
            say(
                f"**Not reproduced:** {found.sentence()} The furthest:\n\n{items}\n{verdict.IF_MEANT}"
            )

    def show_provenance(self) -> None:
        """Show the commit, the seed, the versions and the checksums of the data."""
        seeds = [path.name.removeprefix("seed-") for path in self._run.glob("seed-*")]
        rows = {
            "Commit": _commit(self.root),
            "Seed": seeds[0] if seeds else "No run yet",
            "Python": f"{platform.python_version()}, on {platform.system()} {platform.machine()}",
            "Versions": ", ".join(
                [f"sihc {__version__}", *(f"{name} {version(name)}" for name in LIBRARIES)]
            ),
        }
        for name in () if self.simulated else PAPER_FILES:
            rows[name] = f"SHA-256 `{hashlib.sha256(fetch(name).read_bytes()).hexdigest()}`"
        say("".join(f"- **{name}:** {text}\n" for name, text in rows.items()))


def _commit(root: Path) -> str:
    def git(*arguments: str) -> str:
        return subprocess.check_output(
            ["git", *arguments], cwd=root, text=True, stderr=subprocess.DEVNULL
        ).strip()

    try:
        if Path(git("rev-parse", "--show-toplevel")).resolve() != root:
            return "Unknown, since this folder is not a git checkout"
        edited = git("status", "--porcelain", "--", *SOURCES)
        return f"`{git('rev-parse', 'HEAD')}`" + (", with uncommitted changes" if edited else "")
    except (OSError, subprocess.CalledProcessError):
        return "Unknown, since this folder is not a git checkout"
