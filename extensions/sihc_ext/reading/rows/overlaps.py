"""Leave out the rows that other rows already include, so that no case is counted twice."""

import math
import re

import pandas as pd

from sihc_ext.reading import words as vocabulary
from sihc_ext.reading.context import Reading
from sihc_ext.reading.labels import key
from sihc_ext.reading.rows import totals
from sihc_ext.reading.words import names_a_total

_BAND = re.compile(r"(?i)a?(\d+) *(?:(\+)|(?:[-–_]|to) *a?(\d+))(?: ?y[a-z]*)?")


def names_breakdowns(labels: list[str]) -> bool:
    """Whether labels such as "Age" and "Sex" each head a breakdown of the same cases."""
    short = [x for x in labels if not re.search(r"\d", x) and vocabulary.names_a_group(x)]
    return len(short) >= 2 and len(short) >= len(labels) / 2


def _inside_other_bands(counts: pd.DataFrame, texts: dict[str, str]) -> list[str]:
    """Age bands such as 60-64 that a band such as 60+ already holds."""
    bands = {
        label: (int(match[1]), math.inf if match[2] else int(match[3]))
        for label, text in texts.items()
        if (match := _BAND.fullmatch(text))
    }
    inside: list[str] = []
    for wide, (low, high) in bands.items():
        held = [x for x, (a, b) in bands.items() if x != wide and low <= a and b <= high]
        # Bands that were redrawn at some date follow one another, and do not overlap.
        beside = counts[wide][counts[held].notna().any(axis=1)]
        if held and beside.notna().mean() > totals.NEARLY_ALL:
            inside += held
    return inside


def _by_label(grid: pd.DataFrame, keys: pd.Series) -> pd.DataFrame:
    return grid[keys.index].T.groupby(keys).sum(min_count=1).T


def _total_across(name: str, grid: pd.DataFrame, labels: pd.DataFrame) -> str | None:
    """A label for all ages need not be the largest, if only the bands have rows for both sexes."""
    keys = labels[name].map(key)
    crossing = [
        other
        for other in labels.columns.drop(name)
        if all(labels.groupby(a)[b].nunique().max() > 1 for a, b in ((name, other), (other, name)))
    ]
    marked = [
        x for x in keys.unique() if x and (names_a_total(x) or totals.CODE_FOR_ALL.fullmatch(x))
    ]
    for label in marked if crossing else []:
        across = pd.MultiIndex.from_frame(labels[crossing])
        shared = across.isin(across[keys == label]) & across.isin(across[keys != label])
        counts = _by_label(grid, keys[shared])
        is_largest = counts.shape[1] > 1 and counts.sum().idxmax() == label
        if is_largest and totals.is_total(counts, label):
            return label
    return None


def _kept_by(name: str, grid: pd.DataFrame, labels: pd.DataFrame, reading: Reading) -> pd.Series:
    """Which units to keep, judging by one column of labels."""
    keys = labels[name].map(key)
    counts = _by_label(grid, keys)
    texts = dict(zip(keys, labels[name], strict=True))
    largest = counts.sum().idxmax()
    if len(texts) < 2:
        return keys == largest
    if names_breakdowns(list(texts.values())):
        reading.note(
            "breakdown", f"Used one breakdown of the cases: {name!r} is {texts[largest]!r}."
        )
        return keys == largest
    across = _total_across(name, grid, labels)
    largest = across or largest
    if across or totals.is_total(counts, largest):
        reading.note(
            "total_row",
            f"Used the rows that already total the sub-regions or groups: {name!r} is "
            f"{texts[largest]!r}.",
        )
        kept = keys == largest
        # Where only some parents have a row for their total, the others keep their parts.
        for parent in filter(vocabulary.names_a_place, labels.columns.drop(name)):
            has_total = labels[parent].isin(labels[parent][kept])
            if labels[parent][kept].nunique() > 1 and (has_total & ~kept).any():
                return kept | ~(has_total | labels[parent].map(names_a_total))
        return kept
    if totals.may_be_total(counts, largest) and reading.options.region_column != name:
        reading.doubt(
            "possible_total",
            f"{texts[largest]!r} in {name!r} was added to the rest, but is about their sum and "
            f'may be their total. If it is, settle it with --region "{texts[largest]}" '
            f'--region-column "{name}". If not, give only that --region-column.',
            "region_column",
        )
    if vocabulary.names_a_group(name) and (inside := _inside_other_bands(counts, texts)):
        reading.note("nested_bands", f"Left out the bands of {name!r} that lie inside wider ones.")
        return ~keys.isin(inside)
    return keys.notna()


def distinct_units(grid: pd.DataFrame, labels: pd.DataFrame, reading: Reading) -> pd.Index:
    """The columns of [date, unit] that count each case once."""
    if grid.shape[1] == 1:
        return grid.columns
    for name in labels:
        grid = grid.loc[:, _kept_by(name, grid, labels.loc[grid.columns], reading)]
    # A total can also be marked by its labels in several columns together.
    if totals.is_plain_sum(grid, largest := grid.sum().idxmax()):
        reading.note("total_row", "Used the rows that already total the sub-regions.")
        return grid[[largest]].columns
    if grid.shape[1] > 1:
        unnamed = ", one of them unnamed" if "" in grid else ""
        reading.note("summed", f"Summed {grid.shape[1]} sub-regions or groups{unnamed}.")
    return grid.columns
