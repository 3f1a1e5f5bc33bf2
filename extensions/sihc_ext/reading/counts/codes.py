"""Numbers that stand for a missing count, as against true corrections."""

import re

import pandas as pd

from sihc_ext.reading.context import Reading

_NEGATIVE_CODE = re.compile(r"-(9{2,}|9+[87]|8{2,}|7{2,}|6{3,})")
POSITIVE_CODES = [999, *(int(digit * length) for digit in "98" for length in range(4, 10))]
SMALL_CODES = (-1, -9)  # These are as likely to be true corrections.
# A small code that recurs is no correction among counts this large, or in this many of the rows.
SELDOM_NET_NEGATIVE, CODED_SHARE, CHANCE_REPEATS = 10, 0.15, 3
NEARBY = 15  # Reports, which span a week on either side.
# How far nines must stand above those. A true count seldom hits the same nines twice, so nines
# that repeat need less evidence.
LONE_FACTOR, REPEATED_FACTOR = 10, 3
# A running total is sure to be one only if it has several steps, rises, and almost never falls.
FEWEST_STEPS, FEWEST_RISES, FALLING_SHARE = 5, 3, 0.05


def _breaks_a_total(counts: pd.Series, suspect: pd.Series) -> pd.Series:
    """The suspects that are out of line with what is otherwise a running total."""
    known = counts.mask(suspect)
    steps = known.dropna().diff().dropna()
    too_short = len(steps) < FEWEST_STEPS or (steps > 0).sum() < FEWEST_RISES
    if too_short or (steps < 0).mean() > FALLING_SHARE:
        return suspect & False
    return suspect & ((counts < known.ffill()) | (counts > known.bfill()) | (counts < 0))


def _negative_codes(rows: pd.DataFrame, are_increments: bool) -> pd.Series:
    counts = rows["count"]
    times = counts[counts < 0].value_counts()
    shaped = [value for value in times.index if _NEGATIVE_CODE.fullmatch(f"{value:.0f}")]
    others = times.drop(shaped)
    # Among corrections of many sizes, one of 99 is no surprise.
    codes = [x for x in shaped if len(others) <= 1 or times[x] >= 2 * others.max()]
    if len(others) == 1 and others.index[0] in SMALL_CODES and not are_increments:
        suspect = counts == others.index[0]
        units = rows.groupby("unit")["count"]
        usual = units.transform("median")[suspect].median()
        # Corrections leave a net count under zero only where there are few cases, and seldom.
        often = suspect.sum() > max(CODED_SHARE * len(rows), CHANCE_REPEATS)
        repeated = suspect.sum() > 1 and (usual >= SELDOM_NET_NEGATIVE or often)
        if repeated or any(_breaks_a_total(x, x == others.index[0]).any() for _, x in units):
            codes.append(others.index[0])
    return counts.isin(codes)


def _positive_codes(rows: pd.DataFrame) -> pd.Series:
    """Nines far above the counts around them, in one unit's rows."""
    counts = rows["count"]
    suspect = counts.isin(POSITIVE_CODES)
    known = counts.mask(suspect)
    factor = REPEATED_FACTOR if rows["date"][suspect].nunique() > 1 else LONE_FACTOR
    if not rows["date"].is_unique:  # The rows beside it are only other versions of it.
        return suspect & (counts > factor * known.max())
    nearby = known.rolling(NEARBY, center=True, min_periods=1).max().ffill().bfill()
    return (suspect & (counts > factor * nearby)) | _breaks_a_total(counts, suspect)


def blank_codes(rows: pd.DataFrame, reading: Reading, are_increments: bool) -> pd.DataFrame:
    """Make a count unknown where it is evidently a code, such as -99 or 9999."""
    if not ((rows["count"] < 0) | rows["count"].isin(POSITIVE_CODES)).any():
        return rows
    ordered = rows.sort_values("date", kind="stable")
    coded = _negative_codes(ordered, are_increments)
    suspects = ordered["unit"][ordered["count"].isin(POSITIVE_CODES)]
    for _, part in ordered[ordered["unit"].isin(suspects)].groupby("unit"):
        coded.loc[part.index] |= _positive_codes(part)
    if coded.any():
        shown = " and ".join(f"{code:.0f}" for code in ordered["count"][coded].unique())
        reading.note(
            "missing_code", f"Took {shown} as a code for a missing count, in {coded.sum()} cells."
        )
    return rows.assign(count=rows["count"].mask(coded))
