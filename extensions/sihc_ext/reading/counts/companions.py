"""Add a region's deaths and tests to its cases. A fault in them is an error only if an option named them."""

from dataclasses import replace
from functools import cache
from itertools import groupby, permutations
from typing import NamedTuple

import numpy as np
import pandas as pd

from sihc.data.series import CaseSeries, as_date
from sihc.errors import InputError
from sihc_ext.reading.context import Reading
from sihc_ext.reading.counts import kinds, rolling
from sihc_ext.reading.counts.companion_sources import Cases, Source, sources_beside
from sihc_ext.reading.counts.grid import Grid, tabulate
from sihc_ext.reading.counts.running_totals import running_totals
from sihc_ext.reading.counts.suppressed import DOUBTFUL_SHARE, leeway_of_total
from sihc_ext.reading.dates.shapes import LineList, Shape, Triangle
from sihc_ext.reading.names import FEW, listing, similar
from sihc_ext.reading.options import COMPANIONS, flag
from sihc_ext.reading.refusals import RefusalError
from sihc_ext.reading.subject.companion_names import mentions, narrowness
from sihc_ext.reading.words import heading_words, plain


class Candidate(NamedTuple):
    """A source that could be read."""

    source: Source
    grid: Grid
    kind: str
    totals: pd.Series


def _load(source: Source, reading: Reading) -> Grid | None:
    """None if the region has only zeros or empty cells."""
    counted = source.counted()
    if counted.cells.empty:
        return None
    grid = tabulate(counted, reading.trial())
    grid = grid.keeping(grid.counts.dropna(how="all", axis=1).columns)
    return grid if grid.counts.fillna(0).any(axis=None) else None


def _kind(grid: Grid, cases: Cases, reading: Reading) -> str:
    values, heading, new_cases = kinds.summed(grid.counts), grid.counted.heading, None
    if cases.series.from_new_counts:
        new_cases = pd.Series(np.diff(cases.series.cumulative, prepend=0))
    kind = grid.kind or kinds.kind_of_companion(
        values, heading, cases.grid.counted.heading, new_cases
    )
    says_cumulative = kinds.kind_by_heading(heading) == "cumulative"
    beside_sums = (
        len(cases.series) < len(cases.grid.counts) and (reading.options.rolling_days or 1) > 1
    )
    if not says_cumulative and (beside_sums or rolling.is_headed_so(values, heading)):
        raise InputError("it may be a rolling sum")
    return kind


def _running(grid: Grid, kind: str, what: str, cases: Cases, reading: Reading) -> pd.Series:
    """The running totals from --start to --end. What would be a doubt in the cases is an error."""
    trial, options = reading.trial(), reading.options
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


def _without_their_steps(found: list[tuple[Source, Grid]]) -> list[tuple[Source, Grid]]:
    """A column that adds up another is surely cumulative, and makes the other needless."""
    for (source, total), (_, daily) in permutations(found, 2):
        if kinds.adds_up(total.counts, daily.counts):
            rest = [(x, grid) for x, grid in found if grid is not total and grid is not daily]
            return [(source, replace(total, kind="cumulative")), *_without_their_steps(rest)]
    return found


def _tell(what: str, chosen: Candidate, reading: Reading) -> None:
    told, option = (
        f"The {what} are in {chosen.source.name!r}, taken as {chosen.kind}.",
        f"{what}_column",
    )
    if chosen.grid.rows["leeway"].any():
        told += " Suppressed counts were taken as the middle of their range."
    if chosen.kind == "daily" and chosen.grid.empty_dates:
        told += f" The total has nothing for {chosen.grid.empty_dates} dates whose count is empty."
    reading.note("companion", f"{told} {flag(option)} overrides this.", option)


def _readable(what: str, sources: list[Source], cases: Cases, reading: Reading) -> list[Candidate]:
    """The sources that have counts. If errors leave none, the first is raised."""
    loaded, read, troubles = [], [], []
    for source in sources:
        try:
            if grid := _load(source, reading):
                loaded.append((source, grid))
        except InputError as error:
            troubles.append((source.name, error))
    for source, grid in _without_their_steps(loaded):
        try:
            kind = _kind(grid, cases, reading)
            read.append(Candidate(source, grid, kind, _running(grid, kind, what, cases, reading)))
        except InputError as error:
            troubles.append((source.name, error))
    read = [one for one in read if one.totals.any()]
    if troubles and not read:
        name, trouble = troubles[0]
        cause = trouble.cause if isinstance(trouble, RefusalError) else str(trouble)
        raise InputError(f"{name!r} cannot be read as {what}: {cause.rstrip('.')}.")
    return read


def _best(read: list[Candidate]) -> Candidate:
    """The fullest running total, if all agree. If they differ, the one with the shortest heading."""
    read = sorted(read, key=lambda one: (one.kind == "daily", -len(one.totals)))
    if all(kinds.agree(read[0].totals.diff(), one.totals.diff()) for one in read[1:]):
        return read[0]
    lengths = [len(heading_words(one.source.label)) for one in read]
    if lengths.count(min(lengths)) > 1:
        names = listing([one.source.name for one in read])
        raise InputError(f"They could be in any of {names}, which differ.")
    return read[lengths.index(min(lengths))]


def _named(what: str, name: str, sources: list[Source]) -> Source:
    found = [x for x in sources if x.name == name]
    found = found or [x for x in sources if plain(x.name) == plain(name)]
    if len(found) != 1:
        names = [x.name for x in sources]
        shown = f" The file has {listing(similar(name, names) or names)}." if names else ""
        raise InputError(f"There is no column or measure {name!r} to read the {what} from.{shown}")
    return found[0]


def _find(what: str, sources: list[Source], cases: Cases, reading: Reading) -> pd.Series | None:
    """Try the plainest headings first, and narrower ones only if those have no counts."""
    if name := reading.options.companion(what):
        tiers = [[_named(what, name, sources)]]
    else:
        ranks = [(narrowness(x.label, what), x) for x in sources if x.automatic]
        ranked = sorted(((k, x) for k, x in ranks if k is not None), key=lambda one: one[0])
        tiers = [[x for _, x in tier] for _, tier in groupby(ranked, lambda one: one[0])]
    for tier in tiers:
        if read := _readable(what, tier, cases, reading):
            chosen = _best(read)
            _tell(what, chosen, reading)
            return chosen.totals
    if tiers:
        names = listing([x.name for x in tiers[0]])
        reading.note(
            "companion_left_out",
            f"Left out the {what}: {names} has only zeros or no counts.",
            f"{what}_column",
        )
    elif near := [x.name for x in sources if mentions(x.name, what)]:
        raise InputError(f"No heading plainly names them all: the file has {listing(near, FEW)}.")
    return None


def _refuse_named(shape: Shape, reading: Reading) -> None:
    holder = "a table with a column for each delay or version"
    if isinstance(shape, LineList):
        holder = "a line list"
    for what in COMPANIONS:
        if reading.options.companion(what):
            option = flag(f"{what}_column")
            raise InputError(f"The {what} cannot be read from {holder}. Leave out {option}.")


def with_companions(cases: Cases, reading: Reading) -> CaseSeries:
    """The series, with any deaths and tests that can be read."""
    if isinstance(cases.shape, LineList | Triangle):
        _refuse_named(cases.shape, reading)
        return cases.series
    sources = cache(lambda: sources_beside(cases, reading))  # Sought once, and only if needed.
    found: dict[str, pd.Series | None] = {}
    for what in COMPANIONS:
        name, option = reading.options.companion(what), flag(f"{what}_column")
        if name and cases.series.measure != "cases":
            reading.note(
                "companion_left_out",
                f"Ignored {option}, since the series does not count cases.",
                f"{what}_column",
            )
        if reading.options.turns_off(what) or cases.series.measure != "cases":
            continue
        try:
            found[what] = _find(what, sources(), cases, reading)
        except (ValueError, LookupError, TypeError, ArithmeticError, InputError) as error:
            if name:
                raise InputError(f"{error} Correct {option}, or give it as none.") from error
            reading.note(
                "companion_left_out",
                f"Left out the {what}. {error} {option} names their column.",
                f"{what}_column",
            )
    return replace(cases.series, deaths=found.get("deaths"), tests=found.get("tests"))
