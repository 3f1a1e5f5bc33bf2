"""The options of `sihc rt` and `sihc.estimate_rt`, besides the reader's."""

from dataclasses import dataclass
from typing import Any

from sihc.errors import InputError
from sihc_ext.common.options import check_choices, option, settings_of
from sihc_ext.reading.options import flag
from sihc_ext.region.options import SETTINGS as OF_A_FIT
from sihc_ext.region.options import FitOptions

_TABLE = "in their place, a table with the columns day and probability, or bare weights from day 0"


@dataclass(frozen=True)
class RtOptions:
    """Each option with its description."""

    generation_days: float | None = option("the mean generation time", "MEAN", type=float)
    generation_sd: float | None = option("its sd, in days", "SD", type=float)
    generation_table: Any = option(_TABLE, "FILE")
    delay_days: float | None = option(
        "the mean delay from infection to report; default: none", "MEAN", type=float
    )
    delay_sd: float | None = option("its sd, in days", "SD", type=float)
    delay_table: Any = option(_TABLE, "FILE")
    imported_column: str | None = option(
        "the column that counts or labels the cases that were infected elsewhere", "NAME"
    )
    imported_label: Any = option(
        "the label in it that means imported; repeatable", "LABEL", action="append"
    )
    imported_counts: str | None = option(
        "what a count of imports is", choices=("daily", "cumulative")
    )
    imports: str | None = option(
        "the counts of cases include the imports, or are of local cases alone",
        choices=("included", "separate"),
    )
    incomplete_days: int | None = option(**OF_A_FIT["incomplete_days"])
    seed: int = option(**OF_A_FIT["seed"], default=1)
    draws: int = option("the draws in each of the four chains; default: 500", "N", 500, type=int)
    target_acceptance: float = option(**OF_A_FIT["target_acceptance"], default=0.9)

    def __post_init__(self) -> None:
        shared = ("incomplete_days", "seed", "draws", "target_acceptance")
        FitOptions(**{name: getattr(self, name) for name in shared})  # It checks them.
        check_choices(self)
        for name in ("imported_label", "imported_counts", "imports"):
            if getattr(self, name) is not None and not self.imported_column:
                raise InputError(f"{flag(name)} needs --imported-column.")
        labels = () if self.imported_label is None else self.imported_label
        labels = labels if isinstance(labels, list | tuple | set) else [labels]
        object.__setattr__(self, "imported_label", tuple(str(x).strip() for x in labels))


SETTINGS = settings_of(RtOptions)
