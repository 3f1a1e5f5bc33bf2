"""The reader's options. `read_cases` and the command line both take them from here."""

import argparse
import re
from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Integral
from typing import Any

from sihc.errors import InputError
from sihc_ext.common.options import check_choices, option, settings_of
from sihc_ext.reading.words import plain

COMPANIONS = ("deaths", "tests")
LONGEST_SUM = 31  # Days. Sums of more than a month leave too few reports to fit.


class _Once(argparse.Action):
    """Left to itself, argparse keeps the last of a repeated option and says nothing."""

    def __call__(
        self,
        parser: argparse.ArgumentParser,
        namespace: argparse.Namespace,
        values: Any,
        option_string: str | None = None,
    ) -> None:
        if getattr(namespace, self.dest, None) is not None:
            raise argparse.ArgumentError(self, "given more than once; read one region at a time")
        setattr(namespace, self.dest, values)


def _conditions(where: Any) -> dict[str, tuple[str, ...]]:
    """The values to keep in each column, from a mapping, or from one or more COLUMN=VALUE."""
    if isinstance(where, Mapping):
        several = list | tuple | set
        pairs = [
            (x, y) for x, ys in where.items() for y in (ys if isinstance(ys, several) else [ys])
        ]
    else:
        pairs = []
        for text in where if isinstance(where, list | tuple) else [where] * (where is not None):
            column, equals, value = str(text).partition("=")
            if not (column.strip() and equals):
                raise InputError(f"--where takes COLUMN=VALUE, not {text!r}.")
            pairs.append((column, value))
    conditions: dict[str, tuple[str, ...]] = {}
    for column, value in pairs:
        given = str(column).strip()
        name = next((x for x in conditions if plain(x) == plain(given)), given)
        conditions[name] = (*conditions.get(name, ()), str(value).strip())
    return conditions


@dataclass(frozen=True)
class Options:
    region: str | None = option(
        "a name or a code, from any column; its sub-regions are summed", action=_Once
    )
    start: Any = option(
        "the first date to use, as YYYY-MM-DD; earlier cases still count toward the totals; for "
        "counts without dates, their first day",
        "DATE",
    )
    end: Any = option("the last date to use", "DATE")
    date_column: str | None = option("the column of dates", "NAME")
    region_column: str | None = option("the column of regions", "NAME")
    cases_column: Any = option(
        "the column of counts, or the measure to read; several are added up",
        "NAME",
        action="append",
    )
    deaths_column: str | None = option("the column or measure of deaths, or none", "NAME")
    tests_column: str | None = option("the column or measure of tests, or none", "NAME")
    counts: str | None = option(
        "what a count is; rows: each row is one case; estimated: it may have decimals",
        choices=("daily", "cumulative", "rows", "estimated"),
    )
    absent: str | None = option(
        "a day without a count had no cases, is unknown, or is included in the next count",
        choices=("zero", "unknown", "included"),
    )
    week_numbering: str | None = option(
        "for week numbers: weeks that end on Sunday (iso) or Saturday (mmwr)",
        choices=("iso", "mmwr"),
    )
    year: int | None = option("of the earliest date, where dates have no year", "N", type=int)
    as_of: Any = option("use the latest version published by this date", "DATE")
    date_order: str | None = option("for 05/06/2020", choices=("day-first", "month-first"))
    duplicates: str | None = option("for rows that share a date", choices=("sum", "last"))
    thousands: str | None = option("the mark that groups thousands", "MARK", choices=(",", "."))
    sheet: str | None = option("of a workbook, or a table in a zip file", "NAME")
    encoding: str | None = option("such as cp1250", "NAME")
    signal: str | None = option(
        "what is counted; default: as the file says", choices=("cases", "admissions")
    )
    disease: str | None = option(
        "picks its rows or column, and sets the generation time; default: as the file says",
        choices=("covid", "flu", "rsv", "other"),
    )
    where: Any = option(
        "keep only the rows with this value; repeatable", "COLUMN=VALUE", action="append"
    )
    dated_by: str | None = option(
        "the day of its week that a weekly count's date is", choices=("week-start", "week-end")
    )
    rolling_days: int | None = option(
        "each count is the sum of the N days up to its date", "N", type=int
    )

    def __post_init__(self) -> None:
        check_choices(self)
        if self.year is not None and not re.fullmatch(r"(19|20)\d\d", str(self.year)):
            raise InputError(f"The year must be one such as 2021, not {self.year!r}.")
        if (days := self.rolling_days) is not None:
            if not (isinstance(days, Integral) and 1 <= days <= LONGEST_SUM):
                raise InputError(f"--rolling-days must be from 1 to {LONGEST_SUM}, not {days!r}.")
            if days > 1 and self.counts in ("cumulative", "rows"):
                raise InputError(f"--rolling-days does not go with --counts {self.counts}.")
        object.__setattr__(self, "where", _conditions(self.where))
        if isinstance(self.cases_column, list | tuple):  # It stays a tuple only if it has several.
            names = tuple({plain(str(x)): str(x) for x in self.cases_column}.values())
            object.__setattr__(self, "cases_column", names if names[1:] else "".join(names) or None)

    def wanted_in(self, column: str) -> tuple[str, ...]:
        """The values that --where keeps in this column, or none if it does not name the column."""
        return next((x for name, x in self.where.items() if plain(name) == plain(column)), ())

    def turns_off(self, what: str) -> bool:
        return str(getattr(self, f"{what}_column") or "").strip().lower() == "none"

    def companion(self, what: str) -> str | None:
        """The column that the user named for "deaths" or "tests"."""
        name = getattr(self, f"{what}_column")
        return str(name) if name and not self.turns_off(what) else None


SETTINGS = settings_of(Options)


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def settle(name: str, *only: str) -> str:
    """The closing sentence of a message about an ambiguity. `only` narrows the choices."""
    choices = only or SETTINGS[name].get("choices", ())
    uses = " or ".join(f"{flag(name)} {choice}" for choice in choices) or flag(name)
    return f"Settle it with {uses} (in Python, {name}=)."


def choose_rows(column: str) -> str:
    """The closing sentence of a message that lists a column's values."""
    condition = f"{column}=VALUE" if column.isidentifier() else f'"{column}=VALUE"'
    return f"Pick one with --where {condition} (in Python, where=)."
