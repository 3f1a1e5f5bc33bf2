"""Add a region's deaths and tests to its cases. Unless named, they can never fail a file."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import groupby, permutations

import numpy as np
import pandas as pd

from sihc.data.reading.context import Reading
from sihc.data.reading.counts import running_totals as totals
from sihc.data.reading.counts.companion_kinds import companion_kind
from sihc.data.reading.counts.companion_sources import Source
from sihc.data.reading.counts.revisions import read_history
from sihc.data.reading.counts.running_totals import Counted, Tally
from sihc.data.reading.names import listing, similar
from sihc.data.reading.options import COMPANIONS, flag
from sihc.data.reading.refusals import RefusalError
from sihc.data.reading.rows.strata import by_unit
from sihc.data.reading.subject.companion_names import heading_words, mentions, narrowness
from sihc.data.reading.words import plain
from sihc.data.series import CaseSeries, as_date
from sihc.errors import InputError

AGREEING_SHARE, HIDDEN_SHARE = 0.8, 0.2


@dataclass(frozen=True)
class Column:
    """A source's counts, before they are added up over time."""

    source: Source
    counted: Counted
    rows: pd.DataFrame
    grid: pd.DataFrame
    kind: str | None

    @property
    def values(self) -> pd.Series:
        return self.grid.ffill().sum(axis=1)


def _load(source: Source, reading: Reading) -> Column | None:
    """None if the region has only zeros or empty cells."""
    counted, trial = source.counted(), reading.trial()
    if counted.cells.empty:
        return None
    rows, kind = totals.parsed(counted, trial), None
    if "published" in rows and (
        history := read_history(rows, counted.heading, counted.are_snapshots, trial)
    ):
        rows, kind = history.latest(), history.kind
    grid = by_unit(rows, trial).dropna(how="all").dropna(how="all", axis=1)
    return Column(source, counted, rows, grid, kind) if grid.fillna(0).any(axis=None) else None


def _running(column: Column, what: str, cases: Tally, reading: Reading) -> tuple[pd.Series, str]:
    """The running totals from --start to --end, and the kind of counts that they came from."""
    trial, options, rows = reading.trial(), reading.options, column.rows
    kind = column.kind or companion_kind(column.values, column.counted.heading, cases)
    running = totals.running_totals(column.grid, rows, kind, column.counted, trial)[0]
    if kind == "cumulative":
        running = running[running.index.isin(column.grid.index)]
    if trial.doubted("part_stopped"):
        raise InputError("a large sub-region stops reporting it")
    hidden = rows if kind == "daily" else rows[rows["date"] == rows["date"].max()]
    if hidden["leeway"].sum() > HIDDEN_SHARE * running.max():
        raise InputError("too many of its counts are suppressed")
    began = running.index[0]
    if options.end is not None:
        running = running[: as_date(options.end, "end date")]
    if what == "tests" and running.any():
        found = pd.Series(cases.series.cumulative, cases.series.dates)[: running.index[-1]]
        # Daily tests that start late are no match for the cases before them.
        earlier = found[found.index < began] if kind == "daily" else found[:0]
        if running.max() < found.tail(1).sum() - earlier.tail(1).sum():
            raise InputError("it totals fewer than the cases, so it is not all the tests")
    if options.start is not None:
        running = running[as_date(options.start, "start date") :]
    index = pd.DatetimeIndex(running.index).as_unit("s").rename("date")
    return pd.Series(running.to_numpy(dtype=float), index, name=what), kind


def _agree(one: pd.Series, other: pd.Series) -> bool:
    """Whether two series of new counts tell the same story. Shared zeros are no evidence."""
    both = pd.concat([one, other], axis=1, join="inner").dropna().to_numpy()
    both = both[both.any(axis=1)]
    if not len(both):
        return False
    close = np.abs(both[:, 0] - both[:, 1]).sum() <= 0.05 * both[:, 0].sum()
    return bool(close or (both[:, 0] == both[:, 1]).mean() > AGREEING_SHARE)


def _without_their_steps(found: list[Column]) -> list[Column]:
    """A column that adds up another is surely cumulative, and makes the other needless."""
    for total, daily in permutations(found, 2):
        if _agree(total.values.diff(), daily.grid.sum(axis=1)) and not _agree(
            total.values, daily.values
        ):
            rest = [x for x in found if x is not total and x is not daily]
            return [replace(total, kind="cumulative"), *_without_their_steps(rest)]
    return found


def _tell(what: str, column: Column, kind: str, reading: Reading) -> None:
    told = f"The {what} are in {column.source.name!r}, taken as {kind}."
    if column.rows["leeway"].any():
        told += " Suppressed counts were taken as the middle of their range."
    if kind == "daily" and (blank := column.rows["date"].nunique() - len(column.grid)):
        told += f" The total has nothing for {blank} dates whose count is empty."
    reading.note("companion", f"{told} {flag(f'{what}_column')} overrides this.", f"{what}_column")


def _best(what: str, sources: list[Source], cases: Tally, reading: Reading) -> pd.Series | None:
    """The first that can be read, from sources of one rank. An InputError says why none can."""
    loaded, read, troubles = [], [], []
    for source in sources:
        try:
            if column := _load(source, reading):
                loaded.append(column)
        except InputError as error:
            troubles.append((source.name, error))
    for column in _without_their_steps(loaded):
        try:
            read.append((column, *_running(column, what, cases, reading)))
        except InputError as error:
            troubles.append((column.source.name, error))
    read = [one for one in read if one[1].any()]
    if not read:
        if troubles:
            name, trouble = troubles[0]
            cause = (trouble.cause if isinstance(trouble, RefusalError) else str(trouble)).rstrip(
                "."
            )
            raise InputError(f"{name!r} cannot be read as {what}: {cause}.")
        return None
    read.sort(key=lambda one: (one[2] == "daily", -len(one[1])))
    if not all(_agree(read[0][1].diff(), one[1].diff()) for one in read[1:]):
        lengths = [len(heading_words(one[0].source.label)) for one in read]
        if lengths.count(min(lengths)) > 1:
            names = listing([one[0].source.name for one in read])
            raise InputError(f"They could be in any of {names}, which differ.")
        read = [read[lengths.index(min(lengths))]]
    column, running, kind = read[0]
    _tell(what, column, kind, reading)
    return running


def _named(what: str, name: str, sources: list[Source]) -> Source:
    found = [x for x in sources if x.name == name]
    found = found or [x for x in sources if plain(x.name) == plain(name)]
    if len(found) != 1:
        names = [x.name for x in sources]
        shown = f" The file has {listing(similar(name, names) or names)}." if names else ""
        raise InputError(f"There is no column or measure {name!r} to read the {what} from.{shown}")
    return found[0]


def _find(what: str, sources: list[Source], cases: Tally, reading: Reading) -> pd.Series | None:
    if name := reading.options.companion(what):
        tiers = [[_named(what, name, sources)]]
    else:
        ranks = [(narrowness(x.label, what), x) for x in sources if x.automatic]
        ranked = sorted(((k, x) for k, x in ranks if k is not None), key=lambda one: one[0])
        tiers = [[x for _, x in tier] for _, tier in groupby(ranked, lambda one: one[0])]
    for tier in tiers:
        if (running := _best(what, tier, cases, reading)) is not None:
            return running
    if tiers:
        names = listing([x.name for x in tiers[0]])
        reading.note(
            "companion_left_out",
            f"Left out the {what}: {names} has only zeros or no counts.",
            f"{what}_column",
        )
    elif near := [x.name for x in sources if mentions(x.name, what)]:
        raise InputError(f"No heading plainly names them all: the file has {listing(near, 3)}.")
    return None


def with_companions(
    cases: Tally, sources: Callable[[], list[Source]], reading: Reading
) -> CaseSeries:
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


def refuse_companions(shape: str, reading: Reading) -> None:
    for what in COMPANIONS:
        if reading.options.companion(what):
            option = flag(f"{what}_column")
            raise InputError(f"The {what} cannot be read from {shape}. Leave out {option}.")
