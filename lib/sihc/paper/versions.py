"""The settings of the three versions of Tian et al. (doi:10.1101/2020.05.16.20103747)."""

from dataclasses import dataclass, replace

from sihc.data.states import END

BENCHMARK_STATE, BENCHMARK_DATE = "California", "2020-05-08"  # Its reopening sets the level.
HOLDOUT = ("2020-05-25", "2020-06-06")
MAY_MONDAYS = ("2020-05-11", "2020-05-18", "2020-05-25")
JUNE_MONDAYS = ("2020-06-01", "2020-06-08", "2020-06-15", "2020-06-22", "2020-06-29")


@dataclass(frozen=True)
class Version:
    name: str
    d: dict[str, int]  # For each state, the number of the day on which its order starts to act.
    end: str  # The last day of data.
    horizon: str
    mondays: tuple[str, ...]  # The rows of its table of I.
    reopenings: tuple[str, ...]
    reopened_states: tuple[str, ...]
    posterior: str  # The version whose posterior it shares.
    fixed_m: float | None = None
    depleted_rt: bool = False
    authors_files: bool = True  # Otherwise the Times' series of June 2020 stands in.

    @property
    def states(self) -> tuple[str, ...]:
        return tuple(self.d)


SEPTEMBER = Version(
    name="september",
    d={"New York": 8, "New Jersey": 9, "Connecticut": 8, "California": 7},
    end=END,
    horizon="2020-07-20",
    mondays=JUNE_MONDAYS,
    reopenings=JUNE_MONDAYS,
    reopened_states=("New York", "New Jersey", "Connecticut"),
    posterior="september",
)
# July has September's model, priors and data. Only the dates that it reports differ.
JULY = replace(SEPTEMBER, name="july", horizon="2020-07-11", mondays=MAY_MONDAYS + JUNE_MONDAYS)
MAY = Version(
    name="may",
    d={"New York": 7, "New Jersey": 8, "California": 6},
    end="2020-05-04",
    horizon="2020-07-11",
    mondays=MAY_MONDAYS + JUNE_MONDAYS[:3],
    reopenings=MAY_MONDAYS + JUNE_MONDAYS[:3],
    reopened_states=("New York", "New Jersey", "California"),
    posterior="may",
    fixed_m=28.0,
    depleted_rt=True,
    authors_files=False,
)
VERSIONS = {version.name: version for version in (SEPTEMBER, JULY, MAY)}
