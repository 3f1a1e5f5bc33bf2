"""The files of `sihc fit`."""

from base64 import b64encode
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import jinja2
import pandas as pd

from sihc.data.writing import csv_text
from sihc.posterior.fit import Fit
from sihc.region.answer.answer import Answer, percent
from sihc.region.answer.pictures import Pictures, load_drawing
from sihc.region.answer.weekly_forecast import hub_forecast
from sihc.second_core import elsewhere
from sihc.support.files import together

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PAGES = jinja2.Environment(
    loader=jinja2.FileSystemLoader(Path(__file__).with_name("pages")),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
)
PAGES.filters |= {"percent": percent, "base64": lambda content: b64encode(content).decode()}
TABLES: dict[str, Callable[[Answer], pd.DataFrame]] = {
    "parameters": lambda answer: answer.fit.summary(),
    "trajectories": lambda answer: answer.trajectories,
    "chances": lambda answer: answer.chances,
    "nowcast": lambda answer: answer.nowcast,
    "reopening": lambda answer: answer.costs,
    "forecast": lambda answer: hub_forecast(answer.fit),
}


def _pictures(answer: Answer) -> Pictures:
    fit, series = answer.fit, answer.fit.model.series
    tables = answer.trajectories, answer.reported(), answer.costs
    return Pictures(
        *tables, series.region, not fit.sound, series.measure, fit.criterion, bool(fit.basis)
    )


def figures(answer: Answer) -> dict[str, "Figure"]:
    return _pictures(answer).figures()


def tables(answer: Answer) -> dict[str, pd.DataFrame]:
    return {name: table(answer) for name, table in TABLES.items()}


def prepare_to_write(fit: Fit) -> None:
    """Have the second process load matplotlib, while this one works out the answer."""
    fit.summary()  # That process diagnoses too, and this would have to wait for the drawing.
    elsewhere(load_drawing)


def write_answer(answer: Answer, folder: Path, notes: Sequence[str] = ()) -> None:
    """A failure spares an earlier result. `notes` say how the file was read."""
    fit = answer.fit
    drawing = elsewhere(_pictures(answer).files)
    texts = {f"{name}.csv": csv_text(table) for name, table in tables(answer).items()} | {
        "summary.txt": "\n".join([*(f"Warning: {x}" for x in fit.warnings), *answer.lines(), ""]),
    }
    with together(folder, outdated=["reopening.png"]) as scratch:
        fit.save(scratch / "posterior.nc")  # While the other process draws.
        pictures, page = drawing(), PAGES.get_template("region.html")
        texts["report.html"] = page.render(answer=answer, fit=fit, pictures=pictures, notes=notes)
        for name, text in texts.items():
            (scratch / name).write_bytes(text.encode())
        for name, content in pictures.items():
            (scratch / f"{name}.png").write_bytes(content)
