"""What a hubverse forecast hub asks for, as its tasks.json says."""

import json
import re
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from sihc.counts import DAY
from sihc.errors import InputError
from sihc_ext.reading.names import listing
from sihc_ext.region.batch.horizons import days_to_horizon_one

# Hubs name their task ids freely. These are the names in use, the commonest first.
ROUND_IDS = ("reference_date", "origin_date", "forecast_date")
WEEK_END_IDS = ("target_end_date", "target_date")
# In this order, since admissions and deaths may be called cases too.
MEASURES = {"deaths": "death", "admissions": "hosp|admission", "cases": "case"}
DISEASES = {"covid": "covid|sars", "flu": "flu", "rsv": "rsv|syncytial"}
NOT_A_WEEKLY_COUNT = r"\b(peak|prop\w*|rate|percent\w*|cum\w*|day|daily|occupancy|icu|per 100\w*)\b"
WEEK = 7 * DAY
SHORT_NAME, LONGEST_NAME = 16, 21  # Each hub limits a team's or a model's name to one of these.


class Offer(NamedTuple):
    """One target of the hub that takes quantiles."""

    target: str
    words: str  # All that the hub calls it, in lower case.
    measure: str | None
    ids: dict[str, list[Any]]  # Each task id's allowed values, in the hub's order.
    round_id: str
    levels: list[float]


@dataclass(frozen=True)
class Task:
    file_name: str
    weeks: dict[int, str]  # Each horizon's last day.
    levels: list[float]
    locations: list[str]
    ids: dict[str, Any]  # The columns in order, each with its one value, or None if that varies.
    notes: tuple[str, ...] = ()

    @property
    def first_day(self) -> pd.Timestamp:
        """Of the round's first week."""
        return pd.Timestamp(min(self.weeks.values())) - 6 * DAY

    def rows(self, location: str, quantiles: list[list[float]]) -> pd.DataFrame:
        rows = []
        for (horizon, day), values in zip(self.weeks.items(), quantiles, strict=True):
            own = {"horizon": horizon, "location": location} | dict.fromkeys(WEEK_END_IDS, day)
            ids = {name: own.get(name, value) for name, value in self.ids.items()}
            rows += [
                ids | {"output_type": "quantile", "output_type_id": level, "value": round(value)}
                for level, value in zip(self.levels, values, strict=True)
            ]
        return pd.DataFrame(rows)


def _allowed(choices: dict[str, Any]) -> list[Any]:
    return [*(choices.get("required") or ()), *(choices.get("optional") or ())]


def _offers_of(task: dict[str, Any], named_round_id: str | None) -> list[Offer]:
    ids = {name: _allowed(choices) for name, choices in task["task_ids"].items()}
    round_id = next((x for x in (named_round_id, *ROUND_IDS) if x in ids), None)
    if not (
        round_id and ids[round_id] and ids.get("horizon") and "quantile" in task["output_type"]
    ):
        return []
    ids[round_id] = [date.fromisoformat(day).isoformat() for day in ids[round_id]]
    levels = sorted(_allowed(task["output_type"]["quantile"]["output_type_id"]))
    about = {
        (one.get("target_keys") or {}).get("target", one.get("target_id")): one
        for one in task.get("target_metadata", ())
    }
    offers = []
    for target in ids.get("target") or about:  # A hub with one target may have no such column.
        said = [
            about.get(target, {}).get(x, "") for x in ("target_name", "target_units", "time_unit")
        ]
        texts = [text.lower().replace("_", " ") for text in (target, *said)]
        named = (x for text in texts for x, pattern in MEASURES.items() if re.search(pattern, text))
        offers.append(Offer(target, " ".join(texts), next(named, None), ids, round_id, levels))
    return offers


def _read_offers(path: Path) -> list[Offer]:
    try:
        rounds = json.loads(path.read_text(encoding="utf-8-sig"))["rounds"]
        offers = [
            offer
            for one in rounds
            for task in one["model_tasks"]
            for offer in _offers_of(task, one.get("round_id"))
        ]
    except (ValueError, KeyError, TypeError, AttributeError) as error:
        raise InputError(f"{path} is not a hub's tasks.json ({error!r}).") from None
    if not offers:
        raise InputError(
            f"{path} has no task that sihc can fill. It needs one of quantiles, with a horizon and "
            f"a round's date, such as {listing(list(ROUND_IDS))}."
        )
    return offers


def _suiting(offers: list[Offer], measure: str, disease: str | None) -> list[Offer]:
    """Those of the one target for these counts. A target that names no disease suits any."""
    weekly = [
        x for x in offers if x.measure == measure and not re.search(NOT_A_WEEKLY_COUNT, x.words)
    ]
    others = "|".join(pattern for name, pattern in DISEASES.items() if name != disease)
    suiting = [x for x in weekly if not (disease and re.search(others, x.words))]
    if len({x.target for x in suiting}) != 1:
        targets = listing(list(dict.fromkeys(x.target for x in offers)))
        option = "--disease" if weekly else "--signal"
        raise InputError(
            f"No one target of the hub is for these weekly {measure}. It has {targets}. Check {option}."
        )
    return suiting


def _week_ends(offer: Offer) -> list[str]:
    return next((offer.ids[x] for x in WEEK_END_IDS if offer.ids.get(x)), [])


def _weeks(offer: Offer, round_date: pd.Timestamp, horizon_one_days: int) -> dict[int, str]:
    """Each horizon's last day. Weeks that ended a week or more before the round are not forecasts."""
    ends = _week_ends(offer)
    days = {h: horizon_one_days + 7 * (h - 1) for h in sorted(offer.ids["horizon"])}
    weeks = {h: f"{round_date + n * DAY:%Y-%m-%d}" for h, n in days.items() if n > -7}
    return {h: day for h, day in weeks.items() if not ends or day in ends}


def _check_name(team_model: str) -> tuple[str, ...]:
    """Refuse a name that no hub takes, and give a note if only some do."""
    if not re.fullmatch(r"[A-Za-z0-9_+]+-[A-Za-z0-9_+]+", team_model):
        raise InputError(
            f"--team-model must be like team-model, in letters, digits, _ and +, not {team_model!r}."
        )
    longest = max(team_model.split("-"), key=len)
    told = f"{longest!r} has {len(longest)} characters, and"
    if len(longest) > LONGEST_NAME:
        raise InputError(f"--team-model: {told} hubs allow only {SHORT_NAME} or {LONGEST_NAME}.")
    return (f"Caution: {told} some hubs allow only {SHORT_NAME}.",) * (len(longest) > SHORT_NAME)


def _fixed_ids(offer: Offer, day: str) -> dict[str, Any]:
    fixed: dict[str, Any] = {offer.round_id: day, "target": offer.target}
    fixed |= dict.fromkeys(("horizon", "location", *WEEK_END_IDS))
    for name, values in offer.ids.items():
        if name not in fixed and len(values) > 1:
            raise InputError(
                f"The hub also wants a {name!r} for each forecast, one of {listing(values)}. Give "
                "--hub a copy of tasks.json that lists only the one that these counts are for."
            )
    return {name: fixed.get(name, next(iter(values), "NA")) for name, values in offer.ids.items()}


def read_task(
    path: Path,
    team_model: str,
    end: pd.Timestamp,
    measure: str,
    disease: str | None,
    horizon_one_days: int | None = None,
) -> Task:
    """The hub's round whose first week is the first that the data, which end on `end`, lack."""
    notes = _check_name(team_model)
    offers, week_after = _suiting(_read_offers(path), measure, disease), end + WEEK
    for offer in offers:
        rule = days_to_horizon_one(
            offer.target, offer.ids, offer.round_id, _week_ends(offer), horizon_one_days
        )
        for day in offer.ids[offer.round_id]:
            weeks = _weeks(offer, pd.Timestamp(day), rule)
            if weeks and end < pd.Timestamp(min(weeks.values())) <= week_after:
                locations = [str(code) for code in offer.ids.get("location", ())]
                name = f"{day}-{team_model}.csv"
                return Task(name, weeks, offer.levels, locations, _fixed_ids(offer, day), notes)
    days = sorted(day for offer in offers for day in offer.ids[offer.round_id])
    raise InputError(
        f"The data end on {end:%Y-%m-%d}, but the hub has no round on {week_after:%Y-%m-%d} or for "
        f"that week. Its rounds run from {days[0]} to {days[-1]}. Check --as-of and --end."
    )
