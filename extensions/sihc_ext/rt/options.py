"""The options of `sihc rt` and `sihc.estimate_rt`, besides the reader's."""

from dataclasses import dataclass
from typing import Any

from sihc_ext.common.options import option, settings_of
from sihc_ext.region.options import SETTINGS as OF_A_FIT
from sihc_ext.region.options import FitOptions

_TABLE = "in their place, a table with the columns day and probability"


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
    imported_column: str | None = option("how many of the cases were infected elsewhere", "NAME")
    incomplete_days: int | None = option(**OF_A_FIT["incomplete_days"])
    seed: int = option(**OF_A_FIT["seed"], default=1)
    draws: int = option("the draws in each of the four chains; default: 500", "N", 500, type=int)
    target_acceptance: float = option(**OF_A_FIT["target_acceptance"], default=0.9)

    def __post_init__(self) -> None:
        shared = ("incomplete_days", "seed", "draws", "target_acceptance")
        FitOptions(**{name: getattr(self, name) for name in shared})  # It checks them.


SETTINGS = settings_of(RtOptions)
