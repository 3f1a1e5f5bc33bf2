"""One region's confirmed cases over time."""

import datetime
import hashlib
import html
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sihc.data.concerns import Concern, Cost, texts, warnings_of, with_texts
from sihc.data.reports import tabulate_reports
from sihc.errors import InputError

Date = str | datetime.date
MEASURES = ("cases", "admissions", "deaths")
DAY = pd.Timedelta(days=1)
YEARS = range(1600, 2201)
FROM_CONCERNS: Any = None


def as_date(value: Date, what: str = "date") -> pd.Timestamp:
    """Read a date given as a setting. Text must be ISO, since 05/06 has two meanings."""
    date = None
    try:
        day = datetime.datetime.fromisoformat(value.strip()) if isinstance(value, str) else value
        if isinstance(day, datetime.date | np.datetime64) and not pd.isna(day):
            date = pd.Timestamp(day).tz_localize(None).normalize()
    except ValueError:
        pass
    if date is None:
        raise InputError(f"The {what} {value!r} is not a date of the form YYYY-MM-DD.")
    if date.year not in YEARS:
        raise InputError(f"The {what} {value!r} must be in a year from {YEARS[0]} to {YEARS[-1]}.")
    return date


@dataclass(frozen=True, eq=False)
class CaseSeries:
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
    notes
        How the file was understood, and what is irregular in it.
    measure
        What is counted: "cases", "admissions" or "deaths". Only cases give a level and a date.
    doubts
        Guesses about the data that could well be wrong. Each warns, and withholds the safe date.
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

    dates: pd.DatetimeIndex
    cumulative: NDArray[np.int64]
    region: str = ""
    unsure: pd.DatetimeIndex = field(default_factory=lambda: pd.DatetimeIndex([]))
    notes: tuple[str, ...] = FROM_CONCERNS
    measure: str = "cases"
    doubts: tuple[str, ...] = FROM_CONCERNS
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
    # `dataclasses.replace` copies the views too. This tells such a copy from texts that were given.
    _viewed: tuple[Concern, ...] = field(default=(), kw_only=True)

    def __post_init__(self) -> None:
        dates = pd.DatetimeIndex(self.dates).normalize().as_unit("s")
        counts = np.asarray(self.cumulative, dtype=float)
        if counts.shape != (len(dates),) or len(dates) == 0:
            raise InputError("A case series needs at least one date, and one count for each.")
        if not (dates.is_monotonic_increasing and dates.is_unique):
            raise InputError("The dates of a case series must increase, with none repeated.")
        if not np.all(np.isfinite(counts) & (counts >= 0) & (counts == np.round(counts))):
            raise InputError("Cumulative cases must be whole numbers, none negative or missing.")
        if self.measure not in MEASURES:
            raise InputError(f"The measure must be one of {MEASURES}, not {self.measure!r}.")
        object.__setattr__(self, "dates", dates)
        for view, cost in (("notes", Cost.NOTHING), ("doubts", Cost.DATE)):
            copied = getattr(self, view) == texts(self._viewed, cost)
            concerns = with_texts(self.concerns, cost, None if copied else getattr(self, view))
            object.__setattr__(self, "concerns", concerns)
            object.__setattr__(self, view, texts(concerns, cost))
        object.__setattr__(self, "_viewed", self.concerns)
        object.__setattr__(self, "unsure", dates[dates.isin(pd.DatetimeIndex(self.unsure))])
        object.__setattr__(self, "cumulative", counts.astype(np.int64))

    def __len__(self) -> int:
        return len(self.dates)

    def __repr__(self) -> str:
        return (
            f"CaseSeries({self.region!r}, {len(self)} reports from {self.start:%Y-%m-%d} to "
            f"{self.end:%Y-%m-%d}, {self.cumulative[-1]:,} cases)"
        )

    def _repr_html_(self) -> str:
        """A notebook shows the series with every reason to doubt it."""
        found = [*texts(self.concerns, Cost.LEVEL), *warnings_of(self.concerns)]
        text = "\n".join([repr(self), *(f"Warning: {x}" for x in found)])
        return f'<pre style="white-space: pre-wrap">{html.escape(text)}</pre>'

    @property
    def start(self) -> pd.Timestamp:
        return self.dates[0]

    @property
    def end(self) -> pd.Timestamp:
        return self.dates[-1]

    @cached_property
    def reports(self) -> pd.DataFrame:
        """The new cases between reports: see `tabulate_reports`. Shared, so never edit it."""
        return tabulate_reports(
            self.dates, self.cumulative, self.unsure, self.absent, self.backlogs
        )

    @cached_property
    def regular_reports(self) -> pd.DataFrame:
        return self.reports[self.reports["kind"] == "regular"]

    def between(self, start: Date | None = None, end: Date | None = None) -> "CaseSeries":
        """Cut the series to some dates.

        Parameters
        ----------
        start, end
            The first and the last day to keep. By default they are the series' own.

        Returns
        -------
        CaseSeries
            Its totals still count the earlier cases.

        Examples
        --------
        >>> series = CaseSeries(["2020-03-13", "2020-03-14", "2020-03-16"], [5, 9, 20])
        >>> series.between("2020-03-14").cumulative.tolist()
        [9, 20]
        """
        first = self.start if start is None else as_date(start, "start date")
        last = self.end if end is None else as_date(end, "end date")
        for what, day in (("start", first), ("end", last)):
            if not self.start <= day <= self.end:
                raise InputError(
                    f"The {what} date {day:%Y-%m-%d} is outside the data, which run from "
                    f"{self.start:%Y-%m-%d} to {self.end:%Y-%m-%d}."
                )
        keep = (self.dates >= first) & (self.dates <= last)
        if not keep.any():
            raise InputError(f"There is no report from {first:%Y-%m-%d} to {last:%Y-%m-%d}.")
        return replace(self, dates=self.dates[keep], cumulative=self.cumulative[keep], notes=())

    def noting(self, *concerns: Concern) -> "CaseSeries":
        """Record more that is known about the counts.

        Parameters
        ----------
        *concerns
            What to add, after the series' own.

        Returns
        -------
        CaseSeries

        Examples
        --------
        >>> series = CaseSeries(["2020-03-13", "2020-03-14", "2020-03-16"], [5, 9, 20])
        >>> series.noting(Concern("strike", "The laboratory was shut.", cost=Cost.DATE)).doubts
        ('The laboratory was shut.',)
        """
        return replace(self, concerns=(*self.concerns, *concerns)) if concerns else self

    def to_frame(self) -> pd.DataFrame:
        """Give the counts as a table.

        Returns
        -------
        pandas.DataFrame
            Columns date and cases, which are cumulative.

        Examples
        --------
        >>> series = CaseSeries(["2020-03-13", "2020-03-14", "2020-03-16"], [5, 9, 20])
        >>> series.to_frame()["cases"].tolist()
        [5, 9, 20]
        """
        return pd.DataFrame({"date": self.dates, "cases": self.cumulative})

    def fingerprint(self) -> str:
        """Digest everything that the series holds, to tell whether a kept result is for this one.

        Returns
        -------
        str

        Examples
        --------
        >>> series = CaseSeries(["2020-03-13", "2020-03-14", "2020-03-16"], [5, 9, 20])
        >>> series.fingerprint() == replace(series, region="Ohio").fingerprint()
        False
        """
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

    def sha256(self) -> str:
        """Digest the dates and the counts alone. A saved fit records this.

        Returns
        -------
        str

        Examples
        --------
        >>> series = CaseSeries(["2020-03-13", "2020-03-14", "2020-03-16"], [5, 9, 20])
        >>> series.sha256() == replace(series, region="Ohio").sha256()
        True
        """
        text = self.to_frame().to_csv(index=False, lineterminator="\n")
        return hashlib.sha256(text.encode()).hexdigest()
