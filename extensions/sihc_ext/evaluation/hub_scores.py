"""The COVID-19 Forecast Hub's scores on the 4,692 forecasts of the backtest, for comparison only.

They are averages of reports/score_case_all.rda in github.com/reichlab/covid19-forecast-evals, at
commit d4a51c72. The Hub's truth was Johns Hopkins' data, and its baseline's mean WIS was 3,622.
"""

from typing import NamedTuple

BASELINE_WIS = (1854, 3086, 4205, 5341)  # One to four weeks ahead.


class HubScore(NamedTuple):
    wis: tuple[int, int, int, int]
    coverage_95: float

    @property
    def relative_wis(self) -> float:
        return sum(self.wis) / sum(BASELINE_WIS)

    @property
    def by_horizon(self) -> list[float]:
        return [own / base for own, base in zip(self.wis, BASELINE_WIS, strict=True)]


HUB_SCORES = {
    "Hub ensemble": HubScore((1451, 2468, 3471, 4604), 0.73),
    "Best Hub entry": HubScore((1186, 2005, 2755, 3557), 0.95),  # LNQ-ens1.
}

# Mean WIS and 95% coverage on the 17 dates whose files `real_time_cases.py` reads.
REAL_TIME_2020 = {
    "The Hub's baseline": (2971.0, 0.64),
    "The Hub's ensemble": (2697.0, 0.67),
    "The Hub's best entry, LNQ-ens1": (1863.0, 0.94),
}
# Mean WIS of the CDC hubs' baseline and ensemble, on the 2025-26 rounds of `real_time.py`. They are
# of the submissions to CDCgov/covid19-forecast-hub and CDCgov/rsv-forecast-hub on GitHub.
ADMISSIONS_2025 = {"covid": (19.14, 14.70), "rsv": (20.08, 16.32)}
# WIS over the uncorrected error, from github.com/dwolffram/hospitalization-nowcast-hub-evaluation.
NOWCAST_HUB_ENSEMBLE = 0.074
