"""A workbook's merged cells, in which a label is written once for several rows or columns."""

from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from typing import Any

from sihc.errors import InputError
from sihc_ext.reading import words as vocabulary
from sihc_ext.reading.cell_text import is_suppressed, looks_like_number
from sihc_ext.reading.dates.days import looks_like_date

Cells = dict[tuple[int, int], str]
MOST_COVERED_PER_FILLED = 20  # Only ranges that overlap cover more, and they would take hours.
HEADER_ROWS = 20  # The headings are somewhere among these.


def _is_word(text: str) -> bool:
    return not (looks_like_number(text) or is_suppressed(text))


def _heads_labels(text: str) -> bool:
    return (
        vocabulary.names_a_place(text)
        or vocabulary.names_a_group(text)
        or vocabulary.names_a_period(text)
    )


def _within(places: list[int], first: int, last: int) -> list[int]:
    return places[bisect_left(places, first) : bisect_right(places, last)]


def spread_merged(cells: Cells, ranges: list[Any]) -> bool:
    """Copy each merged label to the rows, or the subheadings, that it covers. True if any was.

    A merged count is never copied, since it would then be added twice.
    """
    if not ranges:
        return False
    by_row = defaultdict(list)
    for row, column in sorted(cells):
        by_row[row].append(column)
    rows = list(by_row)
    labelled = {c for r in rows[:HEADER_ROWS] for c in by_row[r] if _heads_labels(cells[r, c])}
    repeats: dict[int, Counter[str]] = {}
    changes: Cells = {}
    moved, budget = [], MOST_COVERED_PER_FILLED * len(cells)
    for area in ranges:
        top, left, below = area.min_row, area.min_col, area.max_row + 1
        if not (text := cells.get((top, left))):
            continue
        covered = _within(rows, top + 1, area.max_row)
        under = _within(by_row.get(below, []), left, area.max_col)
        if (budget := budget - len(covered) - len(under)) < 0:
            raise InputError("The sheet's merged cells overlap. Unmerge them.")
        if _is_word(text) or left in labelled:
            changes |= {(row, left): text for row in covered}
        if len(under) > 1 and len(by_row[top]) > 1:
            if below not in repeats:
                repeats[below] = Counter(cells[below, column] for column in by_row[below])
            # Subheadings that repeat, such as cases and deaths, need the heading above them.
            names = [cells[below, column] for column in under]
            if all(_is_word(x) and not looks_like_date(x) and repeats[below][x] > 1 for x in names):
                changes |= {(below, column): f"{text} {cells[below, column]}" for column in under}
                moved.append((top, left))
    cells |= changes
    for place in moved:
        cells.pop(place, None)
    return bool(changes)
