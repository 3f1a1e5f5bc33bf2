"""All of a batch that comes before any fit: its regions' counts, its date, and a hub's round."""

from dataclasses import dataclass, field, replace
from os import PathLike
from pathlib import Path
from typing import Any

import joblib
import pandas as pd

from sihc.counts import DAY
from sihc.errors import InputError
from sihc.fitting import BATCH_RUN
from sihc_ext.common.jobs import in_parallel
from sihc_ext.reading.many import Place, find_places
from sihc_ext.reading.options import SETTINGS, Options
from sihc_ext.reading.reader import Source
from sihc_ext.region.answer.scenarios import check_outlook
from sihc_ext.region.batch.hub_tasks import Task, read_task
from sihc_ext.region.batch.submission import check_weeks_end, location_codes
from sihc_ext.region.fit import weeks_left_out, with_all_weeks
from sihc_ext.region.options import OUTLOOK, FitOptions
from sihc_ext.region.subject import disease_of
from sihc_ext.series.case_series import CaseSeries

TWO_WEEKS = 14 * DAY


@dataclass(frozen=True)
class Plan:
    """What a batch is to fit. The dictionaries are by region."""

    places: list[Place]  # Every region in the file.
    absent: list[str]  # In the populations table, but not in the file.
    series: dict[str, CaseSeries]
    unreadable: dict[str, str]  # Why each could not be read.
    options: dict[str, FitOptions]
    outlook: dict[str, Any]
    notes: set[str]
    forecast_start: pd.Timestamp  # The day after the current regions' counts, or a round's first.
    task: Task | None = None
    codes: dict[str, str] = field(default_factory=dict)  # The hub's.

    @property
    def stopped(self) -> dict[str, pd.Timestamp]:
        """The last report of each region that has none in the two weeks before the forecast."""
        last = {name: last_report(series) for name, series in self.series.items()}
        return {name: day for name, day in last.items() if day < self.forecast_start - TWO_WEEKS}


def last_report(series: CaseSeries) -> pd.Timestamp:
    """Rows that only repeat an old total can run on past this day."""
    return max(series.reports["date"], default=series.start)


def _current_end(regions: list[CaseSeries]) -> pd.Timestamp:
    """The commonest last date among the regions that still report, however few they are."""
    newest = max(map(last_report, regions))
    return pd.Series([x.end for x in regions if last_report(x) > newest - TWO_WEEKS]).mode().max()


def _read(place: Place) -> tuple[str, CaseSeries | str]:
    try:
        return place.region, place.read()
    except MemoryError:
        raise
    except Exception as error:  # One region's failure must not stop the others.
        return place.region, str(error) if isinstance(error, InputError) else repr(error)


def plan_batch(
    source: Source,
    populations: Source,
    hub: str | PathLike[str] | None = None,
    team_model: str | None = None,
    horizon_one_days: int | None = None,
    **options: Any,
) -> Plan:
    """Read and check the inputs of `fit_many`, whose arguments these are."""
    if (hub is None) != (team_model is None):
        raise InputError("--hub and --team-model go together.")
    if hub is None and horizon_one_days is not None:
        raise InputError("--horizon-one-days is only for a --hub.")
    reading = Options(**{x: options.pop(x) for x in SETTINGS if x in options})
    outlook = {x: options.pop(x) for x in OUTLOOK if x in options}
    options.setdefault("draws", BATCH_RUN.draws)
    fitting = FitOptions(disease=reading.disease, **options)
    if fitting.surveys:
        raise InputError("A survey is of one region, so give it to sihc fit.")

    places, absent = find_places(source, populations, reading)
    matched = [place for place in places if pd.notna(place.population)]
    read = dict(in_parallel(map(joblib.delayed(_read), matched)))
    read = {place.region: read[place.region] for place in matched}  # In the file's order.
    series = {name: x for name, x in read.items() if isinstance(x, CaseSeries)}
    unreadable = {name: x for name, x in read.items() if isinstance(x, str)}
    if not series:
        why = next(iter(unreadable.values()), "None has a population.")
        raise InputError(f"No region could be read. {why}")
    own, notes = dict.fromkeys(series, fitting), set()
    if reading.start:
        own = {name: replace(fitting, **with_all_weeks(x, options)) for name, x in series.items()}
        notes = {note for x in series.values() for note in weeks_left_out(x, options)}
    end = _current_end(list(series.values()))
    check_outlook(end, outlook)
    plan = Plan(places, absent, series, unreadable, own, outlook, notes, end + DAY)
    if hub is None or team_model is None:
        return plan

    first = next(iter(series.values()))
    disease = disease_of(first, fitting)
    task = read_task(Path(hub), team_model, end, first.measure, disease, horizon_one_days)
    check_weeks_end(series.values(), task)
    codes = location_codes(matched, task)
    return replace(plan, forecast_start=task.first_day, task=task, codes=codes)
