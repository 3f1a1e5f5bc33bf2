"""The files of `sihc fit`."""

from pathlib import Path

from matplotlib.figure import Figure

from sihc.data.writing import csv_text
from sihc.files import write_bytes
from sihc.plots.style import render
from sihc.posterior.decisions import SAFE_LEVEL
from sihc.region import plots
from sihc.region.answer import Answer
from sihc.region.hub import hub_forecast


def figures(answer: Answer) -> dict[str, Figure]:
    heading = answer.fit.model.series.region, not answer.fit.gives_dates
    drawn = {
        "overview": plots.overview(answer.trajectories, answer.reported(), SAFE_LEVEL, *heading)
    }
    if len(answer.costs):
        until = answer.trajectories["date"].max()
        drawn["reopening"] = plots.reopening_costs(answer.costs, until, *heading)
    return drawn


def write_answer(answer: Answer, folder: Path) -> None:
    """Everything is computed before anything is written, so a failure spares an earlier result."""
    fit = answer.fit
    lines = [*(f"Warning: {text}" for text in fit.warnings), *answer.lines(), ""]
    texts = {
        "parameters.csv": csv_text(fit.summary()),
        "trajectories.csv": csv_text(answer.trajectories),
        "reopening.csv": csv_text(answer.costs),
        "forecast.csv": csv_text(hub_forecast(fit)),
        "summary.txt": "\n".join(lines),
    }
    files = {name: text.encode() for name, text in texts.items()}
    files |= {f"{name}.png": render(figure, dpi=150) for name, figure in figures(answer).items()}
    fit.save(folder / "posterior.nc")
    for name, content in files.items():
        write_bytes(folder / name, content)
