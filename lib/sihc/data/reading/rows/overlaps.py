"""Find the rows that total other rows, so that no case is counted twice."""

import math
import re

import pandas as pd

from sihc.data.reading import words as vocabulary
from sihc.data.reading.context import Reading
from sihc.data.reading.rows.labels import key
from sihc.data.reading.words import names_a_total

# These often mark a total, but can be an ordinary class, so the numbers must agree.
_HINTS = re.compile(r"0+|0+ (99|1\d\d)|t|na|us|usa|united states|uk|ch|chfl|de|deutschland|canada|")
_BAND = re.compile(r"(?i)a?(\d+) *(?:(\+)|(?:[-–_]|to) *a?(\d+))(?: ?y[a-z]*)?")


def names_breakdowns(labels: list[str]) -> bool:
    """Whether labels such as "Age" and "Sex" each head a breakdown of the same cases."""
    short = [x for x in labels if not re.search(r"\d", x) and vocabulary.names_a_group(x)]
    return len(short) >= 2 and len(short) >= len(labels) / 2


def _is_total(counts: pd.DataFrame, label: str) -> bool | None:
    """Whether the largest label totals the others. None if it well might."""
    whole = counts[label].dropna()
    others = counts.loc[whole.index].drop(columns=label)
    parts, sizes = others.sum(axis=1), others.sum()
    if names_a_total(label) or vocabulary.words(label) & vocabulary.TOTALS:
        return True
    if whole.sum() <= 0:
        return False
    share = parts.sum() / whole.sum()
    # An unnamed row is the total if the others nearly fill it, and the mainland if they are small.
    if (label == "" and 0.5 <= share <= 1) or ((sizes > 0).sum() > 1 and abs(share - 1) <= 0.001):
        return True
    if (sizes > 0).sum() < 2:
        return False
    if len(sizes) >= 4 and sizes.max() > 0.8 * whole.sum():
        # A second, slightly smaller total, such as a country without its islands.
        rest = parts - others[sizes.idxmax()].fillna(0)
        if ((rest - whole).abs() <= 0.001 * whole).mean() >= 0.9:
            return True
    if len(sizes) >= 5 and (levels := round(share)) in (2, 3):
        # Beside regions and their districts, the nation is half of the rest on every date.
        nested = (parts / levels - whole).abs() <= 0.02 * whole
        return bool(len(whole) >= 7 and nested.mean() >= 0.9)
    if sizes.max() > 0.9 * sizes.sum() or (whole >= 0.98 * parts).mean() < 0.9:
        return False
    if _HINTS.fullmatch(label):
        return bool(share >= 0.7)
    if not 0.9 <= share <= 1.02:
        return False
    # A place that merely equals the rest would stray from it, to both sides.
    steady = ((share * whole - parts) ** 2).sum() < 0.1 * (whole + parts).sum()
    swings = (whole.diff() < 0).sum() >= 4 and (whole >= parts).all()
    return True if len(whole) >= 7 and (steady or swings) else None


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
        if held and counts[wide][counts[held].notna().any(axis=1)].notna().mean() > 0.9:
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
    marked = [x for x in keys.unique() if x and (names_a_total(x) or _HINTS.fullmatch(x))]
    for label in marked if crossing else []:
        across = pd.MultiIndex.from_frame(labels[crossing])
        shared = across.isin(across[keys == label]) & across.isin(across[keys != label])
        counts = _by_label(grid, keys[shared])
        if counts.shape[1] > 1 and counts.sum().idxmax() == label and _is_total(counts, label):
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
    if is_total := bool(across) or _is_total(counts, largest):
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
    if is_total is None and reading.options.region_column != name:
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
    sizes = grid.sum()
    largest, parts = sizes.idxmax(), sizes.sum() - sizes.max()
    # A total can also be marked by its labels in several columns together.
    is_sum = (sizes > 0).sum() > 2 and abs(sizes.max() - parts) <= 0.001 * parts
    if is_sum or (largest == "" and len(sizes) > 1 and 0.5 <= parts / max(sizes.max(), 1) <= 1):
        reading.note("total_row", "Used the rows that already total the sub-regions.")
        return grid[[largest]].columns
    if grid.shape[1] > 1:
        unnamed = ", one of them unnamed" if "" in grid else ""
        reading.note("summed", f"Summed {grid.shape[1]} sub-regions or groups{unnamed}.")
    return grid.columns
