"""The expected numbers: how far each may stray by chance, and which of a run's stray further.

Over n seeds, a number has a mean, and a standard deviation that is its Monte Carlo error. If that
error is normal, a new run's distance from the mean, over error * sqrt(1 + 1 / n), has Student's t
distribution with n - 1 degrees of freedom. We share one small chance of a false alarm equally among
all the numbers (Bonferroni's bound), which holds however they are correlated.
"""

from pathlib import Path

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from sihc.errors import InputError
from sihc.paper.check.numbers import DATE, NAME, UNCONVERGED

FILE = Path("data/processed/expected.csv")  # From the root of the checkout.
# For a whole run. We promise under 1 in 1,000, and keep the rest for tails that are not normal.
FALSE_ALARM = 1e-4
# Extremes and diagnostics of chains that have not mixed are skewed, with one long tail.
UNCONVERGED_WIDENING = 2.0
# Processors round differently, even where nothing is random. This share of a number is its least error.
LEAST_RELATIVE_ERROR = 1e-5
_BOUNDS = ["expected", "lowest", "highest"]


def from_seeds(runs: list[pd.DataFrame]) -> pd.DataFrame:
    """The expected numbers, from many runs of a correct program.

    Parameters
    ----------
    runs
        For each seed, the tables of `numbers.py`, with a further column `notebook`.

    Returns
    -------
    One row for each number: notebook, result, row, column, kind, expected, error, lowest, highest
    and seeds. A run's value must lie from `lowest` to `highest`.
    """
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


def _written(value: float, kind: str, digits: int) -> str:
    if kind != DATE:
        return f"{value:.{digits}g}"
    return "never" if np.isinf(value) else f"{pd.Timestamp(int(value), unit='D'):%Y-%m-%d}"


def _read(text: str, kind: str) -> float:
    if kind != DATE:
        return float(text)
    return np.inf if text == "never" else (pd.Timestamp(text) - pd.Timestamp(0)).days


def to_csv(expected: pd.DataFrame) -> str:
    """The table of `from_seeds` as the text of a CSV file, with its dates spelt out."""
    texts = {
        name: [_written(*pair, 7) for pair in zip(expected[name], expected["kind"], strict=True)]
        for name in _BOUNDS
    }
    return expected.assign(**texts).to_csv(index=False, float_format="%.2g", lineterminator="\n")


def read_csv(path: Path) -> pd.DataFrame:
    """The table of `from_seeds`, from the file at `path` that holds the text of `to_csv`."""
    try:
        table = pd.read_csv(path, dtype=dict.fromkeys([*NAME, *_BOUNDS], str), na_filter=False)
        values = {
            name: [_read(*pair) for pair in zip(table[name], table["kind"], strict=True)]
            for name in _BOUNDS
        }
        return table.assign(**values, error=pd.to_numeric(table["error"]))
    except (OSError, KeyError, ValueError) as error:
        raise InputError(
            f"Cannot read the expected numbers in {path} ({error}). Restore that file with git."
        ) from error


def differences(found: pd.DataFrame, expected: pd.DataFrame) -> pd.DataFrame:
    """The numbers of a run that are not as expected.

    Parameters
    ----------
    found
        The run's numbers, as the tables of `numbers.py`.
    expected
        The rows of the expected numbers that the run should have.

    Returns
    -------
    Columns result, row, column and `finding`, a phrase. Those furthest out come first, and last
    those that only one of the two tables has.
    """
    both = found[[*NAME, "value"]].merge(expected, how="outer", on=NAME)
    both = both[~both["value"].between(both["lowest"], both["highest"])]
    distance = (both["value"] - both["expected"]).abs() / (both["highest"] - both["lowest"])
    both = both.loc[distance.sort_values(ascending=False, kind="stable").index]
    return both[NAME].assign(finding=[_finding(row) for _, row in both.iterrows()])


def _finding(number: pd.Series) -> str:
    if pd.isna(number["value"]):
        return "is missing"
    if pd.isna(number["expected"]):
        return "has no expected value"
    value, lowest, highest = (
        _written(number[name], number["kind"], 6) for name in ("value", "lowest", "highest")
    )
    return f"is {value}, and should be {lowest}" + (f" to {highest}" if highest != lowest else "")


def describe(differing: pd.DataFrame) -> list[str]:
    """A clause for each row of the table that `differences` gives."""
    return [f"{x.result} ({x.row}): {x.column} {x.finding}" for x in differing.itertuples()]
