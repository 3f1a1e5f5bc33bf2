"""How much of the newest reports has come in?"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from sihc.compiling import Array

SMALLEST_VARIANCE = 1e-4  # A direction that moves a report by under 1% is not worth an unknown.


@dataclass(frozen=True)
class Completeness:
    """A normal prior for the log of reported over final counts, in the newest regular reports.

    Each tuple has one value for each of those reports, the oldest first.
    """

    log_share: tuple[float, ...] = ()
    sd: tuple[float, ...] = ()
    persistence: float = 1.0  # Days over which two reports' errors lose all but 1/e of their link.

    def __len__(self) -> int:
        return len(self.log_share)

    def times(self, other: "Completeness") -> "Completeness":
        """The share that is in, when two independent causes each hold some back."""
        if not len(self):
            return other
        count = max(len(self), len(other))
        logs, sds = zip(
            *(np.pad([x.log_share, x.sd], ((0, 0), (count - len(x), 0))) for x in (self, other)),
            strict=True,
        )
        log_share, sd = np.add(*logs).tolist(), np.hypot(*sds).tolist()
        return Completeness(tuple(log_share), tuple(sd), other.persistence)

    def newest(self, regular: pd.DataFrame) -> pd.DataFrame:
        """The rows of the regular reports that this describes."""
        return regular.tail(len(self))

    def factor(self, regular: pd.DataFrame) -> Array:
        """[report, weight], such that standard normal weights give the prior's covariance."""
        days = self.newest(regular)["date"].to_numpy().astype("M8[D]").astype(float)
        link = np.exp(-np.abs(np.subtract.outer(days, days)) / self.persistence)
        variances, vectors = np.linalg.eigh(np.outer(self.sd, self.sd) * link)
        kept = variances > SMALLEST_VARIANCE
        return vectors[:, kept] * np.sqrt(variances[kept])
