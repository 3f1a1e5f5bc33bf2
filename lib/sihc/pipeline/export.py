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
    # The notebook's links start from notebooks/, and the page is elsewhere.
    back = Path(os.path.relpath((checkout() or Path.cwd()) / "notebooks", page.resolve().parent))
    cells = re.sub(r'href="(?!https?:|#)', f'href="{back.as_posix()}/', cells)
    title = re.search(r"<h1[^>]*>(.*?)</h1>", cells)
    frame = Template(Path(__file__).with_name("page.html").read_text(encoding="utf-8"))
    write_text(page, frame.render(title=title[1] if title else "Report", cells=cells))


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]))
