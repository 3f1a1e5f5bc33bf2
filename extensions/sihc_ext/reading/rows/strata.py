"""Tell a region's sub-regions, age bands and other strata apart. Each is a "unit"."""

import pandas as pd

from sihc.errors import InputError
from sihc_ext.reading.context import Reading
from sihc_ext.reading.labels import key, label_columns, stratifiers
from sihc_ext.reading.options import Options, settle
from sihc_ext.reading.refusals import MayBeLineListError
from sihc_ext.reading.rows import totals
from sihc_ext.reading.rows.overlaps import names_breakdowns
from sihc_ext.reading.words import names_a_total

MOST_CLASSES = 30  # A column with more values than this holds names or remarks.


def _has_total_or_breakdowns(cells: pd.Series) -> bool:
    kinds = list(cells.unique())
    return len(kinds) <= MOST_CLASSES and (
        any(map(names_a_total, kinds)) or names_breakdowns(kinds)
    )


def units_of(table: pd.DataFrame, options: Options) -> tuple[pd.Series, pd.DataFrame]:
    """Each row's unit, the same for all when there is only one, and each unit's labels."""
    labels, names = label_columns(table, options), stratifiers(table, options)
    names += [x for x in labels if x not in names and _has_total_or_breakdowns(table[x])]
    units, varied = pd.Series("", table.index, dtype=str), []
    for name in names:
        keys = {text: key(text) for text in table[name].unique()}
        if len(set(keys.values())) > 1:
            units += "|" + table[name].map(keys)
            varied.append(name)
    units = units.str.replace(r"^\|+$", "", regex=True)
    first = ~units.duplicated()
    return units, table.loc[first, varied].set_axis(units[first].to_numpy())


def duplicate_error(date: pd.Timestamp) -> InputError:
    return MayBeLineListError(
        f"There are duplicate dates, such as {date:%Y-%m-%d}. The rows could be parts to add up, "
        "or corrections.",
        settle("duplicates"),
    )


def _largest_is_total(rows: pd.DataFrame, reading: Reading) -> bool:
    """Whether one of the rows that share a date is the sum of the others, whatever its label."""
    ranks = rows.groupby(["date", "unit"])["count"].rank(method="first", ascending=False)
    by_rank = rows.pivot_table("count", "date", ranks.rename("rank"), "sum").add_prefix("rank ")
    if by_rank.shape[1] < 3:
        return False
    if totals.is_total(by_rank, largest := by_rank.columns[0]):
        reading.note(
            "total_row", "On each date one row is the total of the others, and only that was used."
        )
        return True
    if totals.may_be_total(by_rank, largest):
        told = "On each date one row is about the sum of the others, and may be their total."
        reading.doubt(
            "possible_total", f"{told} If it is, pick it with --region or --where.", "where"
        )
    return False


def by_unit(rows: pd.DataFrame, reading: Reading) -> pd.DataFrame:
    """Counts as [date, unit]."""
    how = "sum" if reading.options.counts == "rows" else reading.options.duplicates
    groups = rows.groupby(["date", "unit"])["count"]
    repeated = groups.nunique() > 1
    if repeated.any() and not how:
        raise duplicate_error(repeated.idxmax()[0])
    if how == "sum" and reading.options.counts != "rows" and _largest_is_total(rows, reading):
        return groups.max().unstack()
    if reading.options.counts != "rows" and how and (groups.size() > 1).any():
        reading.note("duplicates", f"Took the {how} of the rows that share a date.", "duplicates")
    return (groups.sum(min_count=1) if how == "sum" else groups.last()).unstack()
