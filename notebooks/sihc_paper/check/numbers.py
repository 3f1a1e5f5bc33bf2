"""A notebook's results as a list of named numbers, to compare with the expected ones.

Each function gives a table with one row for each number, and these columns:

    result, row, column    its name: the table or figure, and its place there
    kind                   CONVERGED, UNCONVERGED or DATE
    value                  for a date, the days since 1970, and infinity for "never"
    step                   the least by which it can change, if it is a count or a share of draws
    earliest, latest       for a date, the others that Monte Carlo error could have given
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from sihc.summaries import LEVELS

CONVERGED, UNCONVERGED, DATE = "converged", "unconverged", "date"
NAME = ["result", "row", "column"]
_COLUMNS = [*NAME, "kind", "value", "step", "earliest", "latest"]
# The columns that can say what a row of a table is about.
_LABELS = """version setting state places scenario period parameter quantity outcome rate
compartment reopen date week weeks day"""
_DAYS_BETWEEN_POINTS = 14


def _row_names(table: pd.DataFrame, labels: Sequence[str]) -> list[str]:
    def text(value: object) -> str:
        return f"{value:%Y-%m-%d}" if isinstance(value, pd.Timestamp) else str(value)

    rows = table[list(labels)].to_numpy(dtype=object)
    names = [", ".join(text(x) for x in row if not pd.isna(x)) for row in rows]
    if len(set(names)) < len(names):
        raise ValueError(f"The columns {list(labels)} do not tell this table's rows apart.")
    return names


def estimates(
    result: str,
    table: pd.DataFrame,
    columns: Sequence[str] = tuple(LEVELS),
    step: float = 0.0,
    converged: bool | pd.Series = True,
    by: Sequence[str] | None = None,
) -> pd.DataFrame:
    """The numbers in some `columns` of the table or figure named `result`. Empty cells are left out.

    `converged` is for all the rows or for each. `by` names the rows, if the usual columns do not.
    """
    rows = _row_names(table, by or [name for name in _LABELS.split() if name in table])
    shared = {"result": result, "row": rows, "step": step}
    shared["kind"] = np.where(np.broadcast_to(converged, len(table)), CONVERGED, UNCONVERGED)
    found = pd.concat(
        pd.DataFrame(shared | {"column": name, "value": table[name].to_numpy(dtype=float)})
        for name in columns
    )
    return found.dropna(subset="value").reindex(columns=_COLUMNS)


def points(
    result: str, curves: pd.DataFrame, since: str | None = None, step: float = 0.0
) -> pd.DataFrame:
    """The numbers on a figure's curves and bands, every two weeks back from their last day."""
    chosen = (curves["date"].max() - curves["date"]).dt.days % _DAYS_BETWEEN_POINTS == 0
    if since is not None:
        chosen &= curves["date"] >= since
    return estimates(result, curves[chosen], step=step)


def dates(result: str, table: pd.DataFrame, column: str = "date") -> pd.DataFrame:
    """The dates in one column of a table. `column`_earliest and `column`_latest bound each one."""

    def days(name: str) -> np.ndarray:
        elapsed = (table[name] - pd.Timestamp(0)).dt.days
        return elapsed.astype(float).fillna(np.inf).to_numpy()

    rows = _row_names(table, [name for name in ("setting", "state") if name in table])
    values = {"value": days(column)} | {x: days(f"{column}_{x}") for x in ("earliest", "latest")}
    named = {"result": result, "row": rows, "column": column, "kind": DATE, "step": 0.0}
    return pd.DataFrame(named | values)[_COLUMNS]
