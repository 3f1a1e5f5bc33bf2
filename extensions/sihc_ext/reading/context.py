"""What the stages share while they read one file."""

from dataclasses import dataclass, field, replace
from typing import Any

import pandas as pd

from sihc.counts import as_date
from sihc_ext.reading.options import Options
from sihc_ext.series.concerns import Concern, Cost


@dataclass
class Reading:
    """The user's options, what is known of the file, and the concerns found so far."""

    options: Options
    concerns: list[Concern] = field(default_factory=list)
    # What could make any later stage fail in a puzzling way. Every refusal ends with these.
    hints: list[str] = field(default_factory=list)
    delimiter: str = ","
    title: str = ""  # The name of the file and of its sheet.
    header_row: int = 0  # Its number, if the file has one.
    captions: tuple[str, ...] = ()  # The cells above the header.
    counts_days_from_1904: bool = False
    are_estimates: bool = False  # Whether counts may have decimals.
    is_one_of_several: bool = False  # Whether the column of counts will be added to others.

    def record(self, kind: str, text: str, option: str | None, cost: Cost) -> None:
        self.concerns.append(Concern(kind, text, option, cost))

    def note(self, kind: str, text: str, option: str | None = None) -> None:
        """Say how the file was understood. `option` is the Python name of one that overrides it."""
        self.record(kind, text, option, Cost.NOTHING)

    def doubt(self, kind: str, text: str, option: str) -> None:
        """Record a guess that could well be wrong, and so withholds the safe date.

        Only the first doubt of a kind is kept, since one fault often shows in several ways, as
        under both a place's name and its code.
        """
        if not self.doubted(kind):
            self.record(kind, text, option, Cost.DATE)

    def doubted(self, kind: str) -> bool:
        return any(one.kind == kind and one.cost == Cost.DATE for one in self.concerns)

    def assume(self, **options: Any) -> None:
        """Go on as if the user had given these options, because the file has settled them."""
        self.options = replace(self.options, **options)

    def trial(self) -> "Reading":
        """A copy with a list of concerns of its own, for work that the user need not hear of."""
        return replace(self, concerns=[])

    def until_end(self, dates: pd.Index) -> pd.Index:
        """The dates that can bear on the answer. A fault after --end raises no doubt."""
        if self.options.end is None:
            return dates
        kept = dates[dates <= as_date(self.options.end, "end date")]
        return kept if len(kept) else dates  # An --end before the data is refused later.
