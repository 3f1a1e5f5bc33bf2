"""Score the level's beliefs on the tuning surveys, or learn their first group from them.

    python benchmarks/tune_level.py [learn | SETTING=VALUE,SETTING=VALUE ...]
    python benchmarks/tune_level.py evidence [SETTING=VALUE,SETTING=VALUE ...]

Those are the spring surveys, and the CDC rounds of the states in odd alphabetical places. Each is
predicted three ways: from cases, with deaths, and with deaths and tests. Never add another survey.
The search uses a normal stand-in for the posterior. The scores come from the level's own sampler.

`evidence` scores `WITH_EVIDENCE` as notebook 33 does, on those surveys and the tuning countries'.
"""

import sys
from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy import optimize, stats

from sihc.chains import Run
from sihc.dynamics import GENERATION_DAYS
from sihc.summaries import interval
from sihc.whitening import whiten
from sihc_ext.evaluation import level, surveys
from sihc_ext.region.level.beliefs import WITH_EVIDENCE, Beliefs
from sihc_ext.region.level.evidence import DAYS_TO_ANTIBODIES, ever_infected
from sihc_ext.region.level.history import History
from sihc_ext.region.level.sampling import sample_level
from sihc_ext.region.level.share import Share

# Each has a weak normal prior: its centre, its sd, and whether those are on the log scale.
LEARNT = {
    "missed": (0.5, 1, False),
    "missed_early": (2, 1, False),
    "early_days": (60, 0.5, True),
    "missed_with_tests": (0.5, 1, False),
    "missed_early_with_tests": (1, 1, False),
    "positivity_slope": (0.5, 0.3, False),
    "region_sd": (0.5, 0.3, True),
    "fatality_percent": (0.7, 0.3, True),
    "fatality_early": (0.3, 0.3, False),
    "fatality_early_sd": (0.5, 0.5, True),
    "fatality_early_days": (90, 0.3, True),
    "fatality_sd": (0.35, 0.3, True),
    "days_to_death": (16, 0.25, True),
}
WITHHELD: dict[str, dict[str, None]] = {
    "cases": {"deaths": None, "tests": None},
    "cases and deaths": {"tests": None},
    "cases, deaths and tests": {},
}
LONG_APART = 98  # Days, to see that an old survey gives a wide enough interval.
ROUND_WEIGHT = 0.15  # A state's rounds repeat one another, and all count as about two surveys.
RUN = Run(warmup=100, draws=300, progress=False, threads=1)


def beliefs_at(z: np.ndarray) -> Beliefs:
    return Beliefs(
        **{
            name: float(centre * np.exp(sd * x) if logged else centre + sd * x)
            for (name, (centre, sd, logged)), x in zip(LEARNT.items(), z, strict=True)
        }
    )


def by_stand_in(share: Share, weights: np.ndarray) -> tuple[float, float]:
    """The centre and the sd of the log of those infected."""
    mode, factor = whiten(share.target)
    m = share.multiplier(mode)
    sd = np.linalg.norm((weights * (m - 1)) @ share.basis @ factor) / (weights @ m)
    return np.log(weights @ m), sd


def by_sampler(share: Share, weights: np.ndarray) -> tuple[float, float]:
    logs = np.log(share.multiplier(sample_level(share, RUN)[0].draws) @ weights)
    return np.median(logs), logs.std()


def log_score(found: pd.DataFrame) -> float:
    """Higher is better. Its tails are heavy, since antibodies wane on some of the assays."""
    return found["weight"] @ stats.t.logpdf(found["miss"], 8, scale=found["sd"]) / len(WITHHELD)


def changed(beliefs: Beliefs, request: str) -> Beliefs:
    pairs = (setting.split("=") for setting in request.split(",") if setting)
    return replace(beliefs, **{name: float(value) for name, value in pairs})


def predicted(trial: level.Trial, beliefs: Beliefs) -> dict[str, np.ndarray]:
    """As `level.predicted`, without the case model."""
    history, given = History.of(trial.series), [trial.earlier] if trial.earlier else []
    share = Share.of(history, trial.population, GENERATION_DAYS, given, trial.fatality, beliefs)
    weights = ever_infected(history, len(history.dates) - 1 - DAYS_TO_ANTIBODIES, GENERATION_DAYS)
    infected = share.multiplier(sample_level(share, RUN)[0].draws) @ weights
    return interval(100 * infected.ravel() / trial.population)


def score_with_evidence(*requests: str) -> None:
    rounds = level.in_states(surveys.cdc_rounds().query("tuning"))
    abroad = list(level.given_a_survey(level.in_countries(tuning=True), level.DAYS_APART_ABROAD))
    studies = {
        "rounds": [*level.given_a_survey(rounds), *level.given_a_ratio(rounds)],
        "rounds, long apart": [*level.given_a_survey(rounds, LONG_APART)],
        "spring": [*level.given_a_ratio(level.in_states(surveys.spring_surveys()))],
        "countries": [*abroad, *level.given_its_ratio(abroad)],
    }
    for request in requests or [""]:
        beliefs = changed(WITH_EVIDENCE, request)
        found = {
            name: level.compared(trials, (predicted(trial, beliefs) for trial in trials))
            for name, trials in studies.items()
        }
        print(request, level.summarise(found).round(2).to_string(index=False), sep="\n")


def main(*requests: str) -> None:
    rounds = surveys.cdc_rounds().query("tuning").assign(weight=ROUND_WEIGHT, study="rounds")
    table = pd.concat([rounds, surveys.spring_surveys().assign(weight=0.5, study="spring")])
    cases = []
    for _, row in table.iterrows():
        series = surveys.us_series(row["region"]).between(end=row["date"])
        for kind, without in WITHHELD.items():
            cases.append((row, kind, History.of(replace(series, **without))))
    people = surveys.us_places()["population"]
    facts = pd.DataFrame(
        {
            "kind": kind,
            "study": row["study"],
            "weight": row["weight"],
            "survey_sd": surveys.as_survey(row).log_sd,
        }
        for row, kind, _ in cases
    )

    def misses(beliefs: Beliefs, estimate: Callable[..., tuple[float, float]]) -> pd.DataFrame:
        found = []
        for row, _, history in cases:
            share = Share.of(history, 1, GENERATION_DAYS, beliefs=beliefs)
            day = len(history.dates) - 1 - DAYS_TO_ANTIBODIES
            centre, sd = estimate(share, ever_infected(history, day, GENERATION_DAYS))
            found.append((centre - np.log(people[row["region"]] * row["estimate"] / 100), sd))
        miss, sd = np.array(found).T
        return facts.assign(miss=miss, sd=np.hypot(sd, facts["survey_sd"]))

    def loss(z: np.ndarray) -> float:
        return z @ z / 2 - log_score(misses(beliefs_at(z), by_stand_in))

    for request in requests or [""]:
        if request == "learn":
            options = {"maxiter": 12, "eps": 0.01}
            beliefs = beliefs_at(
                optimize.minimize(loss, np.zeros(len(LEARNT)), method="L-BFGS-B", options=options).x
            )
        else:
            beliefs = changed(Beliefs(), request)
        print({name: round(getattr(beliefs, name), 2) for name in LEARNT})
        found = misses(beliefs, by_sampler)
        print(f"{request} log score {log_score(found):.1f}")
        found = found.assign(
            off=found["miss"].abs(), covered=found["miss"].abs() < 1.96 * found["sd"]
        )
        summaries = {"miss": "median", "off": "median", "sd": "median", "covered": "mean"}
        print(found.groupby(["study", "kind"]).agg(summaries).round(2))


if __name__ == "__main__":
    if sys.argv[1:2] == ["evidence"]:
        score_with_evidence(*sys.argv[2:])
    else:
        main(*sys.argv[1:])
