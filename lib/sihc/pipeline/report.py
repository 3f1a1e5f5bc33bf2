"""The pieces of notebook 08, the report. It shows what notebooks 03 to 07 wrote, and fits nothing."""

import hashlib
import platform
import subprocess
from importlib.metadata import version
from pathlib import Path

import pandas as pd
from IPython.display import Image, display

from sihc.data.sources import fetch
from sihc.errors import InputError
from sihc.paper import readable
from sihc.paper.check import expected
from sihc.paper.study_file import Source
from sihc.paper.versions import after
from sihc.pipeline import catalogue, verdict
from sihc.pipeline.mode import PAPER_FILES
from sihc.pipeline.study import Study
from sihc.pipeline.workspace import say, shrunk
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


class Report(Study):
    """Reads a study's tables and figures, and shows each with its caption and its notebook.

    Parameters
    ----------
    study
        As for `Study`.
    publish
        Whether make is running the notebook. The figures then keep their full size.
    """

    def __init__(self, study: Source = None, publish: bool = False) -> None:
        super().__init__(study, publish)
        self.is_paper = self.version.is_paper
        home = self.root / "build" / ("simulated" if self.simulated else "")
        self._run = (home if self.is_paper else self.tables) / "notebooks"
        if not (self.tables / "excess_cases.csv").exists():
            if not self.is_paper:
                raise InputError(
                    "This study has no results yet. `make study STUDY=FILE` writes them."
                )
            self.figures, self.tables = self.root / "figures", self.root / "data" / "processed"
            say("> The results below are the committed ones, from the real counts.")
        if not self.is_paper:
            flags = self.read("table1").dropna(subset="flag")
            self.flags = dict(zip(flags["state"], flags["flag"], strict=True))

    def dates(self) -> pd.DataFrame:
        """The recommended dates as text, in columns state, level, ours and any published."""
        table = self.read("recommended_dates")
        days = table.filter(regex="^(date|published)")
        return self.readable_dates(table.assign(**days.apply(pd.to_datetime)))

    def read(self, name: str) -> pd.DataFrame:
        """The published table of this name."""
        table = pd.read_csv(
            self.tables / f"{name}.csv", dtype={"state": str}, keep_default_na=False, na_values=""
        )
        return table.replace({"state": {f"'{x}": x for x in self.states}})  # See `csv_text`.

    def against_published(self) -> pd.DataFrame:
        """Each of the paper's estimates beside ours, with the columns that `judge` adds."""
        return verdict.against_published(self.tables)

    def _caption(self, kind: str, name: str) -> tuple[str, str]:
        """As plain text, and as Markdown with a link to its notebook."""
        caption, notebook = catalogue.entries(self.root, kind if self.is_paper else "study")[name]
        title, _, rest = caption.partition(". ")
        return caption, f"**{title}.** {rest} [Notebook {notebook[:2]}]({notebook}.ipynb)"

    def show_table(self, name: str) -> None:
        """Show the published table of this name, under its caption."""
        table = (self.tables / f"{name}.md").read_text(encoding="utf-8")
        say(f"{self._caption('tables', name)[1]}\n\n{table}")

    def show_figure(self, number: int) -> None:
        """Show every page of the figure that has this number in the paper, over its caption."""
        name = self.figure_name(number)
        description, caption = self._caption("figures", name)
        for path in sorted(self.figures.glob(f"{name}*.png"), key=lambda x: (len(x.name), x)):
            content = path.read_bytes()
            display(Image(content if self.publish else shrunk(content), alt=description))
        say(caption)

    def show_settings(self) -> None:
        """Show what was fitted: the period, the counts, the priors and each region's facts."""
        version, model = self.version, self.model(self.version.benchmark)
        file = dict(version.cases).get("source")
        counts = (
            f"the counts in {readable.escaped(file.name)}" if file else "The New York Times' counts"
        )
        lines = [
            f"- {readable.escaped(x)}: {version.populations[x]:,} people; intervention on "
            + after(version.start, version.d[x] - 1)
            for x in self.states
        ]
        say(
            f"The model is fitted to {counts}, from {version.start} to {version.end}, and projected "
            f"to {version.horizon}. {readable.escaped(model.description())}\n\n" + "\n".join(lines)
        )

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
        seed = self._run / "seed"
        rows = {
            "Commit": _commit(self.root),
            "Seed": seed.read_text(encoding="utf-8").strip() if seed.exists() else "No run yet",
            "Python": f"{platform.python_version()}, on {platform.system()} {platform.machine()}",
            "Versions": ", ".join(
                [f"sihc {__version__}", *(f"{name} {version(name)}" for name in LIBRARIES)]
            ),
        }
        for name in PAPER_FILES if self.is_paper and not self.simulated else ():
            rows[name] = f"SHA-256 `{hashlib.sha256(fetch(name).read_bytes()).hexdigest()}`"
        if not self.is_paper:
            counts = "".join(self.observed(state).sha256() for state in self.states)
            rows["The counts"] = f"SHA-256 `{hashlib.sha256(counts.encode()).hexdigest()}`"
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
