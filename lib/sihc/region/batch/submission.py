"""A submission to a forecast hub: which regions go in it, and under which codes."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from sihc.data.reading.many import Place
from sihc.data.reading.names import listing
from sihc.data.series import DAY
from sihc.errors import InputError
from sihc.posterior.fit import Fit
from sihc.region.batch.hub_tasks import Task
from sihc.support.compiling import Array
from sihc.support.jobs import Result


def weekly_quantiles(fit: Fit, ends: list[str], levels: list[float]) -> Array:
    """Of the counts in the weeks that close on `ends`, [week, level]."""
    last = pd.to_datetime(ends)
    paths = fit.paths(last.max())
    weeks = [paths.on(day, "confirmed") - paths.on(day - 7 * DAY, "confirmed") for day in last]
    return np.quantile(np.maximum(weeks, 0), levels, axis=1).T


def location_codes(places: Sequence[Place], task: Task) -> dict[str, str]:
    """Each region's code, all from the one column of the populations table that has most of them."""
    known = {code.lstrip("0"): code for code in task.locations}  # A spreadsheet may drop a 0.
    by_column: dict[str, dict[str, str]] = {}
    for place in places:
        for column, label in place.labels.items():
            if label and (code := known.get(label.lstrip("0"))):
                by_column.setdefault(column, {})[place.region] = code
    if not by_column:
        raise InputError(
            f"The populations table has none of the hub's location codes: {listing(task.locations)}."
        )
    found = {column: len(set(codes.values())) for column, codes in by_column.items()}
    best = [column for column, count in found.items() if count == max(found.values())]
    codes = by_column[best[0]]
    if any(by_column[column] != codes for column in best):
        raise InputError(
            f"The hub's location codes could be in {listing(best)} of the populations table, and "
            "those disagree. Remove all but the right one."
        )
    if len(codes) > found[best[0]]:
        raise InputError(
            f"Several regions have the same code in {best[0]!r} of the populations table. Add a "
            "column with each one's own location code in the hub."
        )
    return codes


def submission_of(
    task: Task, codes: Mapping[str, str], regions: pd.DataFrame, results: Mapping[str, Result]
) -> tuple[pd.DataFrame | None, list[str]]:
    """The rows, if there are any, and lines that say what they are and what was left out."""
    tables, lines, without_code = [], [], []
    for row in regions[regions["status"] != "unmatched"].itertuples():
        if row.region not in codes:
            without_code.append(row.name)
        elif row.status in ("doubtful", "failed"):
            lines.append(f"Left out of the submission: {row.name} ({row.status}). {row.message}")
        else:
            tables.append(task.rows(codes[row.region], results[row.region]["quantiles"]))
    if without_code:
        lines.append(f"Left out, as the hub has no code for them: {listing(without_code, 60)}.")
    if not tables:
        return None, [*lines, "No region is left, so there is no submission."]
    horizon, day = next(iter(task.weeks.items()))
    about = (
        f"The submission is {task.file_name}, with {len(tables):,} of the hub's locations. Its "
        f"horizon {horizon} is the week that ends on {day}."
    )
    return pd.concat(tables), [about, *lines]
