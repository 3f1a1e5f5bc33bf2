"""One region's counts, with all that was found in reading them."""

import hashlib
import html
import json
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd

from sihc.counts import Counts, Date
from sihc.errors import InputError
from sihc_ext.series.concerns import INVENTED, Concern, Cost, texts, warnings_of
from sihc_ext.series.reports import tabulate_reports, towering

MEASURES = ("cases", "admissions", "deaths")
# Fields that a saved fit keeps. Format 1 has none, and format 2 has `doubts` in place of `concerns`.
READING = ("measure", "absent", "concerns")


@dataclass(frozen=True, eq=False, repr=False)
class CaseSeries(Counts):
    """Cumulative confirmed cases on the dates that have a report.

    Parameters
    ----------
    dates
        Increasing report dates. A day without a report is absent, never a zero.
    cumulative
        The total on each of those dates.
    region
        The region's name, for labels.
    unsure
        Reports from a file of daily counts that follow a gap, or lack a sub-region. Nobody can
        tell whether they include the missing cases.
    measure
        What is counted: "cases", "admissions" or "deaths". Only cases give a level and a date.
    absent
        What the user said of days without a count. "zero": they had no cases, and every zero is a
        true one. "unknown": the next count is only its own. "included": it holds their cases too.
    dated_by_event
        Whether the file says that it dates cases by specimen, onset or the like. Such files'
        last days are usually incomplete.
    versions
        New counts as each version of the file gave them, [date, date of publication], with NaN
        where a version had none. The last column is the version that this series holds.
    deaths, tests
        Running totals, indexed by the dates that have one. They show how many infections the
        cases miss. Nothing after the series' last date is used.
    visits
        Emergency visits for the disease, by date, as counts or shares. They show its seasons.
    from_new_counts
        Whether the file gave new counts. Running totals are seldom short at the end.
    backlogs
        The reports to leave out as backlogs. By default the counts around each one decide.
    concerns
        All that the reader and the checks found. `notes` and `doubts` are views of these.
    disease
        "covid", "flu", "rsv" or "other", where the file or the user names one.

    Examples
    --------
    >>> CaseSeries(["2020-03-13", "2020-03-14", "2020-03-16"], [5, 9, 20], "Springfield")
    CaseSeries('Springfield', 3 reports from 2020-03-13 to 2020-03-16, 20 cases)
    """

    unsure: pd.DatetimeIndex = field(default_factory=lambda: pd.DatetimeIndex([]))
    measure: str = "cases"
    absent: str | None = None
    dated_by_event: bool = False
    versions: pd.DataFrame | None = None
    deaths: pd.Series | None = None
    tests: pd.Series | None = None
    visits: pd.Series | None = None
    from_new_counts: bool = False
    backlogs: pd.DatetimeIndex | None = None
    concerns: tuple[Concern, ...] = ()
    disease: str | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.measure not in MEASURES:
            raise InputError(f"The measure must be one of {MEASURES}, not {self.measure!r}.")
        is_unsure = self.dates.isin(pd.DatetimeIndex(self.unsure))
        object.__setattr__(self, "unsure", self.dates[is_unsure])

    def _repr_html_(self) -> str:
        """A notebook shows the series with every reason to doubt it."""
        found = [*texts(self.concerns, Cost.LEVEL), *warnings_of(self.concerns)]
        text = "\n".join([repr(self), *(f"Warning: {x}" for x in found)])
        return f'<pre style="white-space: pre-wrap">{html.escape(text)}</pre>'

    @property
    def notes(self) -> tuple[str, ...]:
        """How the file was understood, and what is irregular in it."""
        return texts(self.concerns, Cost.NOTHING)

    @property
    def doubts(self) -> tuple[str, ...]:
        """Guesses about the data that could well be wrong. Each warns, and withholds the safe date."""
        return texts(self.concerns, Cost.DATE)

    @property
    def is_invented(self) -> bool:
        """Whether the counts are the bundled example's."""
        return any(concern.kind == INVENTED for concern in self.concerns)

    @cached_property
    def reports(self) -> pd.DataFrame:
        """The new cases between reports: see `tabulate_reports`. Shared, so never edit it."""
        return tabulate_reports(
            self.dates, self.cumulative, self.unsure, self.absent, self.backlogs
        )

    @cached_property
    def regular_reports(self) -> pd.DataFrame:
        return self.reports[self.reports["kind"] == "regular"]

    def between(self, start: Date | None = None, end: Date | None = None) -> Self:
        """The series from `start` to `end`, both included. Its totals still count earlier cases."""
        unnoted = tuple(x for x in self.concerns if x.cost != Cost.NOTHING)
        return replace(super().between(start, end), concerns=unnoted)

    def noting(self, *concerns: Concern) -> "CaseSeries":
        """The series with these concerns after its own."""
        return replace(self, concerns=(*self.concerns, *concerns)) if concerns else self

    def fingerprint(self) -> str:
        """A digest of all that the series holds, to tell whether a kept result is for this one."""
        parts = [getattr(self, one.name) for one in fields(self)][2:]
        texts = [
            x.to_csv()
            if isinstance(x, pd.Series | pd.DataFrame)
            else str(list(x) if isinstance(x, pd.Index) else x)
            for x in parts
        ]
        counts = [self.dates.to_numpy("datetime64[D]").astype(int), self.cumulative]
        text = " ".join([*(str(x.tolist()) for x in counts), *texts])
        return hashlib.sha256(text.encode()).hexdigest()

    @classmethod
    def of(cls, counts: Counts) -> Self:
        """Plain counts as a series, so that their irregular reports can be found."""
        if isinstance(counts, cls):
            return counts
        return cls(counts.dates, counts.cumulative, counts.region)

    def stored(self) -> tuple[dict[str, str], dict[str, np.ndarray]]:
        about, daily = super().stored()
        backlogs = self.reports.query("kind == 'backlog'")["date"]
        about["reading"] = json.dumps({name: getattr(self, name) for name in READING})
        about["backlogs"] = json.dumps([f"{day:%Y-%m-%d}" for day in backlogs])
        return about, daily | {"unsure": self.dates.isin(self.unsure)}

    @classmethod
    def restored(cls, dates: Any, about: Mapping[str, Any], daily: Mapping[str, Any]) -> Self:
        reading = json.loads(about.get("reading", "{}"))
        reading["concerns"] = tuple(
            Concern(kind, text, option, Cost(cost))
            for kind, text, option, cost in reading.get("concerns", ())
        )
        if "doubts" in reading:  # Format 2 kept only their texts, and the cautions with its answer.
            cautions = json.loads(about.get("answer", "{}")).get("cautions", ())
            kept = {Cost.DATE: reading.pop("doubts"), Cost.CAUTION: cautions}
            reading["concerns"] = tuple(Concern("given", x, cost=k) for k in kept for x in kept[k])
        unsure = dates[daily.get("unsure", [])]
        series = cls(dates, daily["cases"], str(about["region"]), unsure, **reading)
        if "backlogs" in about:
            backlogs = json.loads(about["backlogs"])
        else:  # Formats 1 and 2 left out every towering report.
            backlogs = series.reports["date"][towering(series.reports)]
        return replace(series, backlogs=pd.DatetimeIndex(backlogs))
