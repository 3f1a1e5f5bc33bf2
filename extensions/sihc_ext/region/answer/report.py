"""The files of `sihc fit`."""

from base64 import b64encode
from collections.abc import Sequence
from pathlib import Path

import jinja2
from matplotlib.figure import Figure

from sihc.summaries import PAPER_SCALE
from sihc_ext.common.replacing import together, write_files
from sihc_ext.region.answer import plots
from sihc_ext.region.answer.answer import Answer
from sihc_ext.region.answer.files import OF_A_BATCH, OF_A_FIT
from sihc_ext.region.answer.overview import overview as overview_figure
from sihc_ext.region.answer.spoken import percent, three_figures, with_span
from sihc_ext.region.answer.tables import tables
from sihc_paper.plots.style import render, stamp, styled
from sihc_paper.readable import csv_text

PICTURE_DPI = 160
MEANINGS = {
    "alpha0": "Infections a day from one infectious person, at first",
    "eta": "Share of transmission that the intervention removed",
    "m": "Days over which transmission fell",
    "D_C": "Mean days to confirmation, on Tian et al.’s scale",
    "D_I": "Mean days spent infectious",
    "never_confirmed_percent": "Percent of infections never confirmed",
    "infections_per_case": "Infections for each confirmed case",
    "I_1": "I on the first fitted day, on Tian et al.’s scale",
    "H_1": "People who had recovered unconfirmed by the first fitted day",
    "volatility": "How far transmission wanders from the steady rate, as the sd of its log",
    "size": "How steady the daily counts are: the smaller, the noisier",
}
PAGES = jinja2.Environment(
    loader=jinja2.FileSystemLoader(Path(__file__).with_name("pages")),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
)
PAGES.globals |= {"meanings": MEANINGS, "figures": three_figures}
PAGES.filters |= {
    "percent": percent,
    "with_span": with_span,
    "base64": lambda content: b64encode(content).decode(),
}


def _marked(figure: Figure, answer: Answer) -> Figure:
    if answer.fit.series.is_invented:
        stamp(figure, "invented")
    return figure


@styled
def overview(answer: Answer) -> Figure:
    """The figure of the counts, the level and R(t)."""
    fit, (judged, level) = answer.fit, answer.fit.criterion
    series, threshold = fit.series, None
    if not (answer.on_real_level and fit.estimates_level):
        judged = PAPER_SCALE
    if not (answer.on_real_level and fit.bounds_level):  # Else it is of a level that is not drawn.
        threshold = level
    curves = answer.with_quartiles(["expected_cases", judged, "rt"])
    titles = series.region, not fit.sound, series.measure
    figure = overview_figure(curves, answer.reported(), threshold, *titles, series.end)
    return _marked(figure, answer)


def figures(answer: Answer) -> dict[str, Figure]:
    """The overview and, if there is a cost of reopening, its figure, by the names of their files."""
    drawn, fit = {"overview": overview(answer)}, answer.fit
    if answer.reopening:
        costs = plots.reopening_costs(
            answer.costs, answer.reopening.days, fit.series.region, not fit.sound
        )
        drawn["reopening"] = _marked(costs, answer)
    return drawn


def write_answer(answer: Answer, folder: Path, notes: Sequence[str] = ()) -> None:
    """A failure spares an earlier result. `notes` say how the file was read."""
    fit = answer.fit
    pictures = {name: render(figure, dpi=PICTURE_DPI) for name, figure in figures(answer).items()}
    page = PAGES.get_template("region.html")
    texts = {f"{name}.csv": csv_text(table) for name, table in tables(answer).items()}
    texts["summary.txt"] = answer.summary() + "\n"
    texts["report.html"] = page.render(answer=answer, fit=fit, pictures=pictures, notes=notes)
    with together(folder, outdated=OF_A_FIT + OF_A_BATCH) as scratch:
        fit.save(scratch / "posterior.nc")
        write_files(scratch, texts | {f"{name}.png": png for name, png in pictures.items()})
