"""One region's cumulative cases, and dates."""

import datetime
import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sihc.errors import InputError

Date = str | datetime.date
DAY = pd.Timedelta(days=1)
YEARS = range(1600, 2201)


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
class Counts:
    """Cumulative confirmed cases on increasing dates. A day without a report is absent.

    These are taken as they are. `sihc.CaseSeries` adds what may be doubtful in a user's file.
    """

    dates: pd.DatetimeIndex
    cumulative: NDArray[np.int64]
    region: str = ""

    def __post_init__(self) -> None:
        dates = pd.DatetimeIndex(self.dates).normalize().as_unit("s")
        counts = np.asarray(self.cumulative, dtype=float)
        if counts.shape != (len(dates),) or len(dates) == 0:
            raise InputError("A case series needs at least one date, and one count for each.")
        if not (dates.is_monotonic_increasing and dates.is_unique):
            raise InputError("The dates of a case series must increase, with none repeated.")
        if not np.all(np.isfinite(counts) & (counts >= 0) & (counts == np.round(counts))):
            raise InputError("Cumulative cases must be whole numbers, none negative or missing.")
        object.__setattr__(self, "dates", dates)
        object.__setattr__(self, "cumulative", counts.astype(np.int64))

    def __len__(self) -> int:
        return len(self.dates)

    def __repr__(self) -> str:
        return (
            f"{type(self).__name__}({self.region!r}, {len(self)} reports from "
            f"{self.start:%Y-%m-%d} to {self.end:%Y-%m-%d}, {self.cumulative[-1]:,} cases)"
        )

    @property
    def start(self) -> pd.Timestamp:
        return self.dates[0]

    @property
    def end(self) -> pd.Timestamp:
        return self.dates[-1]

    @property
    def doubts(self) -> tuple[str, ...]:
        """The reasons not to use a fit to these counts."""
        return ()

    @property
    def regular_reports(self) -> pd.DataFrame:
        """Each report after the first: its `date`, its new `cases`, and the `days` that they cover."""
        days, cases = np.diff(self.dates) // DAY, np.diff(self.cumulative)
        return pd.DataFrame({"date": self.dates[1:], "days": days, "cases": cases})

    def between(self, start: Date | None = None, end: Date | None = None) -> Self:
        """The series from `start` to `end`, both included. Its totals still count earlier cases."""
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
        return replace(self, dates=self.dates[keep], cumulative=self.cumulative[keep])

    def within(self, start: Date, end: Date) -> Self:
        """As much of the series as lies from `start` to `end`."""
        return self.between(max(as_date(start), self.start), min(as_date(end), self.end))

    def from_first_case(self) -> Self:
        first = (self.cumulative > 0).argmax()
        return self.between(self.dates[first]) if first else self

    def to_frame(self) -> pd.DataFrame:
        """Columns date and cases, which are cumulative."""
        return pd.DataFrame({"date": self.dates, "cases": self.cumulative})

    def sha256(self) -> str:
        """A digest of the dates and the counts alone. A saved fit records it."""
        text = self.to_frame().to_csv(index=False, lineterminator="\n")
        return hashlib.sha256(text.encode()).hexdigest()

    def stored(self) -> tuple[dict[str, str], dict[str, np.ndarray]]:
        """The attributes and the daily variables that a saved fit keeps of the series."""
        return {"region": self.region}, {"cases": self.cumulative}

    @classmethod
    def restored(cls, dates: Any, about: Mapping[str, Any], daily: Mapping[str, Any]) -> Self:
        """The series, from what `stored` gave."""
        return cls(dates, daily["cases"], str(about["region"]))
