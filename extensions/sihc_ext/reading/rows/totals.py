"""Is one column of counts the total of the others? Its label may say so, or the numbers may."""

import re

import pandas as pd

from sihc_ext.reading import words as vocabulary

# These often stand for "all", as age class 0 or 00+ does, but each can be an ordinary class.
CODE_FOR_ALL = re.compile(r"0+|0+ (99|1\d\d)|t|na|")

# How much of a total its parts must fill. Cases of unknown age or place are only in the total, so
# the more that the label suggests one, the less is asked.
FILLED_IF_UNNAMED, FILLED_IF_CODED, FILLED_OTHERWISE = 0.5, 0.7, 0.9
ROUNDING = 0.001  # Sums that differ by less than this share are the same sum.
SLACK = 0.02  # The parts can pass their total by this share, if they were updated later.
NEARLY_ALL = 0.9  # Of the dates, or of the counts.
FEWEST_DATES = 7  # On fewer, one place can follow the sum of the rest by chance.
STEADY = 0.1  # Of the variance that chance gives to the gap between separate counts.
FEWEST_FALLS = 4  # Then the counts are new ones, and a separate place would dip under the rest.
FEWEST_NESTED = 4  # It takes this many other rows to hold a second layer of totals.


def _split(counts: pd.DataFrame, label: str) -> tuple[pd.Series, pd.DataFrame]:
    whole = counts[label].dropna()
    others = counts.loc[whole.index].drop(columns=label).fillna(0)
    return whole, others.loc[:, others.sum() > 0]


def _filled_share(whole: pd.Series, others: pd.DataFrame) -> float:
    return others.sum().sum() / max(whole.sum(), 1)


def _covers(whole: pd.Series, others: pd.DataFrame, least_share: float) -> bool:
    """Whether several others fill most of `whole`, and seldom pass it."""
    sizes = others.sum()
    several = len(sizes) > 1 and sizes.max() <= NEARLY_ALL * sizes.sum()
    seldom_pass = (whole >= (1 - SLACK) * others.sum(axis=1)).mean() >= NEARLY_ALL
    return bool(
        several and seldom_pass and least_share <= _filled_share(whole, others) <= 1 + SLACK
    )


def _follows(whole: pd.Series, others: pd.DataFrame) -> bool:
    """A place that merely equals the rest would stray from their sum, to both sides."""
    parts = others.sum(axis=1)
    gaps = _filled_share(whole, others) * whole - parts
    steady = (gaps**2).sum() < STEADY * (whole + parts).sum()
    never_under = (whole.diff() < 0).sum() >= FEWEST_FALLS and (whole >= parts).all()
    return bool(len(whole) >= FEWEST_DATES and (steady or never_under))


def _totals_one_layer(whole: pd.Series, others: pd.DataFrame) -> bool:
    """Whether the others hold the same cases two or three times, as regions and districts do."""
    if others.shape[1] < FEWEST_NESTED or len(whole) < FEWEST_DATES:
        return False
    parts = others.sum(axis=1)
    # The last leaves out a second, smaller total, such as a country without its islands.
    layers = (parts / 2, parts / 3, parts - others[others.sum().idxmax()])
    counted = whole > 0
    return any(((x - whole).abs() <= SLACK * whole)[counted].mean() >= NEARLY_ALL for x in layers)


def is_plain_sum(counts: pd.DataFrame, label: str) -> bool:
    """Whether the others add up to this column of [date, label], or it is their unnamed total."""
    whole, others = _split(counts, label)
    share = _filled_share(whole, others)
    # Where the others are small, an unnamed row is the mainland and they are its islands.
    unnamed = label == "" and FILLED_IF_UNNAMED <= share <= 1
    return unnamed or (others.shape[1] > 1 and abs(share - 1) <= ROUNDING)


def may_be_total(counts: pd.DataFrame, label: str) -> bool:
    return _covers(*_split(counts, label), FILLED_OTHERWISE)


def is_total(counts: pd.DataFrame, label: str) -> bool:
    """Any one sign is enough. `label` is that of the largest column of [date, label]."""
    whole, others = _split(counts, label)
    return (
        vocabulary.names_a_total(label)
        or vocabulary.mentions_a_total(label)
        or is_plain_sum(counts, label)
        or (bool(CODE_FOR_ALL.fullmatch(label)) and _covers(whole, others, FILLED_IF_CODED))
        or (may_be_total(counts, label) and _follows(whole, others))
        or _totals_one_layer(whole, others)
    )
