"""The options of `sihc.fit`, checked once, for one region or for many."""

from dataclasses import dataclass
from typing import Any

from sihc.data.series import Date
from sihc.errors import InputError
from sihc.models.dynamics import GENERATION_DAYS
from sihc.posterior.run import TARGET_ACCEPTANCE
from sihc.region.checks import check_within
from sihc.region.level.surveys import Survey

# Days. COVID-19 has the paper's. The others are mean serial intervals from Vink et al.
# (doi:10.1093/aje/kwu209), with influenza's between those of H3N2 and H1N1.
GENERATION_TIMES = {"covid": GENERATION_DAYS, "flu": 2.5, "rsv": 7.5}
SEED_DIGITS = 1000  # Python refuses to write far longer numbers as text, as a saved fit must.
CHOICES = {
    "model": ("adaptive", "paper"),
    "level": ("evidence", "paper"),
    "signal": ("cases", "admissions"),
    "disease": (*GENERATION_TIMES, "other"),
}


@dataclass(frozen=True)
class FitOptions:
    """`sihc.fit` describes each one."""

    model: str = "adaptive"
    intervention: Date | None = None
    weeks: int | None = None
    serosurvey: Any = None
    prevalence: Any = None
    level: str | None = None
    fatality: float | None = None
    threshold: float | None = None
    generation_days: float | None = None
    incomplete_days: int | None = None
    signal: str | None = None
    disease: str | None = None
    seed: int = 1
    draws: int = 1000
    target_acceptance: float = TARGET_ACCEPTANCE

    def __post_init__(self) -> None:
        for name, allowed in CHOICES.items():
            if (given := getattr(self, name)) not in allowed and (
                given is not None or name == "model"
            ):
                raise InputError(
                    f"The {name} must be {' or '.join(map(repr, allowed))}, not {given!r}."
                )
        if not 0 < self.target_acceptance < 1:
            raise InputError(
                f"target_acceptance must be between 0 and 1, not {self.target_acceptance}."
            )
        if isinstance(self.seed, int) and abs(self.seed) >= 10**SEED_DIGITS:
            raise InputError(f"The seed may have at most {SEED_DIGITS:,} digits.")
        check_within("threshold", self.threshold, 0.001, 100_000)
        check_within("fatality, in percent,", self.fatality, 0.001, 100)
        check_within("generation_days", self.generation_days, 1.5, 20)
        adaptive_only = (
            self.surveys,
            self.fatality,
            self.generation_days,
            self.disease,
            self.level == "evidence",
        )
        if self.model == "paper" and (self.weeks is not None or any(adaptive_only)):
            raise InputError(
                "Only the adaptive model takes a survey, weeks, a fatality ratio, a generation time, "
                "a disease or --level evidence."
            )

    @property
    def surveys(self) -> list[Survey]:
        return Survey.all_of("serosurvey", self.serosurvey) + Survey.all_of(
            "prevalence survey", self.prevalence
        )

    @property
    def is_covid(self) -> bool:
        return self.disease in (None, "covid")
