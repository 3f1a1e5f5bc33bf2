"""Did the outbreak taper off, or did the reporting stop? Both end in a total that stands still."""

import numpy as np

SILENT_LEVEL = 7.0  # At this many cases a day, a true zero has a chance under 1 in 1,000.
SILENT_RUN_CASES = 14.0  # The same, for a run of zeros in a smaller place.
JUDGED_DAYS = 28  # Past this, more zeros say no more about why they began.
TAPERED = 0.4  # Cases have tapered once they are under this share of the recent peak fortnight.
FASTEST_WEEKLY_FALL = 0.2
STRAY_SHARE = 0.03  # A publisher that has stopped may still adjust its total a little.
RESUMED_WEEKS = 4  # Rises in this many of the last five weeks show that reporting has resumed.


def _expected_after(rising: np.ndarray, days: int) -> float:
    """The fewest cases to expect in the next `days` days. `rising` is the total on every day."""

    def cases(length: int, ago: int = 0) -> float:
        last = max(len(rising) - 1 - ago, 0)
        return rising[last] - rising[max(last - length, 0)]

    if cases(14) > TAPERED * max(cases(14, ago) for ago in range(57)):
        return cases(7) / 7 * days
    estimates = []
    for length in (7, 14):
        fall = cases(length) / max(cases(length, ago=length), 1)
        daily_fall = np.clip(fall ** (1 / length), FASTEST_WEEKLY_FALL ** (1 / 7), 1)
        ahead = length / 2 + np.arange(days)
        estimates.append(cases(length) / length * np.sum(daily_fall**ahead))
    return min(estimates)


def _resumed_on(rise_days: np.ndarray, last_day: int) -> int:
    """The day on which regular reports began again after a long silence, or else 0."""
    after_silence = rise_days[1:][np.diff(rise_days) > JUDGED_DAYS]
    if not len(after_silence):
        return 0
    weeks_ago = (last_day - rise_days[rise_days >= after_silence[-1]]) // 7
    regular = len(set(weeks_ago[weeks_ago <= RESUMED_WEEKS])) >= RESUMED_WEEKS
    return int(after_silence[-1]) if regular else 0


def last_report(days: np.ndarray, totals: np.ndarray) -> int:
    """The index of the last row that is a report, and not a repeat of an old total."""
    steps = np.maximum(np.diff(totals, prepend=totals[0]), 0)
    rises = np.flatnonzero(steps)
    if not len(rises):
        return len(days) - 1
    rising = np.interp(np.arange(days[-1] + 1), days, np.cumsum(steps))

    def at(offset: int) -> np.ndarray:
        return rising[np.clip(days[rises] + offset, 0, days[-1])]

    level, left = np.minimum(at(0) - at(-7), at(-7) - at(-14)) / 7, days[-1] - days[rises]
    collapsed = (level >= SILENT_LEVEL) & (left >= 14)
    collapsed &= at(14) - at(0) <= STRAY_SHARE * level * 14
    collapsed &= rising[-1] - at(0) <= STRAY_SHARE * level * left
    collapsed &= days[rises] >= _resumed_on(days[rises], days[-1])
    for row in (*rises[collapsed], rises[-1]):
        known, silence = rising[: days[row] + 1], min(days[-1] - days[row], JUDGED_DAYS)
        expected, seen = _expected_after(known, silence), rising[days[row] + silence] - known[-1]
        unlikely = expected >= SILENT_RUN_CASES or _expected_after(known, 1) >= SILENT_LEVEL
        if unlikely and seen <= STRAY_SHARE * expected:
            return int(row)
    return len(days) - 1
