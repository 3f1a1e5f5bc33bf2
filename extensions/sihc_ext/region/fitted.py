"""The fit of a user's region: a `Fit` that also doubts its own answer, and shows it in a notebook."""

import html
import warnings
from functools import cached_property, partial
from typing import TYPE_CHECKING, Self

from sihc.data.concerns import Concern
from sihc.errors import FitWarning
from sihc.posterior.fit import Fit
from sihc.region import doubts
from sihc.region.adaptive.model import AdaptiveModel

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from sihc.region.answer.answer import Answer


class RegionFit(Fit):
    """What `sihc.fit` and `sihc.load` give. The answer's modules are slow to import, so they wait."""

    @classmethod
    def of(cls, fit: Fit) -> Self:
        """The same fit, with the checks that it has made already."""
        same = object.__new__(cls)
        vars(same).update(vars(fit))
        return same

    @cached_property
    def _of_the_level(self) -> tuple[Concern, ...]:
        model = self.model
        log_shares = model.completeness.log_share if isinstance(model, AdaptiveModel) else ()
        return (
            *doubts.nearly_all_infected(self._shared_paths(None)),
            *doubts.fast_growth(model.series, log_shares),
        )

    @property
    def concerns(self) -> tuple[Concern, ...]:
        """All that was found of the data, of the fit to them, and of the level that it gives."""
        return (*super().concerns, *(self._of_the_level if self.gives_level else ()))

    def _answer(self) -> "Answer":
        from sihc.region.answer.answer import Answer

        with warnings.catch_warnings(action="ignore", category=FitWarning):  # The answer says them.
            return Answer.of(self)

    def plot(self) -> "Figure":
        """Draw the counts, the level and R(t), over the data and eight weeks on.

        Returns
        -------
        matplotlib.figure.Figure
            The overview of `sihc fit`. A notebook shows it, and its `savefig` writes it.
        """
        from sihc.plots.style import render
        from sihc.region.answer.report import overview

        figure = overview(self._answer())
        vars(figure)["_repr_png_"] = partial(render, figure, dpi=110)  # It needs no pyplot then.
        return figure

    def _repr_html_(self) -> str:
        text = self._answer().summary()
        return f'<pre style="white-space: pre-wrap">{html.escape(text)}</pre>'
