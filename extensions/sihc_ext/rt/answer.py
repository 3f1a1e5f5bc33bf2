"""What `sihc.estimate_rt` returns: R(t) as a table, in words, and as a figure."""

import math
from dataclasses import dataclass
from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

from sihc.compiling import Array
from sihc.diagnostics import Convergence
from sihc_ext.common.lags import growth_rate, mean_days, sd_days
from sihc_ext.common.replacing import together, write_files
from sihc_ext.region.answer.spoken import amount, percent, with_span
from sihc_ext.series.case_series import CaseSeries
from sihc_ext.series.concerns import warnings_of
from sihc_paper.plots import style
from sihc_paper.plots.style import styled
from sihc_paper.readable import csv_text

LEVEL_DAYS = 365  # A slower doubling or halving is called no change.


def _on(day: pd.Series) -> str:
    return f"{with_span(day, '{:.2f}'.format)} on {day['date']:%Y-%m-%d}"


def _described(probabilities: Array) -> str:
    return f"{mean_days(probabilities):.1f} days (sd {sd_days(probabilities):.1f})"


@dataclass(frozen=True, eq=False, repr=False)
class RtEstimate:
    """R(t), with what it rests on. `generation` and `delay` are probabilities by lag, from 0."""

    table: pd.DataFrame
    series: CaseSeries
    generation: Array
    delay: Array
    convergence: Convergence

    def __repr__(self) -> str:
        return self.summary()

    @property
    def warnings(self) -> list[str]:
        """Every reason to doubt the estimate."""
        unconverged = [] if self.convergence.ok else [str(self.convergence)]
        return unconverged + warnings_of(self.series.concerns)

    def _pace(self, rt: float) -> str:
        rate = growth_rate(rt, self.generation)
        if abs(rate) < math.log(2) / LEVEL_DAYS:
            return "no change"
        verb = "doubling" if rate > 0 else "halving"
        return f"{verb} every {amount(math.log(2) / abs(rate))} days"

    def _of_observed_days(self, firm: pd.DataFrame) -> list[str]:
        last = firm.iloc[-1]
        paces = [self._pace(last[level]) for level in ("median", "lower", "upper")]
        # By the bounds, so that a day with few cases is neither.
        highest, lowest = firm.loc[firm["lower"].idxmax()], firm.loc[firm["upper"].idxmin()]
        return [
            f"R is {_on(last)}, with its 95% interval. The chance that it is over 1 is "
            f"{percent(last['probability_growing'])}.",
            "That means {}, and the interval runs from {} to {}.".format(*paces),
            f"Its clearest high was {_on(highest)}, and its clearest low {_on(lowest)}.",
        ]

    def summary(self) -> str:
        """The answer in a few lines, for the last day whose infections are nearly all reported."""
        firm = self.table[~self.table["partly_observed"]]
        lines = self._of_observed_days(firm) if len(firm) else ["No day has a firm R yet."]
        lines[0] = f"{self.series.region}: {lines[0]}" if self.series.region else lines[0]
        if partial := len(self.table) - len(firm):
            lines.append(
                f"The last {partial} days are only partly observed, as some of their infections are "
                "still to be reported. The table has their R, which is partly a forecast."
            )
        lines.append(f"This assumes a generation time of {_described(self.generation)}. ")
        if len(self.delay) > 1:
            lines[-1] += f"R is dated by infection, {_described(self.delay)} before the report."
        else:
            lines[-1] += "With no delay given, R is dated by report, and so lags transmission."
        return "\n".join(lines + [f"Warning: {text}" for text in self.warnings])

    @styled
    def plot(self) -> Figure:
        """The counts and R(t), with the partly observed days marked."""
        table, reports = self.table, self.series.regular_reports
        titles = [self.series.region.replace("$", r"\$") or "Reports", "Reproduction number"]
        titles[1] += "" if self.convergence.ok else " (not converged)"
        figure, axes = style.panels(titles, columns=1, height=2.3, sharex=True)
        above, below = axes.values()
        reports = reports[reports["date"] >= table["date"][0]]
        per_day = reports["cases"] / reports["days"]
        above.bar(reports["date"], per_day, -reports["days"], align="edge", color=style.GREY)
        style.count_axis(above, f"Reported {self.series.measure} a day")
        style.band(below, table, style.BLUE, label="Median and 95% interval")
        if len(partial := table.loc[table["partly_observed"], "date"]):
            span = partial.iloc[0] - pd.Timedelta(days=1), partial.iloc[-1]
            below.axvspan(
                *span, color=style.ORANGE, alpha=0.2, linewidth=0, label="Partly observed"
            )
        below.axhline(1, color=style.INK, linewidth=0.8)
        # Days with few cases have very wide intervals, which would flatten the rest.
        top = min(1.05 * table["upper"].max(), 2.5 * table["median"].max())
        below.set(ylim=(0, max(top, 1.5)), ylabel="$R(t)$")
        below.set_xlabel("Date of infection" if len(self.delay) > 1 else "Date of report")
        style.date_axis(below)
        style.legend_below(figure)
        if self.series.is_invented:
            style.stamp(figure, "invented")
        return figure


FILES = ("rt.csv", "rt.txt", "rt.png")


def write_rt(estimate: RtEstimate, folder: Path) -> None:
    """Write rt.csv, rt.txt and rt.png into `folder`: all of them, or none."""
    mark = {"data": "invented"} if estimate.series.is_invented else {}
    texts = {"rt.csv": csv_text(estimate.table.assign(**mark)), "rt.txt": f"{estimate.summary()}\n"}
    with together(folder) as scratch:
        write_files(scratch, texts | {"rt.png": style.render(estimate.plot())})
