"""Counts also fall when fewer hospitals or laboratories report. Some files say how many did.

They can also stop altogether, while the file goes on.
"""

import pandas as pd

from sihc.counts import DAY
from sihc_ext.reading.cell_text import is_numeric
from sihc_ext.reading.context import Reading
from sihc_ext.reading.names import FEW, listing
from sihc_ext.reading.subject import diseases
from sihc_ext.reading.subject.count_columns import count_columns
from sihc_ext.reading.words import names_a_rate, names_coverage, quantity_in, words

FITTED = 70 * DAY  # What a fit uses by default. An earlier fall leaves its trend alone.
# Shares of the usual coverage: under the first the trend is visibly too low, and over the second
# a report is as good as any.
FALLEN, WHOLE = 0.85, 0.95
LONGEST_LAG = 14 * DAY  # One column may be this much slower to come in than another.


def doubt_early_end(
    table: pd.DataFrame, dates: pd.DataFrame, last: pd.Timestamp, heading: str, reading: Reading
) -> None:
    """The counts under `heading` end on `last`. `table` has the region's rows, `dates` their dates."""
    days = dates.loc[table.index, "date"]
    wanted = reading.until_end(pd.DatetimeIndex(days.dropna().unique()))
    later = table[days.isin(wanted[wanted > last + LONGEST_LAG])]
    if going_on := count_columns(later) if len(later) else []:
        going_on.sort(key=lambda name: quantity_in(name) != "cases")
        reading.doubt(
            "ends_early",
            f"{heading!r} ends on {last:%Y-%m-%d}, but the file goes on to {wanted.max():%Y-%m-%d}, in "
            f"{listing(going_on, FEW)}. So the answer is out of date. Read a column that goes on with "
            f"--cases-column, or accept that date with --end {last:%Y-%m-%d}.",
            "cases_column",
        )


def doubt_falling_coverage(
    table: pd.DataFrame, dates: pd.DataFrame, heading: str, reading: Reading
) -> None:
    """`table` has the region's rows, `dates` their dates, and `heading` is that of the counts."""
    names = [x for x in table if x != heading and names_coverage(x) and is_numeric(table[x])]
    if not names:
        return
    # A file may have one for each of its columns, and the heading most like theirs is the counts'.
    named, said = diseases.named_in(heading), words(heading)
    name = max(
        names, key=lambda x: (diseases.named_in(x) == named, len(words(x) & said), names_a_rate(x))
    )
    numbers = table[name].str.rstrip("% ").str.replace(r",(?=\d{3}$)", "", regex=True)
    rows = dates.loc[table.index].assign(
        share=pd.to_numeric(numbers.str.replace(",", "."), errors="coerce")
    )
    if "published" in rows:
        rows = rows[rows["published"] == rows.groupby("date")["published"].transform("max")]
    shares = rows.groupby("date")["share"].mean().dropna()
    if shares.empty:
        return
    shares = shares[reading.until_end(shares.index)]
    recent = shares[shares.index[-1] - FITTED :]
    usual = recent.quantile(0.9, interpolation="lower")  # Not the highest, which may be a typo.
    if recent.iloc[-1] < FALLEN * usual:
        last_whole = recent.index[recent >= WHOLE * usual][-1]
        reading.doubt(
            "fewer_reporting",
            f"{name!r} fell from {usual:g} to {recent.iloc[-1]:g} after {last_whole:%Y-%m-%d}. "
            "With fewer reporting, the counts fall even if the disease does not, so the trend and "
            f"the forecast are too low. Settle it with --end {last_whole:%Y-%m-%d}.",
            "end",
        )
