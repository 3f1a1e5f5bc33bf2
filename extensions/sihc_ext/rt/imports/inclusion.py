"""Do the cases include the imported ones? Only the numbers or the user can say, never a heading."""

from contextlib import suppress
from itertools import permutations
from typing import NamedTuple

import pandas as pd

from sihc.errors import InputError
from sihc_ext.reading.context import Reading
from sihc_ext.reading.subject.count_columns import count_columns
from sihc_ext.reading.words import names_another_measure
from sihc_ext.rt.imports.totals import as_written, on_dates, totals_of, within
from sihc_ext.series.case_series import CaseSeries

FEWEST_STEPS = 3  # Fewer could add up by chance.
MOST_COLUMNS = 12  # That are tried as the sum of the cases and the imports.

Columns = list[tuple[str, pd.Series]]  # Running totals, each with its heading.


class Inclusion(NamedTuple):
    """An answer, as --imports would give it, and the reason for it."""

    answer: str
    reason: str


def other_totals(table: pd.DataFrame, reading: Reading) -> Columns:
    """The running total of each column that could count cases, if there are several.

    Each is read as new counts and as totals, since an exact sum proves the reading too.
    """
    names = [x for x in count_columns(table) if not names_another_measure(x)]
    found = []
    for name in names[:MOST_COLUMNS] if len(names) > 1 else []:
        own = reading.trial()
        own.assume(cases_column=name)
        with suppress(InputError):  # A column that cannot be read is no evidence.
            values = as_written(table, own)
            found += [(name, values.cumsum()), (name, values[values > 0])]
    return found


def _adds_up(local: pd.Series, imports: pd.Series, whole: pd.Series) -> bool:
    """Whether one running total always rises by as much as the two others together."""
    gap = (whole - local).dropna()
    steps = on_dates(imports, gap.index).diff().dropna()
    return bool(len(steps) >= FEWEST_STEPS and steps.any() and steps.equals(gap.diff().dropna()))


def local_column(others: Columns, imports: pd.Series) -> str | None:
    """The column that, with the imports, adds up to another."""
    for (name, local), (other_name, whole) in permutations(others, 2):
        if name != other_name and _adds_up(local, imports, whole):
            return name
    return None


def by_a_sum(series: CaseSeries, imports: pd.Series, others: Columns) -> Inclusion | None:
    """What a third column shows. `imports` and `others` are running totals."""
    for name, other in others:
        if _adds_up(totals_of(series), imports, other):
            return Inclusion("separate", f"the two add up to {name!r}")
        if _adds_up(other, imports, totals_of(series)):
            return Inclusion("included", f"they are the sum of {name!r} and the imports")
    return None


def by_an_excess(series: CaseSeries, imported: pd.Series) -> Inclusion | None:
    """A part is never more than the whole. `imported` is by day."""
    reports = series.regular_reports
    dates = reports["date"][within(reports, imported) > reports["cases"]]
    if dates.empty:
        return None
    return Inclusion("separate", f"there are more imports than cases on {dates.iloc[0]:%Y-%m-%d}")


def question(name: str) -> InputError:
    """For when nothing settles it."""
    return InputError(
        f"Do the cases include the imports in {name!r}? The numbers allow both, and R depends on "
        "it. If the cases are all cases, give --imports included. If they are only the local ones, "
        "give --imports separate (in Python, imports=)."
    )
