"""Write an executed notebook as one web page, without its code, that needs no network.

python -m sihc.pipeline.export NOTEBOOK PAGE
"""

import os
import re
import sys
from pathlib import Path

from jinja2 import Template
from nbconvert import HTMLExporter

from sihc.support.files import checkout, write_text


def main(notebook: Path, page: Path) -> None:
    # nbconvert's full templates fetch scripts from the web, so we take its bare cells alone.
    exporter = HTMLExporter(
        template_name="basic",
        exclude_input=True,
        exclude_output_prompt=True,
        exclude_anchor_links=True,
    )
    cells = exporter.from_filename(str(notebook))[0]

    def relinked(link: re.Match[str]) -> str:
        """The notebook's links start from notebooks/. A user's study has its own runs of some."""
        target = (checkout() or Path.cwd()) / "notebooks" / link[1]
        if (own := notebook.parent / link[1]).with_suffix(".inputs").exists():
            target = own
        return f'href="{Path(os.path.relpath(target, page.resolve().parent)).as_posix()}'

    cells = re.sub(r'href="(?!https?:|#)([^"]*)', relinked, cells)
    title = re.search(r"<h1[^>]*>(.*?)</h1>", cells)
    frame = Template(Path(__file__).with_name("page.html").read_text(encoding="utf-8"))
    write_text(page, frame.render(title=title[1] if title else "Report", cells=cells))


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]))
