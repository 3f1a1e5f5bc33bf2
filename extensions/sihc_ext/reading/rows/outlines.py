"""A label that is written once above a block of rows, as merged cells are left in a CSV file."""

from dataclasses import replace

from sihc_ext.reading.context import Reading
from sihc_ext.reading.dates.shapes import LineList, Shape
from sihc_ext.reading.labels import label_columns, stratifiers

LEAST_BLANK_SHARE = 0.4  # Even blocks of two rows leave about half of the column empty.
# An empty label can also mean "the mainland", but then it does not follow most of the names.
FOLLOWED_SHARE = 0.7


def filled(shape: Shape, reading: Reading) -> Shape:
    """The same table, with such labels copied down."""
    if isinstance(shape, LineList):
        return shape
    table, dates = shape.table, shape.dates.get("date")
    first = label_columns(table, reading.options)[:1]
    labels = list(dict.fromkeys([*first, *stratifiers(table, reading.options)]))
    for name in labels:
        cells = table[name]
        blank = cells == ""
        if blank.iloc[0] or blank.mean() < LEAST_BLANK_SHARE:
            continue
        if (~blank & (cells == cells.shift())).any():
            continue  # The file does repeat its labels, so an empty one means something else.
        keys = table[labels] if dates is None else table[labels].assign(**{" date": dates})
        copied = cells.mask(blank).ffill()
        if keys.assign(**{name: copied}).duplicated().any():
            continue
        heads_blocks = (
            [name] == first
            and cells[~blank].nunique() > 1
            and blank.shift(-1, fill_value=False)[~blank].mean() >= FOLLOWED_SHARE
            and len(labels) > 1
            and not keys.drop(columns=name).duplicated().any()
        )
        if heads_blocks or keys.duplicated().any():
            told = f"An empty cell in {name!r} was taken to repeat the one above."
            reading.note("repeated_label", told)
            table = table.assign(**{name: copied})
    return replace(shape, table=table)
