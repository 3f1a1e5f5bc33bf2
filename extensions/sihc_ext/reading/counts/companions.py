"""Add a region's deaths and tests to its cases. A fault in them is an error only if an option named them."""

from dataclasses import replace

import numpy as np
import pandas as pd

from sihc.counts import as_date
from sihc.errors import InputError
from sihc_ext.reading.context import Reading
from sihc_ext.reading.counts import kinds, rolling
from sihc_ext.reading.counts.companion_sources import Cases, Source, counts_in, sources_beside
from sihc_ext.reading.counts.grid import Grid, tabulate
from sihc_ext.reading.counts.running_totals import running_totals
from sihc_ext.reading.counts.suppressed import DOUBTFUL_SHARE, leeway_of_total
from sihc_ext.reading.names import FEW, listing, similar
from sihc_ext.reading.options import COMPANIONS, flag
from sihc_ext.reading.subject.companion_names import mentions, narrowness
from sihc_ext.reading.words import plain
from sihc_ext.series.case_series import CaseSeries


def _grid(source: Source, cases: Cases, reading: Reading) -> Grid | None:
    """Its counts and their kind, or None if the region has only zeros or empty cells."""
    counted = counts_in(source, cases, reading)
    if counted.cells.empty:
        return None
    grid = tabulate(counted, reading.trial())
    grid = grid.keeping(grid.counts.dropna(how="all", axis=1).columns)
    if not grid.counts.fillna(0).any(axis=None):
        return None
    values, heading = kinds.summed(grid.counts), counted.heading
    are_sums = (reading.options.rolling_days or 1) > 1 and len(cases.series) < len(values)
    says_cumulative = kinds.kind_by_heading(heading) == "cumulative"
    if not says_cumulative and (are_sums or rolling.is_headed_so(values, heading)):
        raise InputError("it may be a rolling sum")
    new = np.diff(cases.series.cumulative, prepend=0) if cases.series.from_new_counts else None
    kind = grid.kind or kinds.kind_of_companion(values, heading, cases.grid.counted.heading, new)
    return replace(grid, kind=kind)


def _running(grid: Grid, what: str, cases: Cases, reading: Reading) -> pd.Series:
    """The running totals from --start to --end. What would be a doubt in the cases is an error."""
    trial, options, kind = reading.trial(), reading.options, str(grid.kind)
    running = running_totals(grid, kind, trial)[0]
    if kind == "cumulative":
        running = running[running.index.isin(grid.counts.index)]
    if trial.doubted("part_stopped"):
        raise InputError("a large sub-region stops reporting it")
    if leeway_of_total(grid.rows, kind, grid.rows["date"].max()) > DOUBTFUL_SHARE * running.max():
        raise InputError("too many of its counts are suppressed")
    began = running.index[0]
    if options.end is not None:
        running = running[: as_date(options.end, "end date")]
    if what == "tests" and running.any():
        found = pd.Series(cases.series.cumulative, cases.series.dates)[: running.index[-1]]
        # Daily tests that start late are compared only with the cases from then on.
        earlier = found[found.index < began] if kind == "daily" else found[:0]
        if running.max() < found.tail(1).sum() - earlier.tail(1).sum():
            raise InputError("it totals fewer than the cases, so it is not all the tests")
    if options.start is not None:
        running = running[as_date(options.start, "start date") :]
    index = pd.DatetimeIndex(running.index).as_unit("s").rename("date")
    return pd.Series(running.to_numpy(dtype=float), index, name=what)


def _candidates(what: str, sources: list[Source], reading: Reading) -> list[Source]:
    """The source that the user named, or else those with the plainest headings."""
    names = [x.name for x in sources]
    if name := reading.options.companion(what):
        if named := [x for x in sources if plain(x.name) == plain(name)]:
            return [x for x in named if x.name == name] or named
        shown = f" The file has {listing(similar(name, names) or names)}." if names else ""
        raise InputError(f"There is no column or measure {name!r} to read the {what} from.{shown}")
    ranks = {x: k for x in sources if (k := narrowness(x.label, what)) is not None}
    if not ranks and (near := [name for name in names if mentions(name, what)]):
        raise InputError(f"No heading plainly names them all: the file has {listing(near, FEW)}.")
    return [x for x, rank in ranks.items() if rank == min(ranks.values())]


def _find(what: str, cases: Cases, reading: Reading) -> pd.Series | None:
    """The fullest running total among the candidates that can be read, if they all agree."""
    sources, option = _candidates(what, sources_beside(cases), reading), f"{what}_column"
    read, troubles = [], []
    for source in sources:
        try:
            grid = _grid(source, cases, reading)
            if grid and (totals := _running(grid, what, cases, reading)).any():
                read.append((source.name, grid, totals))
        except InputError as error:
            troubles.append(f"{source.name!r} cannot be read as {what}: {error.cause.rstrip('.')}.")
    if troubles and not read:
        raise InputError(troubles[0])
    if not read:
        if names := listing([x.name for x in sources]):
            told = f"Left out the {what}: {names} has only zeros or no counts."
            reading.note("companion_left_out", told, option)
        return None
    name, grid, totals = min(read, key=lambda one: (one[1].kind == "daily", -len(one[2])))
    if not all(other is totals or kinds.agree(totals.diff(), other.diff()) for *_, other in read):
        raise InputError(f"They could be in any of {listing([x[0] for x in read])}, which differ.")
    told = f"The {what} are in {name!r}, taken as {grid.kind}."
    if grid.rows["leeway"].any():
        told += " Suppressed counts were taken as the middle of their range."
    if grid.kind == "daily" and grid.empty_dates:
        told += f" The total has nothing for {grid.empty_dates} dates whose count is empty."
    reading.note("companion", f"{told} {flag(option)} overrides this.", option)
    return totals


def with_companions(cases: Cases, reading: Reading) -> CaseSeries:
    """The series, with any deaths and tests that can be read."""
    found: dict[str, pd.Series | None] = {}
    for what in COMPANIONS:
        name, option = reading.options.companion(what), f"{what}_column"
        if name and cases.series.measure != "cases":
            told = f"Ignored {flag(option)}, since the series does not count cases."
            reading.note("companion_left_out", told, option)
        if reading.options.turns_off(what) or cases.series.measure != "cases":
            continue
        try:
            found[what] = _find(what, cases, reading)
        except (ValueError, LookupError, TypeError, ArithmeticError) as error:
            if name:
                raise InputError(f"{error} Correct it, or give {flag(option)} none.") from error
            told = f"Left out the {what}. {error} {flag(option)} names their column."
            reading.note("companion_left_out", told, option)
    return replace(cases.series, deaths=found.get("deaths"), tests=found.get("tests"))
