"""The last step of `make expected`, and the only code that writes the expected numbers.

    python -m sihc_ext.upkeep.make_expected FOLDER ...

Each FOLDER holds the numbers of one seed's notebooks.

Over n seeds, a number has a mean, and a standard deviation that is its Monte Carlo error. If that
error is normal, a new run's distance from the mean, over error * sqrt(1 + 1 / n), has Student's t
distribution with n - 1 degrees of freedom. We share one small chance of a false alarm equally among
all the numbers (Bonferroni's bound), which holds however they are correlated.
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from sihc.files import write_text
from sihc_paper.check import expected
from sihc_paper.check.numbers import DATE, NAME, UNCONVERGED
from sihc_paper.check.verdict import read_numbers
from sihc_paper.folders import ROOT

# For a whole run. We promise under 1 in 1,000, and keep the rest for tails that are not normal.
FALSE_ALARM = 1e-4
# Extremes and diagnostics of chains that have not mixed are skewed, with one long tail.
UNCONVERGED_WIDENING = 2.0
# Processors round differently, even where nothing is random. This share of a number is its least error.
LEAST_RELATIVE_ERROR = 1e-5
FEWEST_SEEDS = 10  # With fewer, the errors are so uncertain that the tolerances catch nothing.


def from_seeds(runs: list[pd.DataFrame]) -> pd.DataFrame:
    """The expected numbers, from each seed's tables of `numbers.py` with a further column `notebook`."""
    every = pd.concat(runs)
    is_date = every["kind"] == DATE
    every["unconverged"] = every["kind"] == UNCONVERGED
    key = ["notebook", *NAME]
    table = pd.concat([_of_estimates(every[~is_date], key), _of_dates(every[is_date], key)])
    order = every[key].drop_duplicates()
    columns = [*key, "kind", "expected", "error", "lowest", "highest", "seeds"]
    return order.merge(table.reset_index())[columns]


def _of_estimates(every: pd.DataFrame, key: list[str]) -> pd.DataFrame:
    table = every.groupby(key).agg(
        kind=("kind", "first"),
        expected=("value", "mean"),
        error=("value", "std"),
        step=("step", "max"),
        seeds=("value", "size"),
        unconverged=("unconverged", "any"),
    )
    # A count can be the same in every seed that we tried, and one more in the next.
    least = np.maximum(table["step"], LEAST_RELATIVE_ERROR * table["expected"].abs())
    errors = -stdtrit(table["seeds"] - 1, FALSE_ALARM / max(len(table), 1) / 2)
    tolerance = errors * np.sqrt(1 + 1 / table["seeds"]) * np.maximum(table["error"], least)
    tolerance *= np.where(table["unconverged"], UNCONVERGED_WIDENING, 1)
    return table.assign(
        kind=table["kind"].mask(table["unconverged"], UNCONVERGED),
        lowest=table["expected"] - tolerance,
        highest=table["expected"] + tolerance,
    )


def _of_dates(every: pd.DataFrame, key: list[str]) -> pd.DataFrame:
    """Any Monday is accepted that some seed gave, or found too close to call."""
    return every.groupby(key).agg(
        kind=("kind", "first"),
        expected=("value", lambda days: days.mode().iloc[0]),
        lowest=("earliest", "min"),
        highest=("latest", "max"),
        seeds=("value", "size"),
    )


def to_csv(table: pd.DataFrame) -> str:
    """The table of `from_seeds` as the text of a CSV file, with its dates spelt out."""
    texts = {
        name: [expected.written(*pair, 7) for pair in zip(table[name], table["kind"], strict=True)]
        for name in expected.BOUNDS
    }
    return table.assign(**texts).to_csv(index=False, float_format="%.2g", lineterminator="\n")


def main(folders: list[Path]) -> None:
    runs = [read_numbers(x, sorted(path.stem for path in x.glob("*.csv"))) for x in folders]
    table = from_seeds(runs)
    if len(rare := table[table["seeds"] < FEWEST_SEEDS]):
        first = rare.iloc[0]
        sys.exit(
            f"{first['result']} ({first['row']}) has only {first['seeds']} seeds, and needs "
            f"{FEWEST_SEEDS}. {expected.FILE} is as it was."
        )
    write_text(ROOT / expected.FILE, to_csv(table))
    print(f"{expected.FILE} has {len(table):,} numbers. Commit it, and say why they changed.")


if __name__ == "__main__":
    main([Path(folder) for folder in sys.argv[1:]])
