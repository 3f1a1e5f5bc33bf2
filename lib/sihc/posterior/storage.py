"""A fit on disk: netCDF groups in ArviZ's layout. docs/reference.md describes the format.

h5netcdf is called directly, because xarray takes longer to start than a fit takes to sample.
"""

import hashlib
import json
from collections.abc import Callable, Container, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from io import BytesIO
from pathlib import Path
from typing import Any

import h5netcdf
import numpy as np
import pandas as pd

from sihc.data.concerns import Concern, Cost
from sihc.data.reports import towering
from sihc.data.series import CaseSeries
from sihc.errors import InputError
from sihc.models.base import Draws, Model
from sihc.posterior.pointwise import Pointwise, pointwise
from sihc.support.files import write_bytes

FORMAT_VERSION = 4
# Fields of the series. Format 1 has none of them, and format 2 has `doubts` in place of `concerns`.
READING = ("measure", "absent", "concerns")
DATE_UNITS = "days since "
PACKED = {"compression": "gzip", "compression_opts": 1, "shuffle": True}  # The quickest level.
Builders = Mapping[str, Callable[[CaseSeries, int, dict[str, Any]], Model]]  # By model name.


def checksum(posterior: Draws) -> str:
    digest = hashlib.sha256()
    for name in sorted(posterior):
        digest.update(np.ascontiguousarray(posterior[name], dtype="<f8").tobytes())
    return digest.hexdigest()


def write_group(
    file: h5netcdf.File, name: str, arrays: Draws, days: pd.DatetimeIndex | None = None
) -> None:
    """A series with a value for each of `days` is indexed by date."""
    group = file.create_group(name)
    for variable, values in arrays.items():
        last = f"{variable}_index"
        if days is not None and values.shape[2:] == (len(days),):
            last = "date"
            _write_dates(group, last, days)
        axes = ("chain", "draw", last)[: values.ndim]
        _number_axes(group, axes, values.shape)
        _write_variable(group, variable, axes, values)


def _number_axes(group: h5netcdf.Group, axes: tuple[str, ...], shape: tuple[int, ...]) -> None:
    for axis, size in zip(axes, shape, strict=True):
        if axis not in group.dimensions:
            group.dimensions[axis] = size
            _write_variable(group, axis, (axis,), np.arange(size))


def _write_dates(group: h5netcdf.Group, axis: str, dates: pd.DatetimeIndex) -> None:
    if axis not in group.dimensions:
        group.dimensions[axis] = len(dates)
        _write_variable(group, axis, (axis,), (dates - dates[0]).days.to_numpy())
        group[axis].attrs["units"] = f"{DATE_UNITS}{dates[0]}"


def _write_reports(file: h5netcdf.File, series: CaseSeries, reports: Pointwise) -> None:
    """ArviZ pairs the three groups by the name of the variable. `read` needs only the series."""
    observed = file.create_group("observed_data")
    _write_dates(observed, "date", series.dates)
    _write_variable(observed, "cases", ("date",), series.cumulative)
    _write_variable(observed, "unsure", ("date",), series.dates.isin(series.unsure))
    observed.attrs["coordinates"] = "cases unsure"  # Or ArviZ would look for their predictions.
    axes = ("chain", "draw", "report_date")
    _write_dates(observed, axes[2], reports.dates)
    _write_variable(observed, "new_cases", axes[2:], reports.observed)
    for name, values, packing in (
        ("log_likelihood", reports.log_likelihood.astype(np.float32), {}),  # It hardly packs.
        ("posterior_predictive", reports.predicted.clip(max=2**31 - 1).astype(np.int32), PACKED),
    ):
        group = file.create_group(name)
        _write_dates(group, axes[2], reports.dates)
        _number_axes(group, axes, values.shape)
        group.create_variable("new_cases", axes, data=values, **packing)


def _write_variable(
    group: h5netcdf.Group, name: str, axes: tuple[str, ...], values: np.ndarray
) -> None:
    if values.dtype == bool:  # netCDF has no such type, and this is how xarray marks one.
        group.create_variable(name, axes, data=values.astype(np.int8)).attrs["dtype"] = "bool"
    else:
        group.create_variable(name, axes, data=values)


def read_group(file: h5netcdf.File, name: str) -> dict[str, Any]:
    """Its variables, without the coordinates."""
    variables = file[name].variables if name in file.groups else {}
    return {
        key: x[...].astype(x.attrs.get("dtype", x.dtype))
        for key, x in variables.items()
        if x.dimensions != (key,)
    }


@contextmanager
def created(path: Path) -> Iterator[h5netcdf.File]:
    """A new file, which is built in memory, since HDF5 crashes when a write to disk fails."""
    with BytesIO() as content:
        with h5netcdf.File(content, "w") as file:
            yield file
        write_bytes(path, content.getvalue())


def write(path: Path, model: Model, posterior: Draws, stats: Draws, about: dict[str, Any]) -> None:
    """`about` holds the seed and how the draws were made."""
    backlogs = model.series.reports.query("kind == 'backlog'")["date"]
    attributes = about | {
        "format_version": FORMAT_VERSION,
        "model": model.name,
        "settings": json.dumps(model.settings()),
        "region": model.series.region,
        "reading": json.dumps({name: getattr(model.series, name) for name in READING}),
        "backlogs": json.dumps([f"{day:%Y-%m-%d}" for day in backlogs]),
        "population": model.population,
        "input_sha256": model.series.sha256(),
        "posterior_sha256": checksum(posterior),
    }
    series, reports = model.series, pointwise(model, posterior, int(about["seed"]))
    with created(path) as file:
        file.attrs.update(attributes)
        write_group(file, "posterior", posterior, pd.date_range(series.start, series.end))
        if stats:
            write_group(file, "sample_stats", stats)
        _write_reports(file, series, reports)


@contextmanager
def opened(path: Path, models: Container[str]) -> Iterator[h5netcdf.File]:
    """A saved fit of one of `models`. Whatever goes wrong in reading it becomes an InputError."""
    if not path.is_file():
        raise InputError(f"There is no file {path}.")
    try:
        with h5netcdf.File(path, "r") as file:
            version, model = file.attrs["format_version"], file.attrs["model"]
            if version > FORMAT_VERSION or model not in models:
                raise InputError(
                    f"{path} was saved by a newer sihc (format {version}, model {model!r}). "
                    f"This one reads formats up to {FORMAT_VERSION}. Upgrade sihc."
                )
            yield file
    except InputError:
        raise
    except Exception as error:  # HDF5 reports damage with many kinds of exception.
        raise InputError(f"{path} is damaged, or is not a fit saved by sihc ({error}).") from error


def check_sums(path: Path, about: Mapping[str, Any], inputs: str, posterior: Draws) -> None:
    if (inputs, checksum(posterior)) != (about["input_sha256"], about["posterior_sha256"]):
        raise InputError(f"{path} is damaged: its contents do not match their checksums.")


def storable(seed: int) -> int | str:
    """A seed as netCDF can hold it: as text, where it is too large for an integer of 64 bits."""
    return seed if seed < 2**63 else str(seed)


def read(path: Path, models: Builders) -> tuple[Model, Draws, Draws, dict[str, Any]]:
    """The arguments that `write` was given."""
    with opened(path, models) as file:
        return _unpack(file, path, models)


def _reading(about: Mapping[str, Any]) -> dict[str, Any]:
    fields = json.loads(about.get("reading", "{}"))
    stored = fields.get("concerns", ())
    concerns = tuple(Concern(kind, text, option, Cost(cost)) for kind, text, option, cost in stored)
    return fields | {"concerns": concerns}


def _backlogs(series: CaseSeries, about: Mapping[str, Any]) -> pd.DatetimeIndex:
    """The reports that the fit left out. Formats 1 and 2 left out every towering one."""
    if "backlogs" in about:
        return pd.DatetimeIndex(json.loads(about["backlogs"]))
    return pd.DatetimeIndex(series.reports["date"][towering(series.reports)])


def _unpack(
    file: h5netcdf.File, path: Path, models: Builders
) -> tuple[Model, Draws, Draws, dict[str, Any]]:
    about = dict(file.attrs)
    observed, posterior = read_group(file, "observed_data"), read_group(file, "posterior")
    days = file["observed_data"]["date"]
    dates = pd.Timestamp(days.attrs["units"].removeprefix(DATE_UNITS)) + pd.to_timedelta(
        days[...], "D"
    )
    series = CaseSeries(
        dates,
        observed["cases"],
        str(about["region"]),
        dates[observed["unsure"]],
        **_reading(about),
    )
    series = replace(series, backlogs=_backlogs(series, about))
    check_sums(path, about, series.sha256(), posterior)
    model = models[about["model"]](series, int(about["population"]), json.loads(about["settings"]))
    return model, posterior, read_group(file, "sample_stats"), about
