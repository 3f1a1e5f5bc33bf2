"""Sub-regions that are missing on some dates. A large one must not quietly lower the total."""

import pandas as pd

from sihc_ext.reading.context import Reading
from sihc_ext.reading.counts.gaps import FEW_CASES
from sihc_ext.reading.names import FEW, listing

LARGE_SHARE = 0.05  # Losing less of the total than this hardly moves a trend.
SURELY_SOME = 10  # Usual cases. Higher than for a whole region, since many parts are tried.
SOME_IN_A_RUN = 2  # With this many usual cases, only a run of absent rows is too many zeros.
QUIETEST_DAY = 0.25  # Of the usual level. A part is expected to report at least this on a Sunday.
# A part that stands still has stopped only if it was a good share of the total, has been still for
# over a week, and should have had many cases by now.
STILL_SHARE, STILL_DATES, STILL_CASES = 0.2, 8, 50
BEFORE = 14  # Reports, which show a part's habit.
# It must also not have tapered off, and the rest must have gone on: shares of their earlier levels.
ABRUPT_SHARE, GOING_ON_SHARE = 0.5, 0.3


def _lost_share(counts: pd.DataFrame) -> pd.DataFrame:
    """For each absent count that cannot well be a zero, its usual share of the total."""
    absent = counts.isna()
    usual = counts.fillna(0).rolling(7, min_periods=1).median()
    total = counts.sum(axis=1).rolling(7, min_periods=1).median().clip(lower=1)
    level, share = usual.mask(absent).ffill(), usual.div(total, axis=0).mask(absent).ffill()
    # On a day when the others report little, such as a Sunday, a zero is less of a surprise.
    others = usual.mask(absent).sum(axis=1)
    activity = counts.sum(axis=1) / others.where(others > 0)
    level = level.mul(activity.clip(QUIETEST_DAY, 1).fillna(1), axis=0)
    run = absent.cumsum() - absent.cumsum().mask(absent).ffill()
    unlikely = (level >= SURELY_SOME) | ((level >= SOME_IN_A_RUN) & (level * run >= 2 * FEW_CASES))
    return share.where(absent & unlikely, 0.0)


def _doubt(names: list[str], last_whole: pd.Timestamp, how: str, reading: Reading) -> None:
    reading.doubt(
        "part_stopped",
        f"A large part of the region ({listing(names, FEW)}) {how} after {last_whole:%Y-%m-%d}, "
        f"which lowers the total. Settle it with --end {last_whole:%Y-%m-%d}, or with --absent "
        "zero if it truly had no cases.",
        "end",
    )


def _name(labels: pd.DataFrame, unit: str) -> str:
    texts = [text for text in labels.loc[unit] if text]
    return " ".join(([text for text in texts if not text[0].isdigit()] or texts)[:2])


def lacking_a_large_part(grid: pd.DataFrame, labels: pd.DataFrame, reading: Reading) -> pd.Index:
    """The dates of daily counts on which an absent row cannot be taken for a zero."""
    labels = labels.loc[grid.columns]
    # A province can be large though each of its age bands is small.
    views = [grid.T.groupby(labels[name]).sum(min_count=1).T for name in labels]
    views.append(grid.set_axis([_name(labels, unit) for unit in grid], axis=1))
    shares = [_lost_share(view) for view in views]
    lacking = pd.concat([x.sum(axis=1) for x in shares], axis=1).max(axis=1) > LARGE_SHARE
    dates = reading.until_end(grid.index)
    if lacking[dates[-1]] and not reading.options.absent:
        lost = next(x for one in shares if (x := one.loc[dates[-1]]).sum() > LARGE_SHARE)
        view = next(x for x in views if x.columns.equals(lost.index)).loc[dates]
        gone = view.loc[:, (lost > 0).to_numpy()]
        last_whole = min(gone.iloc[:, k].last_valid_index() for k in range(gone.shape[1]))
        _doubt(list(gone), last_whole, "has no rows", reading)
    return grid.index[lacking]


def doubt_stopped_parts(
    new: pd.DataFrame, absent: pd.DataFrame | None, labels: pd.DataFrame, reading: Reading
) -> None:
    """Doubt a total whose large parts end early, or stand still while the rest go on.

    `new` is [date, unit], and `absent` marks the running totals that were not given.
    """
    new = new.loc[reading.until_end(new.index)]
    if reading.options.absent == "zero" or new.shape[1] < 2:
        return
    total, stopped = new.sum(axis=1), {}
    for unit in new.columns[(new.iloc[-1] == 0) & (new > 0).any()]:
        last = new.index[new[unit] != 0][-1]
        before, after = new[unit][:last].tail(BEFORE), total[last:].iloc[1:]
        # One backlog, as in a row of unassigned cases, is no habit of reporting.
        habit = before.sum() - before.max() if len(before) > 1 else before.sum()
        share = habit / max(total[before.index].sum() - before.max(), 1)
        expected = habit / len(before) * len(after)
        if absent is not None and absent.loc[new.index[-1], unit]:
            stopped[unit] = (last, share if expected >= FEW_CASES else 0.0)
        elif len(after) >= STILL_DATES and expected >= STILL_CASES and share >= STILL_SHARE:
            rest = (total[before.index] - before).mean()
            abrupt = before.tail(BEFORE // 2).mean() > ABRUPT_SHARE * before.mean()
            if abrupt and after.head(BEFORE).mean() > GOING_ON_SHARE * rest > 0:
                stopped[unit] = (last, share)
    if sum(share for _, share in stopped.values()) > LARGE_SHARE:
        units = sorted((x for x in stopped if stopped[x][1] > 0), key=lambda x: -stopped[x][1])
        names = [_name(labels, unit) for unit in units]
        _doubt(names, min(stopped[x][0] for x in units), "reports no new cases", reading)
