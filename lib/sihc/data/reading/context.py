"""What the steps of reading one file share."""

from dataclasses import dataclass, field, replace

import pandas as pd

from sihc.data.reading.options import Options
from sihc.data.series import as_date


@dataclass
class Reading:
    """The user's options, what is known of the file, and what there is to tell of it."""

    options: Options
    notes: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    delimiter: str = ","
    title: str = ""  # The name of the file and of its sheet.
    counts_days_from_1904: bool = False

    def trial(self) -> "Reading":
        """A copy whose notes and doubts are thrown away."""
        return replace(self, notes=[], doubts=[])

    def until_end(self, dates: pd.Index) -> pd.Index:
        """The dates that can bear on the answer. Trouble after --end is no doubt."""
        if self.options.end is None:
            return dates
        kept = dates[dates <= as_date(self.options.end, "end date")]
        return kept if len(kept) else dates  # Such an end is refused later.
