"""The expected numbers: how far each may stray by chance, and which of a run's stray further."""

from pathlib import Path

import numpy as np
import pandas as pd

from sihc.errors import InputError
from sihc_paper.check.numbers import DATE, NAME

FILE = Path("data/processed/expected.csv")  # From the root of the checkout.
BOUNDS = ["expected", "lowest", "highest"]


def written(value: float, kind: str, digits: int) -> str:
    if kind != DATE:
        return f"{value:.{digits}g}"
    return "never" if np.isinf(value) else f"{pd.Timestamp(int(value), unit='D'):%Y-%m-%d}"


def _read(text: str, kind: str) -> float:
    if kind != DATE:
        return float(text)
    return np.inf if text == "never" else (pd.Timestamp(text) - pd.Timestamp(0)).days


def read_csv(path: Path) -> pd.DataFrame:
    """The expected numbers, as `make expected` wrote them. A value must be from `lowest` to `highest`."""
    try:
        table = pd.read_csv(path, dtype=dict.fromkeys([*NAME, *BOUNDS], str), na_filter=False)
        values = {
            name: [_read(*pair) for pair in zip(table[name], table["kind"], strict=True)]
            for name in BOUNDS
        }
        return table.assign(**values, error=pd.to_numeric(table["error"]))
    except (OSError, KeyError, ValueError) as error:
        raise InputError(
            f"Cannot read the expected numbers in {path} ({error}). Restore that file with git."
        ) from error


def differences(found: pd.DataFrame, expected: pd.DataFrame) -> pd.DataFrame:
    """The numbers of a run that are not as expected, with a phrase for each in the column `finding`.

    Those furthest out come first, and last those that only one of the two tables has.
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
        written(number[name], number["kind"], 6) for name in ("value", "lowest", "highest")
    )
    return f"is {value}, and should be {lowest}" + (f" to {highest}" if highest != lowest else "")


def describe(differing: pd.DataFrame) -> list[str]:
    """A clause for each row of the table that `differences` gives."""
    return [f"{x.result} ({x.row}): {x.column} {x.finding}" for x in differing.itertuples()]
