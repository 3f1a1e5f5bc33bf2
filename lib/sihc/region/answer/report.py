"""The files of `sihc fit`."""

from base64 import b64encode
from collections.abc import Sequence
from pathlib import Path

import jinja2
from matplotlib.figure import Figure

from sihc.data.writing import csv_text
from sihc.plots.style import render
from sihc.region.answer import plots
from sihc.region.answer.answer import Answer
from sihc.region.answer.spoken import percent, with_span
from sihc.region.answer.tables import tables
from sihc.support.files import together

PICTURE_DPI = 150
PAGES = jinja2.Environment(
    loader=jinja2.FileSystemLoader(Path(__file__).with_name("pages")),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
)
PAGES.filters |= {
    "percent": percent,
    "with_span": with_span,
    "base64": lambda content: b64encode(content).decode(),
}


def figures(answer: Answer) -> dict[str, Figure]:
    fit, curves = answer.fit, answer.trajectories
    series, (judged, level) = fit.model.series, fit.criterion
    heading = series.region, not fit.sound
    drawn = {
        "overview": plots.overview(
            curves, answer.reported(), level, *heading, series.measure, judged, bool(fit.basis)
        )
    }
    if len(answer.costs):
        drawn["reopening"] = plots.reopening_costs(answer.costs, curves["date"].max(), *heading)
    return drawn


def write_answer(answer: Answer, folder: Path, notes: Sequence[str] = ()) -> None:
    """A failure spares an earlier result. `notes` say how the file was read."""
    fit = answer.fit
    pictures = {name: render(figure, dpi=PICTURE_DPI) for name, figure in figures(answer).items()}
    texts = {f"{name}.csv": csv_text(table) for name, table in tables(answer).items()} | {
        "summary.txt": "\n".join([*(f"Warning: {x}" for x in fit.warnings), *answer.lines(), ""]),
    }
    with together(folder, outdated=["reopening.png"]) as scratch:
        fit.save(scratch / "posterior.nc")
        page = PAGES.get_template("region.html")
        texts["report.html"] = page.render(answer=answer, fit=fit, pictures=pictures, notes=notes)
        for name, text in texts.items():
            (scratch / name).write_bytes(text.encode())
        for name, content in pictures.items():
            (scratch / f"{name}.png").write_bytes(content)
