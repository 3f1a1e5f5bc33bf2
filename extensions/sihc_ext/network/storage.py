"""A network's fit on disk, in the format of the other fits. docs/reference.md describes it."""

import hashlib
import json
from pathlib import Path
from typing import Any

import h5netcdf
import numpy as np
import pandas as pd
from scipy import sparse

from sihc.chains import Draws
from sihc.compiling import Array
from sihc.errors import InputError
from sihc_ext.network.inputs import Network
from sihc_ext.network.model import NetworkModel
from sihc_paper import storage

MODEL = "network"
COVARIATES = ("transmission", "confirmation")


def _names(network: Network) -> str:
    names = {x: getattr(network, x).columns.tolist() for x in COVARIATES}
    names["regions"] = network.population.index.tolist()
    names["dates"] = [day.isoformat() for day in network.cases.index]
    try:
        text = json.dumps(names)
    except TypeError:
        text = "null"
    if json.loads(text) != names:
        raise InputError("A fit can be saved only if its regions are named by text or numbers.")
    return text


def _arrays(network: Network) -> dict[str, tuple[tuple[str, ...], np.ndarray]]:
    """Each with the names of its axes. An empty one is left out."""
    flows = network.flows.tocoo()
    arrays = {
        "population": (("region",), network.population),
        "cases": (("date", "region"), network.cases),
        "origin": (("link",), flows.row),
        "destination": (("link",), flows.col),
        "flow": (("link",), flows.data),
    } | {x: (("region", f"{x}_covariate"), getattr(network, x)) for x in COVARIATES}
    return {name: (axes, np.asarray(x)) for name, (axes, x) in arrays.items() if x.size}


def fingerprint(network: Network) -> str:
    numbers = storage.checksum({name: x for name, (_, x) in _arrays(network).items()})
    return hashlib.sha256((_names(network) + numbers).encode()).hexdigest()


def write(path: Path, fit: Any) -> None:
    """Save a `NetworkFit`."""
    model, x, stats = fit.model, fit.x, fit.stats
    # A slash in a covariate's name would start a group.
    named = {name.replace("/", "|"): draws for name, draws in model.name_draws(x).items()}
    posterior = named | {"x": x}
    attributes = {
        "format_version": storage.FORMAT_VERSION,
        "model": MODEL,
        "names": _names(model.network),
        "seed": storage.storable(fit.seed),
        "divergences": fit.divergences,
        "code_hash": fit.code_hash,
        "input_sha256": fingerprint(model.network),
        "posterior_sha256": storage.checksum(posterior),
    }
    with storage.created(path) as file:
        file.attrs.update(attributes)
        storage.write_group(file, "posterior", posterior)
        if stats:
            storage.write_group(file, "sample_stats", stats)
        inputs = file.create_group("constant_data")
        for name, (axes, values) in _arrays(model.network).items():
            for axis, size in zip(axes, values.shape, strict=True):
                if axis not in inputs.dimensions:
                    inputs.dimensions[axis] = size
            inputs.create_variable(name, axes, data=values)


def read(file: h5netcdf.File, path: Path) -> tuple[NetworkModel, Array, int, int, Draws, str]:
    """The fields of the `NetworkFit` that was written."""
    about, inputs = dict(file.attrs), storage.read_group(file, "constant_data")
    names, posterior = json.loads(about["names"]), storage.read_group(file, "posterior")
    regions = pd.Index(names["regions"], name="region")
    flows = sparse.csr_array((len(regions), len(regions)))
    if "flow" in inputs:
        ends = inputs["origin"], inputs["destination"]
        flows = sparse.csr_array((inputs["flow"], ends), shape=flows.shape)
    network = Network(
        pd.Series(inputs["population"], regions, name="population"),
        pd.DataFrame(inputs["cases"], pd.DatetimeIndex(names["dates"], name="date"), regions),
        flows,
        *(pd.DataFrame(inputs.get(x), regions, names[x], float) for x in COVARIATES),
    )
    storage.check_sums(path, about, fingerprint(network), posterior)
    stats = storage.read_group(file, "sample_stats")
    run = int(about["divergences"]), int(about["seed"]), stats, str(about.get("code_hash", ""))
    return NetworkModel(network), posterior["x"], *run
