"""Read a study's file, and refuse a bad one by naming the key. docs/studies.md describes the keys."""

import hashlib
import math
import os
import tomllib
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from functools import partial
from inspect import signature
from numbers import Real
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from sihc.counts import as_date
from sihc.errors import InputError
from sihc.projection import HIGHEST_RT, PER, SHOCK_DAYS
from sihc.summaries import mondays
from sihc_ext.common.fading import REOPENED_RT
from sihc_ext.common.options import check_number
from sihc_ext.reading.reader import read_cases
from sihc_ext.stated import read_model
from sihc_ext.stated.files import EXAMPLES
from sihc_ext.stated.model import StatedModel
from sihc_ext.study import regions
from sihc_ext.study.record import PAPER, Statement, Study, changeable_priors, with_findings
from sihc_paper.data import to_fit, use_simulated_data
from sihc_paper.folders import ROOT, plain_name
from sihc_paper.outputs import STAGING
from sihc_paper.settings import SEPTEMBER, VERSIONS, Settings, after, day_number

OWNER = ".study"  # The file, in a study's folder, that says whose results those are.
KEYS = "regions benchmark start end horizon reopenings reopening threshold D_H cases invented"
KEYS += " model compare priors region"
FACTS = ("population", "intervention")  # The keys of a region's own table.
DEFAULT_MODEL = "drifting.py"
PROJECTED_DAYS = day_number(SEPTEMBER.horizon, SEPTEMBER.end) - 1
LONGEST_PROJECTION = 365
LONGEST_SHOCK, MOST_COMPARED = 365, 5
MOST_REOPENINGS = 12  # More would not be told apart in Figure 7.
Source = str | PathLike[str] | Mapping[str, Any] | None


def read_study(source: Source, region: str | None = None) -> Settings:
    """The settings of a study, with its counts. A bad key or a region that cannot be fitted is refused.

    `source` is the path of a TOML file, a mapping with a file's keys that changes the paper's, or
    a version of the paper ("september", "july" or "may"). With `region`, the settings are of that
    one alone, which may be any US state unless the study has counts of its own.
    """
    if source is None or (isinstance(source, str) and source in VERSIONS):
        settings = VERSIONS[source or SEPTEMBER.name]
        return settings if region is None else _of_one_state(settings, region)
    if isinstance(source, Mapping):
        benchmark = {"region": SEPTEMBER.benchmark, "date": SEPTEMBER.benchmark_date}
        paper = {"regions": list(SEPTEMBER.states), "benchmark": benchmark, "model": PAPER}
        return _study(paper | dict(source), Path.cwd() / "changed", region)
    path = _found(source, "study", Path.cwd())
    try:
        study = _study(tomllib.loads(path.read_text(encoding="utf-8-sig")), path, region)
    except (tomllib.TOMLDecodeError, UnicodeDecodeError) as error:
        raise InputError(f"{path.name} is not TOML in UTF-8: {error}") from None
    except InputError as error:
        raise InputError(f"{path.name}: {error}") from None
    return with_findings(study) if STAGING in os.environ else study


def _of_one_state(paper: Settings, region: str) -> Settings:
    if use_simulated_data():
        name = regions.matching(region, paper.states, "This study has no region")
    elif (name := regions.us_state(region)) not in paper.states:
        return _with_regions(paper, [name], [name], {}, {})
    return replace(paper, orders={name: paper.orders[name]})


def owner_of(file: Path) -> str:
    """The path of a study's file, from the top of the repository if it lies there."""
    file = file.resolve()
    return (file.relative_to(ROOT) if file.is_relative_to(ROOT) else file).as_posix()


def _folder_of(file: Path) -> Path:
    """That of its results. It has a digest of the path if another file of that name came first."""
    folder, owner = ROOT / "build" / "studies" / plain_name(file.stem), owner_of(file).encode()
    if (folder / OWNER).is_file() and (folder / OWNER).read_bytes() != owner:
        return folder.with_name(f"{folder.name}-{hashlib.sha256(owner).hexdigest()[:6]}")
    return folder


def _found(path: Any, key: str, beside: Path, *elsewhere: Path) -> Path:
    """A file in the folder `beside`, or else at the top of the repository, or `elsewhere`."""
    for folder in (beside, ROOT, *elsewhere):
        found = folder / Path(str(path)).expanduser()
        if isinstance(path, str | PathLike) and found.is_file():
            return found.absolute()
    raise InputError(f"{key}: there is no file {str(path)!r}.")


def _table(value: Any, key: str, allowed: Any, required: str = "") -> dict[str, Any]:
    """`value`, once it is known to be a table with only these keys. `key` ends in a dot, or is ""."""
    if not isinstance(value, Mapping):
        raise InputError(f"{key[:-1]} must be a table, with the keys {', '.join(allowed)}.")
    unknown = f"{key[:-1] or 'A study'} has no key"
    if key == "region.":  # Either of the two spellings may be the wrong one.
        unknown = "A table [region.NAME] has a name that regions lacks:"
    table = {regions.matching(name, allowed, unknown): x for name, x in value.items()}
    if missing := [name for name in required.split() if name not in table]:
        raise InputError(f"{key}{missing[0]} is required, and is missing.")
    return table


def _positive(value: Any, key: str, least: float = 0, most: float = 1e10) -> float:
    if isinstance(value, bool) or not (isinstance(value, Real) and least < float(value) <= most):
        raise InputError(
            f"{key} must be positive, above {least:g} and up to {most:g}, not {value!r}."
        )
    return float(value)


def _date(
    value: Any, key: str, first: str = "1900-01-01", last: str = "2200-01-01", of: str = ""
) -> str:
    """A date from `first` to `last`. `of` says in words which those are."""
    if not first <= (date := as_date(value, key).date().isoformat()) <= last:
        raise InputError(f"{key} is {date}, and must be from {first} to {last}{of and ': '}{of}.")
    return date


def _names(value: Any, of_the_us: bool) -> list[str]:
    is_list = isinstance(value, list | tuple) and len(value) > 0
    if not (is_list and all(isinstance(x, str) and x.strip() and x.isprintable() for x in value)):
        raise InputError('regions must be a list of names in quotes, such as ["Iowa", "Ohio"].')
    try:
        names = [regions.us_state(x) if of_the_us else " ".join(x.split()) for x in value]
    except InputError as error:
        raise InputError(f"regions: {error}") from None
    files = [plain_name(name).casefold() for name in names]
    if twice := [name for name, file in zip(names, files, strict=True) if files.count(file) > 1]:
        raise InputError(f"regions has {twice[0]!r} twice.")
    return names


def _cases(value: Any, folder: Path) -> dict[str, Any]:
    """A file's name, or a table of `file` and the options that an ambiguous one needs."""
    options = dict(value) if isinstance(value, Mapping) else {"file": value}
    source = _found(options.pop("file", ""), "cases", folder)
    allowed = set(signature(read_cases).parameters) - {"source", "region"}
    return {"source": source} | _table(options, "cases.", allowed)


def _priors(given: Any, model: Any) -> dict[str, tuple[float, float]]:
    """The two numbers of each prior that is given, for the paper's model or a stated one."""
    usual = changeable_priors(model)
    tables = _table(given, "priors.", usual)
    return {name: _prior(f"priors.{name}.", one, *usual[name]) for name, one in tables.items()}


def _prior(key: str, value: Any, usual: tuple[float, float], is_beta: bool) -> tuple[float, float]:
    """As `Priors` holds it. A spread of 0.05 is a factor of 1.05, as in the paper."""
    if is_beta:
        shapes = _table(value, key, ["a", "b"], required="a b")
        return _positive(shapes["a"], f"{key}a"), _positive(shapes["b"], f"{key}b")
    given = _table(value, key, ["median", "spread"], "median spread" * math.isinf(usual[1]))
    numbers = {part: _positive(x, key + part) for part, x in given.items()}
    sd = math.log(1 + numbers["spread"]) if "spread" in numbers else usual[1]
    return numbers.get("median", usual[0]), sd


def _period(keys: Mapping[str, Any], settings: Study, cases: dict[str, Any], region: str) -> Study:
    """With its dates. Those left out are the paper's, unless the user's counts are of other days."""
    start, end = SEPTEMBER.start, SEPTEMBER.end
    if cases and not {"start", "end"} <= set(keys):
        series = regions.counts_of(region, cases, end)
        if not series.start <= pd.Timestamp(start) < pd.Timestamp(end) <= series.end:
            start, end = series.start, series.end
    start = _date(keys.get("start", start), "start")
    end = _date(keys.get("end", end), "end", after(start, 1), of="after start")
    horizon = keys.get("horizon", after(end, PROJECTED_DAYS))
    limits = after(end, 15), after(end, LONGEST_PROJECTION)
    horizon = _date(horizon, "horizon", *limits, of="over two weeks after end, and within a year")
    # As in the paper: five Mondays, from a week after the data.
    rows = [str(x.date()) for x in mondays(pd.Timestamp(after(end, 6)), after(horizon, -1))[:5]]
    given = keys.get("reopenings", rows)
    given = given if isinstance(given, list | tuple) else [given]
    if not 0 < len(given) <= MOST_REOPENINGS:
        raise InputError(f"reopenings must have 1 to {MOST_REOPENINGS} dates, not {len(given)}.")
    limits = end, after(horizon, -1)
    reopenings = {_date(x, "reopenings", *limits, of="from end, and before horizon") for x in given}
    dates = {"start": start, "end": end, "horizon": horizon, "mondays": tuple(rows)}
    return replace(settings, **dates, reopenings=tuple(sorted(reopenings)))  # type: ignore[arg-type]


def _with_regions(
    settings: Any, names: list[str], wanted: list[str], given: Any, cases: dict[str, Any]
) -> Any:
    """The study with the `wanted` regions, each with the facts that `given` has or that are known of it."""
    tables, in_the_us = _table(given, "region.", names), not cases
    own = {x: _table(tables.get(x, {}), f"region.{x}.", FACTS) for x in names}
    if cases and any(len(facts) < 2 for facts in own.values()):
        with suppress(InputError):  # Georgia is a state only among other states.
            in_the_us = all(map(regions.us_state, names))
    orders, populations, period = {}, {}, (settings.start, settings.end)
    for name in wanted:
        key, facts = f"region.{name}.", own[name]
        known = regions.known_of(regions.us_state(name)) if in_the_us and len(facts) < 2 else {}
        if known and not period[0] <= str(known["intervention"])[:10] <= period[1]:
            del known["intervention"]  # It is of another wave.
        facts = _table(known | facts, key, FACTS, required="population")
        populations[name] = round(_positive(facts["population"], f"{key}population", least=1))
        order, within = facts.get("intervention"), "from start to end, or else left out"
        orders[name] = order and _date(order, f"{key}intervention", *period, of=within)
    counts = {name: regions.counts_of(name, cases, settings.end) for name in wanted}
    return regions.checked(replace(settings, orders=orders, populations=populations, counts=counts))


def _model(given: Any, key: str, folder: Path) -> tuple[str, Statement]:
    """A model's name and its statement. It is "paper", a file, or in a notebook the class itself."""
    if isinstance(given, str) and given.strip().casefold() == PAPER:
        return PAPER, None
    if isinstance(given, type):
        return given.__name__, read_model(given)
    file = _found(given, key, folder, EXAMPLES)
    try:
        return file.stem if file.stem != PAPER else file.name, read_model(file)
    except InputError as error:
        raise InputError(f"{key}: {error}") from None


def _models(keys: Mapping[str, Any], folder: Path) -> dict[str, Statement]:
    """The study's own model, and after it those to compare."""
    own = _model(keys.get("model", EXAMPLES / DEFAULT_MODEL), "model", folder)
    compared, models = keys.get("compare", [PAPER]), dict([own])
    compared = compared if isinstance(compared, list | tuple) else [compared]
    if len(compared) > MOST_COMPARED:
        raise InputError(f"compare may have up to {MOST_COMPARED} models, not {len(compared)}.")
    for name, statement in (_model(x, "compare", folder) for x in compared):
        namesakes = statement, models.setdefault(name, statement)
        if len({getattr(x, "source_file", None) for x in namesakes}) > 1:
            raise InputError(f"compare: two models' files are both named {name}. Rename one.")
    return models


def _benchmark(given: Any, names: list[str]) -> tuple[str, Any, float | None]:
    """Its region and its date, or else its level."""
    benchmark = _table(given, "benchmark.", ["region", "date", "level"])
    if "level" not in benchmark:
        _table(benchmark, "benchmark.", ["region", "date"], required="region date")
        region = regions.matching(str(benchmark["region"]), names, "benchmark: regions has no")
        return region, benchmark["date"], None
    if len(benchmark) > 1:
        raise InputError(
            "benchmark has a level, or else a region and a date. Give one or the other."
        )
    return "", None, _positive(benchmark["level"], "benchmark.level", most=PER)


def _shock(given: Any) -> tuple[int, float | None]:
    shock = _table(given, "reopening.", ["days", "rt"])
    days, rt = shock.get("days", SHOCK_DAYS), shock.get("rt")
    check_number("reopening.days", days, 1, LONGEST_SHOCK, whole=True)
    return int(days), None if rt is None else _positive(rt, "reopening.rt", most=HIGHEST_RT)


def _study(given: Mapping[str, Any], file: Path, region: str | None) -> Study:
    keys = _table(given, "", KEYS.split(), required="regions benchmark")
    names = _names(keys["regions"], of_the_us="cases" not in keys)
    benchmark, date, level = _benchmark(keys["benchmark"], names)
    if not isinstance(invented := keys.get("invented", False), bool):
        raise InputError(f"invented must be true or false, without quotes, not {invented!r}.")
    cases = _cases(keys["cases"], file.parent) if "cases" in keys else {}
    models, wanted = _models(keys, file.parent), names
    if region is not None:  # So that the work of a study grows only in step with its regions.
        unknown = "This study has no region"
        wanted = [regions.matching(region, names, unknown) if cases else regions.us_state(region)]
    statement = next(iter(models.values()))
    study = replace(
        Study(**vars(SEPTEMBER), file=file, models=models),
        name=file.stem,
        folder=_folder_of(file),
        benchmark=benchmark,
        level=level,
        shock=_shock(keys.get("reopening", {})),
        threshold=_positive(keys.get("threshold", SEPTEMBER.threshold), "threshold", most=PER),
        D_H=_positive(keys.get("D_H", SEPTEMBER.D_H), "D_H", least=1, most=365),
        priors=_priors(keys.get("priors", {}), statement),
        model=statement and partial(StatedModel, statement),
        authors_files=not cases,
        source=f"the counts in {cases['source'].name}" if cases else SEPTEMBER.source,
        invented=invented,
    )
    study = _period(keys, study, cases, benchmark or names[0])
    named = list(dict.fromkeys([*names, *wanted]))
    study = _with_regions(study, named, wanted, keys.get("region", {}), cases)
    if not all(study.orders.values()):  # There is no rate from before an order to return to.
        study = replace(study, shock=(study.shock[0], study.shock[1] or REOPENED_RT))
    if benchmark not in wanted:
        return replace(study, benchmark_date=study.end)
    limits = str(to_fit(study, benchmark).start.date()), study.horizon
    date = _date(date, "benchmark.date", *limits, of="from its first case to horizon")
    return replace(study, benchmark_date=date)
