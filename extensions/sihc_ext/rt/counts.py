"""From a file to the reports that the renewal model fits: local cases, and how complete they are."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from sihc.counts import DAY
from sihc.errors import InputError
from sihc_ext.reading.context import Reading
from sihc_ext.reading.options import Options
from sihc_ext.reading.reader import opened
from sihc_ext.region.late_reports.hypotheses import STALE_DAYS, judge_newest
from sihc_ext.rt.imports.split import Counts, split
from sihc_ext.rt.imports.totals import within
from sihc_ext.rt.options import RtOptions
from sihc_ext.series.case_series import CaseSeries
from sihc_ext.series.concerns import Concern, Cost
from sihc_ext.series.suitable import FEWEST_USABLE, weekly_reports

FEWEST_GENERATIONS = 2
SMALL_OUTBREAK = 1000  # Cases in all.


def read(source: Any, given: RtOptions, reading: dict[str, Any]) -> Counts:
    """Take a series as it is, or read a file with the options of `read_cases`."""
    if isinstance(source, CaseSeries):
        if reading or given.imported_column:
            raise InputError(
                f"A CaseSeries does not take {next(iter(reading), 'imported_column')}."
            )
        return Counts(source)
    region = reading.pop("region", None)
    own = Reading(Options(None if region is None else str(region).strip() or None, **reading))
    with opened(source, own) as table:
        return split(table, own, given)


def as_reported_if_small(counts: Counts) -> Counts:
    """In a small outbreak, a burst is no backlog, and a zero beside it is no missed report."""
    series = counts.series
    small = np.ptp(series.cumulative) < SMALL_OUTBREAK and weekly_reports(series.reports).empty
    if not small:
        return counts
    concerns = tuple(x for x in series.concerns if x.kind not in ("silent_days", "backlog_reports"))
    believed = {"absent": series.absent or "zero", "backlogs": series.dates[:0]}
    return counts._replace(series=replace(series, concerns=concerns, **believed))


def _without_imports(reports: pd.DataFrame, imported: pd.Series) -> pd.DataFrame:
    local = reports["cases"] - within(reports, imported)
    if (local < 0).any():
        raise InputError(
            f"On {reports['date'][local.idxmin()]:%Y-%m-%d} there are more imported cases than cases. "
            "Correct that row or, if the cases are only the local ones, give --imports separate."
        )
    return reports.assign(cases=local)


def usable_reports(
    counts: Counts, generation_days: float, delay_days: float, incomplete_days: int | None
) -> tuple[pd.DataFrame, list[Concern]]:
    """The regular reports from the first case on, as `RenewalModel` takes them, and their concerns.

    Where the newest reports have two readings, their share has the mean and sd of the mixture.
    """
    series, imported, includes_imports = counts
    first = min([series.from_first_case().start, *imported.index[imported > 0][:1]])
    since = first - round(delay_days) * DAY  # The last zeros show how abruptly infections began.
    reports = series.regular_reports[series.regular_reports["date"] >= since].reset_index(drop=True)
    if (reports["cases"] > 0).sum() < 2:
        raise InputError(
            "Under two reports in these dates have cases, so there is no R to estimate."
        )
    last, needed = reports["date"].iloc[-1], round(FEWEST_GENERATIONS * generation_days)
    if (days := (last - first).days + 1) < needed or len(reports) < FEWEST_USABLE:
        raise InputError(
            f"The series is too short, with {len(reports)} usable reports in {days} days of cases. "
            f"R(t) needs {FEWEST_USABLE} reports and {FEWEST_GENERATIONS} generation times, which "
            f"is {needed} days."
        )
    hypotheses, found = judge_newest(series, incomplete_days)
    mean, square = np.zeros((2, len(reports)))
    for _, known, chance in hypotheses:
        log_share, sd = np.pad([known.log_share, known.sd], ((0, 0), (len(reports), 0)))
        mean += chance * log_share[-len(reports) :]
        square += chance * (log_share**2 + sd**2)[-len(reports) :]
    reports = reports.assign(log_share=mean, log_share_sd=np.sqrt(np.abs(square - mean**2)))
    concerns = [concern for concern in found if concern.kind != "stale"]
    if (silence := (series.end - last).days) > STALE_DAYS:
        text = f"The last {silence} days have no usable report. If none had a case, give --absent zero."
        concerns.append(Concern("stale", text, "absent", Cost.DATE))
    if includes_imports:
        reports = _without_imports(reports, imported)
    return reports, concerns
