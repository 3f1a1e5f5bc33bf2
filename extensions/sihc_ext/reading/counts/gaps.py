"""Days without a count: were they zeros, are they unknown, or does the next count hold them?"""

import pandas as pd

from sihc.counts import DAY
from sihc_ext.reading.context import Reading
from sihc_ext.reading.options import settle

RECENT = 84 * DAY  # A little more than a fit uses by default.
FEW_CASES = 7  # Under this many a day, a true zero is no surprise.
# Gaps suggest omitted zeros if there are several, in a tenth of the reports. One fewer will do
# beside counts so small that zeros are due.
SEVERAL_GAPS, GAP_SHARE, NEARLY_ZERO = 4, 0.1, 2
MONTH_DAYS = (28, 31)
WEEKEND_GAP = 3  # Days, from Friday to Monday.


def _gaps(dates: pd.Index) -> pd.Series:
    return dates.to_series().diff().dt.days


def step_of(dates: pd.Index) -> int:
    """7 for a weekly file, and otherwise 1."""
    gaps = _gaps(dates).dropna()
    return 7 if len(gaps) > 1 and (gaps % 7 == 0).all() else 1


def every_date(dates: pd.Index, last: pd.Timestamp | None = None) -> pd.DatetimeIndex:
    return pd.date_range(dates[0], last or dates[-1], freq=f"{step_of(dates)}D", unit="s")


def _after_odd_gap(dates: pd.Index) -> pd.Series:
    """After a customary gap, such as a week or a weekend, a count includes the days before it.

    After any other, nobody can tell.
    """
    gaps = _gaps(dates)
    usual = gaps.groupby([gaps, dates.day_of_week]).transform("size")
    weeks = (dates[-1] - dates[0]).days / 7
    customary = usual >= max(weeks / 2, 2)  # It recurs, in at least every other week.
    return (gaps > 1) & ~customary & (gaps != 7)


def with_quiet_days(new: pd.Series) -> pd.Series:
    """A table that leaves out its zero rows leaves out a whole day, where cases are few."""
    days = every_date(new.index)
    quiet = _after_odd_gap(new.index) & (new.rolling(7, min_periods=1).median() < FEW_CASES)
    kept = quiet.reindex(days, method="bfill") | days.isin(new.index)
    return new.reindex(days[kept], fill_value=0.0)


def _seems_to_omit_zeros(new: pd.Series, odd: pd.Series, reading: Reading) -> bool:
    dates = reading.until_end(new.index)
    recent = dates[dates > dates[-1] - RECENT * min(step_of(dates), 2)]
    gaps = odd[recent].sum()
    zeros_due = gaps >= SEVERAL_GAPS - 1 and new[recent].min() <= NEARLY_ZERO
    many = zeros_due or gaps >= max(SEVERAL_GAPS, GAP_SHARE * len(recent))
    return bool(many and (new != 0).all())


def unsure_after_gaps(new: pd.Series, reading: Reading) -> pd.Index:
    """The dates whose new counts may or may not include the absent days before them."""
    dates = new.index
    if reading.options.absent:
        return dates[:0]
    odd, gaps = _after_odd_gap(dates), _gaps(dates)
    customary = (gaps > step_of(dates)) & ~odd
    if customary.any():
        weekend = (gaps[customary] <= WEEKEND_GAP) & (dates[customary].day_of_week == 0)
        reading.note(
            "customary_gaps",
            "Weekends are absent, so Monday's count is taken to include the weekend. If it is "
            "only Monday's own, use --absent unknown."
            if weekend.sum() > (~weekend).sum()
            else "Some days are regularly absent, and the next count is taken to include them. "
            "--absent overrides this.",
            "absent",
        )
    if len(dates) > 2 and gaps.dropna().between(*MONTH_DAYS).all():
        reading.doubt(
            "monthly",
            "The counts are a month apart. If each is the total of the month up to its date: "
            + settle("absent", "included"),
            "absent",
        )
    elif _seems_to_omit_zeros(new, odd, reading):
        reading.doubt(
            "zeros_omitted",
            f"The counts have {odd.sum()} irregular gaps and no zero, so days without cases may "
            f"have been left out. They were taken as unknown, not as zeros. {settle('absent')}",
            "absent",
        )
    elif odd.any():
        reading.note(
            "irregular_gaps",
            "Absent days are taken as unknown, and the count after each such gap is not relied "
            "on, since it may include them. --absent overrides this.",
            "absent",
        )
    return dates[odd]


def note_gaps_in_totals(dates: pd.Index, reading: Reading) -> None:
    if not reading.options.absent and (_gaps(dates) > step_of(dates)).any():
        reading.note(
            "gaps_in_totals",
            "The total after absent days is taken to include their cases. If they had none, use "
            "--absent zero.",
            "absent",
        )
