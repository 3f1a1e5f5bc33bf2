"""New cases between reports, and what is irregular about them."""

import numpy as np
import pandas as pd

from sihc_ext.series.stops import JUDGED_DAYS, SILENT_LEVEL, SILENT_RUN_CASES, last_report

WEEKLY_DAYS = 6
STRAGGLER_SHARE = 0.005
BACKLOG_FACTOR = 4.0
BACKLOG_LEAST = 30
LONGEST_BACKLOG_DAYS = 4  # Over which one backlog can be spread.
LONG_SILENCE_DAYS = 10


def _silent_days(days: np.ndarray, totals: np.ndarray) -> np.ndarray:
    """Rows that repeat the previous total when that can only mean that no report was made."""
    flat = np.append(False, np.diff(totals) == 0)
    rising = np.cumsum(np.append(0, np.maximum(np.diff(totals), 0)))
    silent = np.zeros(len(days), dtype=bool)
    edges = np.flatnonzero(np.diff(flat, append=False, prepend=False))
    for first, after in zip(edges[::2], edges[1::2], strict=True):
        if after == len(days):
            break  # `last_report` judges the last run.
        began, ended = days[first - 1], days[after - 1]
        # The quieter side decides, so that one late backlog cannot hide true zeros before it.
        sides = [(max(began - 7, days[0]), began), (ended, min(ended + 7, days[-1]))]
        rates = [np.ptp(np.interp(side, days, rising)) / 7 for side in sides if side[1] > side[0]]
        level = min(rates, default=0.0) if totals[first] else 0.0
        due = level * min(ended - began, JUDGED_DAYS)
        silent[first:after] = level >= SILENT_LEVEL or due >= SILENT_RUN_CASES
    silent[last_report(days, totals) + 1 :] = True
    return silent


def _stragglers(days: np.ndarray, totals: np.ndarray) -> np.ndarray:
    """The indices of tiny reports just after a weekly one. They are additions, not a day's count."""
    gaps, cases = np.diff(days), np.diff(totals)
    tiny = (cases[1:] > 0) & (cases[1:] < STRAGGLER_SHARE * cases[:-1])
    return 2 + np.flatnonzero(tiny & (gaps[:-1] >= WEEKLY_DAYS))


def _rates(table: pd.DataFrame) -> pd.Series:
    return (table["cases"] / table["days"]).clip(lower=0)


def _usual_before(rate: pd.Series) -> pd.Series:
    return rate.shift(1).rolling(7, min_periods=1).quantile(0.75)


def towering(table: pd.DataFrame) -> pd.Series:
    """Whether each report is far above the seven on either side of it."""
    rate = _rates(table)
    usual = np.fmax(_usual_before(rate), _usual_before(rate[::-1]).sort_index())
    return (rate > BACKLOG_FACTOR * usual) & ((rate - usual) * table["days"] > BACKLOG_LEAST)


def _backlogs(table: pd.DataFrame) -> pd.Series:
    """Whether each report is a backlog. The newest never is, since its jump may yet last."""
    rate = _rates(table)
    # Seven weekly reports can span a whole wave, so a week must also be far above the two beside it.
    alone = rate > BACKLOG_FACTOR * np.fmax(rate.shift(1), rate.shift(-1))
    single = towering(table) & (alone | (table["days"] < WEEKLY_DAYS)) & rate.shift(-1).notna()
    return single | _spread_backlogs(table)


def _spread_backlogs(table: pd.DataFrame) -> pd.Series:
    """Runs of very high reports, which raise one another's baseline and so escape `towering`.

    Two later reports must show that the run has ended, since one could be a quiet Sunday.
    """
    rate, found = _rates(table), pd.Series(False, table.index)
    before, after = _usual_before(rate), _usual_before(rate[::-1]).sort_index()
    for length in range(2, LONGEST_BACKLOG_DAYS + 1):
        # Each value is for the run that ends on its row.
        run, days = rate.rolling(length), table["days"].rolling(length).sum()
        usual = np.maximum(before.shift(length - 1), after).where(rate.shift(-2).notna())
        ends = (run.mean() > BACKLOG_FACTOR * usual) & (run.min() > BACKLOG_FACTOR / 2 * usual)
        ends &= (run.min() - usual > BACKLOG_LEAST) & (days <= LONGEST_BACKLOG_DAYS)
        for back in range(length):
            found |= ends.shift(-back, fill_value=False)
    return found


def tabulate_reports(
    dates: pd.DatetimeIndex,
    totals: np.ndarray,
    unsure: pd.DatetimeIndex,
    absent: str | None,
    backlogs: pd.DatetimeIndex | None = None,
) -> pd.DataFrame:
    """One row for each report after the first: its `date`, its `cases`, the `days` that they
    cover, and its `kind`.

    A day without a report is counted into the next one. The kinds are "regular", "correction"
    (the total fell), "backlog" (far more than the reports around it) and "unsure" (see
    `CaseSeries.unsure`). Only regular reports say how many cases arose on the days they cover.
    """
    days = (dates - dates[0]).days.to_numpy()
    keep = np.full(len(days), True) if absent == "zero" else ~_silent_days(days, totals)
    keep[np.flatnonzero(keep)[_stragglers(days[keep], totals[keep])]] = False
    gaps, cases = np.diff(days[keep]), np.diff(totals[keep])
    table = pd.DataFrame({"date": dates[keep][1:], "days": gaps, "cases": cases})
    if absent == "unknown" and len(table):
        table["days"] = np.diff(np.flatnonzero(keep)) * np.diff(days).min()
    rate = _rates(table)
    # After a long silence, a report that is small for its days has not made up for them.
    is_long = table["days"] >= max(LONG_SILENCE_DAYS, 2 * table["days"].median())
    resumed = is_long & (rate < _usual_before(rate) / 3)
    kinds = {
        "correction": table["cases"] < 0,
        "unsure": table["date"].isin(unsure) | resumed,
        "backlog": _backlogs(table) if backlogs is None else table["date"].isin(backlogs),
    }
    return table.assign(kind=np.select(list(kinds.values()), list(kinds), "regular"))
