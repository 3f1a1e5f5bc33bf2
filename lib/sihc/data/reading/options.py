"""The reader's options. `read_cases` and the command line both take them from here."""

import argparse
import re
from dataclasses import dataclass, field, fields
from typing import Any

from sihc.errors import InputError

COMPANIONS = ("deaths", "tests")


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


def _option(help: str, metavar: str | None = None, **argparse_settings: Any) -> Any:
    return field(default=None, metadata={"help": help, "metavar": metavar} | argparse_settings)


@dataclass(frozen=True)
class Options:
    region: str | None = _option(
        "a name or a code, from any column; its sub-regions are summed", action=_Once
    )
    start: Any = _option(
        "the first date to use, as YYYY-MM-DD; earlier cases still count toward the totals", "DATE"
    )
    end: Any = _option("the last date to use", "DATE")
    date_column: str | None = _option("the column of dates", "NAME")
    region_column: str | None = _option("the column of regions", "NAME")
    cases_column: str | None = _option("the column of counts, or the measure to read", "NAME")
    deaths_column: str | None = _option("the column or measure of deaths, or none", "NAME")
    tests_column: str | None = _option("the column or measure of tests, or none", "NAME")
    counts: str | None = _option(
        "what a count is; rows: each row is one case", choices=("daily", "cumulative", "rows")
    )
    absent: str | None = _option(
        "a day without a count had no cases, is unknown, or is included in the next count",
        choices=("zero", "unknown", "included"),
    )
    week_numbering: str | None = _option(
        "for week numbers: weeks that end on Sunday (iso) or Saturday (mmwr)",
        choices=("iso", "mmwr"),
    )
    year: int | None = _option("of the earliest date, where dates have no year", "N", type=int)
    as_of: Any = _option("use the latest version published by this date", "DATE")
    date_order: str | None = _option("for 05/06/2020", choices=("day-first", "month-first"))
    duplicates: str | None = _option("for rows that share a date", choices=("sum", "last"))
    thousands: str | None = _option("the mark that groups thousands", "MARK", choices=(",", "."))
    sheet: str | None = _option("of a workbook, or a table in a zip file", "NAME")
    encoding: str | None = _option("such as cp1250", "NAME")
    signal: str | None = _option(
        "what is counted; default: as the file says", choices=("cases", "admissions")
    )

    def __post_init__(self) -> None:
        for name, settings in SETTINGS.items():
            allowed, given = settings.get("choices"), getattr(self, name)
            if allowed and given not in (None, *allowed):
                raise InputError(f"{name} must be one of {allowed}, not {given!r}.")
        if self.year is not None and not re.fullmatch(r"(19|20)\d\d", str(self.year)):
            raise InputError(f"The year must be one such as 2021, not {self.year!r}.")

    def turns_off(self, what: str) -> bool:
        return str(getattr(self, f"{what}_column") or "").strip().lower() == "none"

    def companion(self, what: str) -> str | None:
        """The column that the user named for "deaths" or "tests"."""
        name = getattr(self, f"{what}_column")
        return str(name) if name and not self.turns_off(what) else None


SETTINGS = {option.name: option.metadata for option in fields(Options)}


def flag(option: str) -> str:
    return "--" + option.replace("_", "-")


def settle(option: str, *only: str) -> str:
    """The closing sentence of a message about an ambiguity. `only` narrows the choices."""
    choices = only or SETTINGS[option].get("choices", ())
    uses = " or ".join(f"{flag(option)} {choice}" for choice in choices) or flag(option)
    return f"Settle it with {uses} (in Python, {option}=)."


IF_A_LINE_LIST = f"If the file has a row for each case: {settle('counts', 'rows')}"
