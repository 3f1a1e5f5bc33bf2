"""The figures of one answer, from its tables alone, so that another process can draw them."""

from importlib import import_module
from typing import TYPE_CHECKING, NamedTuple

import pandas as pd

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Pictures(NamedTuple):
    curves: pd.DataFrame
    reported: pd.DataFrame
    costs: pd.DataFrame
    region: str
    warned: bool
    measure: str
    criterion: tuple[str, float]
    two_scales: bool

    def figures(self) -> dict[str, "Figure"]:
        from sihc.region.answer import plots

        heading, (judged, level) = (self.region, self.warned), self.criterion
        drawn = {
            "overview": plots.overview(
                self.curves, self.reported, level, *heading, self.measure, judged, self.two_scales
            )
        }
        if len(self.costs):
            drawn["reopening"] = plots.reopening_costs(
                self.costs, self.curves["date"].max(), *heading
            )
        return drawn

    def files(self) -> dict[str, bytes]:
        from sihc.plots.style import render

        return {name: render(figure, dpi=150) for name, figure in self.figures().items()}


def load_drawing() -> None:
    import_module("sihc.region.answer.plots")
