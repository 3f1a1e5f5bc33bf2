"""Score the admissions forecasts on rounds that are never reported: all published by July 2025.

    python benchmarks/tune_admissions.py [EVERY]

It takes every EVERY-th round. The settings are in `season.py` and `expected_growth.py`, under
`region/adaptive/`.
"""

import sys

import pandas as pd

from sihc_ext.evaluation import real_time

PUBLISHED_BY = "2025-07-31"
ROUNDS = {
    "covid": pd.date_range("2025-01-11", "2025-05-31", freq="7D"),
    "rsv": pd.date_range("2025-01-11", "2025-05-31", freq="7D"),
    "flu": pd.date_range("2023-10-21", "2024-04-27", freq="7D"),
}


def tuning_data(disease: str) -> pd.DataFrame:
    """The hubs added emergency visits in June 2025. Here each week's is known at the week's end."""
    table = real_time.published(disease).query("as_of <= @PUBLISHED_BY").sort_values("as_of")
    visits = table[table["visits"]].drop_duplicates(["location", "date"], keep="last")
    return pd.concat([table[~table["visits"]], visits.assign(as_of=visits["date"])])


def main(every: str = "1") -> None:
    scores = pd.concat(
        real_time.score_rounds(disease, rounds[:: int(every)], table=tuning_data(disease))
        for disease, rounds in ROUNDS.items()
    )
    means = scores.groupby("disease")[["wis", "baseline_wis", "coverage_50", "coverage_95"]].mean()
    print(means.assign(relative_wis=means["wis"] / means["baseline_wis"]).round(3))


if __name__ == "__main__":
    main(*sys.argv[1:])
