"""The options of a fit. `sihc.fit`, `sihc.fit_many` and the commands all take them from here.

This module imports nothing slow, so that `sihc --help` is immediate.
"""

from dataclasses import dataclass
from numbers import Integral
from typing import Any

from sihc.errors import InputError
from sihc_ext.common.options import check_choices, check_number, option, settings_of
from sihc_ext.reading.options import SETTINGS as READING

SEED_DIGITS = 1000  # Python refuses to write far longer numbers as text, as a saved fit must.
LIMITS = {
    "draws": (4, 1_000_000),
    "weeks": (3, 52),
    "incomplete_days": (0, 365),
    "threshold": (0.001, 100_000),
    "fatality": (0.001, 100),
    "generation_days": (1.5, 20),
    "generation_sd": (0.1, 20),
}
MODELS = ("adaptive", "paper")
OUTLOOK = ("until", "reopen", "reopen_days", "reopen_rt", "reopen_rise")  # Of `Answer.of`.
_SURVEY: dict[str, Any] = {
    "metavar": ("DATE", "ESTIMATE", "LOWER", "UPPER"),
    "nargs": 4,
    "action": "append",
}


def is_stated(model: Any) -> bool:
    """Whether a model is the user's own, as a file or a class."""
    return model.endswith(".py") if isinstance(model, str) else model is not None


@dataclass(frozen=True)
class FitOptions:
    """Each option with its description. They are checked once, for one region or for many."""

    model: str = option(
        "in the default, transmission follows the data; in the paper's, it falls once; one region "
        "also takes the file of a model of your own",
        "adaptive|paper|FILE.py",
        default="adaptive",
    )
    intervention: Any = option(
        "the day on which transmission began to fall, for the paper's model and any that uses p.d",
        "DATE",
    )
    weeks: int | None = option(
        "how many recent weeks to fit, at most 52; default: 10, or as far back as --start",
        "N",
        type=int,
    )
    serosurvey: Any = option(
        "one or more surveys of antibodies, each as (middle date, estimate, lower, upper) in "
        "percent of residents, with a 95% interval",
        **_SURVEY,
    )
    prevalence: Any = option("the same for surveys of PCR positivity in a random sample", **_SURVEY)
    level: str | None = option(
        "whether the share of infections that is confirmed is estimated, as by default, or is the "
        "paper's assumption, adjusted to any one serosurvey",
        choices=("evidence", "paper"),
    )
    fatality: float | None = option(
        "the percent of infections that end in a death that the file records; without it or a "
        "survey, the real level has only a lower bound",
        "PERCENT",
        type=float,
    )
    threshold: float | None = option(
        "the safe level of the infectious per 100,000, on the real level, which needs a survey or "
        "--fatality, or with --level paper on the paper's scale; default: 20 on the paper's scale",
        "PER_100K",
        type=float,
    )
    generation_days: float | None = option(
        "the mean generation time, for R(t); default: the disease's published one",
        "MEAN",
        type=float,
    )
    generation_sd: float | None = option(
        "its standard deviation; without it, R(t) spans sds of 30 to 70% of the mean that you give",
        "SD",
        type=float,
    )
    incomplete_days: int | None = option(
        "how many of the last days are incomplete, or 0 to believe the newest reports; default: "
        "judged from the file's revisions or from the shape of its counts",
        "N",
        type=int,
    )
    # The reader has these two as well, and the commands give them to it.
    signal: str | None = option(
        "what is counted, in place of what the series says", choices=READING["signal"]["choices"]
    )
    disease: str | None = option(
        "the disease, in place of what the series says; only COVID-19 has a level and a date",
        choices=READING["disease"]["choices"],
    )
    seed: int = option("the seed of the random numbers; default: 1", "N", 1, type=int)
    draws: int = option(
        "the draws in each of the four chains; default: 1000, or 400 in a batch",
        "N",
        1000,
        type=int,
    )
    target_acceptance: float = option(
        "between 0 and 1; a higher one takes smaller steps, and diverges less; default: 0.9",
        "P",
        0.9,
        type=float,
    )

    def __post_init__(self) -> None:
        if self.model not in MODELS:
            raise InputError(
                f"The model must be 'adaptive' or 'paper', not {self.model!r}. `sihc fit`, "
                "`sihc.fit` and a study also take a file whose name ends in .py."
            )
        check_choices(self)
        if not 0 < self.target_acceptance < 1:
            raise InputError(
                f"target_acceptance must be between 0 and 1, not {self.target_acceptance}."
            )
        if isinstance(self.seed, int) and abs(self.seed) >= 10**SEED_DIGITS:
            raise InputError(f"The seed may have at most {SEED_DIGITS:,} digits.")
        if not (isinstance(self.seed, Integral) and self.seed >= 0):
            raise InputError(f"seed must be a whole number, 0 or more, not {self.seed!r}.")
        if self.intervention is not None:
            from sihc.counts import as_date

            as_date(self.intervention, "intervention date")
        for name, limits in LIMITS.items():
            if (value := getattr(self, name)) is not None:
                check_number(name, value, *limits, whole=SETTINGS[name]["type"] is int)
        if self.generation_sd and not self.generation_days:
            raise InputError("--generation-sd needs the mean too. Give it with --generation-days.")
        if self.generation_sd:
            from sihc_ext.common.lags import gamma_lags

            gamma_lags("generation", self.generation_days, self.generation_sd, shortest=1)
        adaptive_only = (
            self.surveys,
            self.weeks is not None,
            self.fatality,
            self.generation_days,
            not self.is_covid,
            self.level == "evidence",
        )
        if self.model == "paper" and any(adaptive_only):
            raise InputError(
                "Only the adaptive model takes a survey, weeks, a fatality ratio, a generation time, "
                "a disease other than COVID-19 or --level evidence."
            )

    @property
    def surveys(self) -> list[Any]:
        """Each survey of either kind, as a checked `Survey`."""
        from sihc_ext.region.level.surveys import Survey

        antibodies = Survey.all_of("serosurvey", self.serosurvey)
        return antibodies + Survey.all_of("prevalence survey", self.prevalence)

    @property
    def has_evidence(self) -> bool:
        """Whether the real level can be estimated. Counts alone give it only a lower bound."""
        return bool(self.surveys or self.fatality)

    @property
    def is_covid(self) -> bool:
        return self.disease in (None, "covid")


SETTINGS = settings_of(FitOptions)
