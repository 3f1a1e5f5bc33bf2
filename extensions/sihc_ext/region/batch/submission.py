"""A submission to a forecast hub: which regions go in it, and under which codes."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np
import pandas as pd

from sihc.compiling import Array
from sihc.counts import DAY
from sihc.errors import InputError
from sihc_ext.common.fit import Fit
from sihc_ext.common.jobs import Result
from sihc_ext.reading.many import Place, best_columns
from sihc_ext.reading.names import listing
from sihc_ext.reading.options import settle
from sihc_ext.region.answer.weekly_forecast import with_both_readings
from sihc_ext.region.batch.hub_tasks import Task
from sihc_ext.series.case_series import CaseSeries
from sihc_ext.series.concerns import WEEKS_MAY_START, Cost

# The doubts that a forecast's own width allows for, or that are only about the level.
SPANNED = {"misfit", "incomplete", "jump", "stale", "fewer tests"}
BOTH_READINGS = (
    "Its last counts are far from the model's, and may be an error or a real change, so its "
    "forecast is widened to span both."
)


def weekly_quantiles(fit: Fit, ends: list[str], levels: list[float]) -> Array:
    """Of the counts in the weeks that close on `ends`, [week, level]."""
    last = pd.to_datetime(ends)
    paths = fit.paths(last.max())
    weeks = [paths.on(day, "confirmed") - paths.on(day - 7 * DAY, "confirmed") for day in last]
    return np.quantile(with_both_readings(fit, np.maximum(weeks, 0).T), levels, axis=0).T


def caution_of(fit: Fit, task: Task) -> str | None:
    """What to say of a submitted forecast, which is nothing for a sound one. None leaves it out.

    No forecast spans a stuck chain, or a doubt about what the counts are. The paper's spans nothing.
    """
    doubts = {concern.kind for concern in fit.concerns if concern.cost == Cost.DATE}
    if doubts and not (doubts <= SPANNED and fit.model.name == "adaptive"):
        return None
    said = [
        BOTH_READINGS if x.kind == "misfit" else x.text for x in fit.concerns if x.kind in doubts
    ]
    if (end := fit.model.series.end) <= task.first_day - 8 * DAY:
        said.append(f"Its counts end on {end:%Y-%m-%d}, a week or more before the others'.")
    return " ".join(said)


def check_weeks_end(regions: Iterable[CaseSeries], task: Task) -> None:
    """Dates that may start their weeks would put every forecast in the round before its own."""
    hubs_day = pd.Timestamp(min(task.weeks.values())).day_name()
    for series in regions:
        unsure = any(concern.kind == WEEKS_MAY_START for concern in series.concerns)
        if unsure and series.end.day_name() != hubs_day:
            raise InputError(
                f"The file's dates are {series.end.day_name()}s, and the hub's weeks end on "
                f"{hubs_day}s. Whether the dates start or end their weeks decides the round. "
                + settle("dated_by")
            )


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
    best = best_columns(by_column)
    if len(best) > 1:
        raise InputError(
            f"The hub's location codes could be in {listing(best)} of the populations table, and "
            "those disagree. Remove all but the right one."
        )
    codes = by_column[best[0]]
    if len(codes) > len(set(codes.values())):
        raise InputError(
            f"Several regions have the same code in {best[0]!r} of the populations table. Add a "
            "column with each one's own location code in the hub."
        )
    return codes


def submission_of(
    task: Task,
    codes: Mapping[str, str],
    regions: pd.DataFrame,
    results: Mapping[str, Result],
    stopped: Mapping[str, pd.Timestamp],
) -> tuple[pd.DataFrame | None, list[str]]:
    """The rows, if there are any, and lines that say what they are and what was left out."""
    tables, lines, without_code = [], [], []
    for row in regions[regions["status"] != "unmatched"].itertuples():
        if row.region not in codes:
            without_code.append(row.name)
        elif row.region in stopped:
            lines.append(
                f"Left out of the submission: {row.name}. Its counts end on "
                f"{stopped[row.region]:%Y-%m-%d}, over two weeks before the round's first week."
            )
        elif (caution := results.get(row.region, {}).get("caution")) is None:
            lines.append(f"Left out of the submission: {row.name} ({row.status}). {row.message}")
        else:
            tables.append(task.rows(codes[row.region], results[row.region]["quantiles"]))
            lines += [f"Caution: {row.name} is in the submission. {caution}"] * bool(caution)
    if without_code:
        lines.append(f"Left out, as the hub has no code for them: {listing(without_code, 60)}.")
    if not tables:
        return None, [*lines, "No region is left, so there is no submission."]
    horizon, day = next(iter(task.weeks.items()))
    about = (
        f"The submission is {task.file_name}, with {len(tables):,} of the hub's locations. Its "
        f"horizon {horizon} is the week that ends on {day}."
    )
    return pd.concat(tables), [about, *task.notes, *lines]
