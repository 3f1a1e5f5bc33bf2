"""The published tables and figures under their captions, and where a run came from."""

import hashlib
import platform
import subprocess
from contextlib import suppress
from importlib.metadata import version

from IPython.display import Image, display

from sihc import __version__
from sihc_paper import data
from sihc_paper.folders import ROOT
from sihc_paper.outputs import Destination, say, shrunk
from sihc_paper.report import catalogue
from sihc_paper.settings import Settings
from sihc_paper.sources import fetch

LIBRARIES = ("numpy", "scipy", "pandas", "numba", "matplotlib", "papermill")
SOURCES = ("lib", "notebooks", "Makefile")  # An edit elsewhere cannot change a result.


def _caption(out: Destination, kind: str, name: str) -> tuple[str, str]:
    """As plain text, and as Markdown with a link to its notebook."""
    caption, notebook = catalogue.entries(kind if out.is_paper else "study")[name]
    title, _, rest = caption.partition(". ")
    return caption, f"**{title}.** {rest} [Notebook {notebook[:2]}]({notebook}.ipynb)"


def published_table(out: Destination, name: str) -> None:
    table = (out.tables / f"{name}.md").read_text(encoding="utf-8")
    say(f"{_caption(out, 'tables', name)[1]}\n\n{table}")


def published_figure(out: Destination, name: str) -> None:
    """Every page of it. Under make it keeps its full size."""
    description, caption = _caption(out, "figures", name)
    for path in sorted(out.figures.glob(f"{name}*.png"), key=lambda x: (len(x.name), x)):
        content = path.read_bytes()
        display(Image(content if out.publish else shrunk(content), alt=description))
    say(caption)


def provenance(settings: Settings) -> dict[str, str]:
    """The commit, the versions and the checksums of the data, as Markdown."""
    libraries = [f"sihc {__version__}", *(f"{name} {version(name)}" for name in LIBRARIES)]
    contents = {"The counts": "".join(x.sha256() for x in settings.counts.values()).encode()}
    if settings.is_paper:
        files = () if data.use_simulated_data() else data.PAPER_FILES
        contents = {name: fetch(name).read_bytes() for name in files}
    return {
        "Commit": _commit(),
        "Python": f"{platform.python_version()}, on {platform.system()} {platform.machine()}",
        "Versions": ", ".join(libraries),
    } | {name: f"SHA-256 `{hashlib.sha256(x).hexdigest()}`" for name, x in contents.items()}


def _commit() -> str:
    def git(*arguments: str) -> str:
        return subprocess.check_output(
            ["git", *arguments], cwd=ROOT, text=True, stderr=subprocess.DEVNULL
        ).strip()

    with suppress(OSError, subprocess.CalledProcessError):
        if not git("rev-parse", "--show-prefix"):  # Or it lies inside some other repository.
            edited = git("status", "--porcelain", "--", *SOURCES)
            return f"`{git('rev-parse', 'HEAD')}`" + ", with uncommitted changes" * bool(edited)
    return "Unknown, since this folder is not a git checkout"
