"""The public names, and the methods of what they return, have examples that run."""

import doctest
import inspect
import warnings
from importlib import import_module

import pytest

import sihc
from sihc_ext.region.batch.many import Batch
from sihc_ext.region.fitted import RegionFit
from sihc_ext.rt.answer import RtEstimate

PUBLIC = {name: getattr(sihc, name) for name in sihc.__all__} | {"RegionFit": RegionFit}
for kind in (
    sihc.CaseSeries,
    sihc.Fit,
    sihc.NetworkFit,
    sihc.Reopening,
    RegionFit,
    Batch,
    RtEstimate,
):
    methods = inspect.getmembers(kind, lambda x: inspect.isfunction(x) or inspect.ismethod(x))
    PUBLIC |= {x.__qualname__: x for name, x in methods if not name.startswith("_")}


@pytest.mark.parametrize("name", [x for x in PUBLIC if ">>>" in str(PUBLIC[x].__doc__)])
def test_its_example_runs(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = dict(vars(import_module(PUBLIC[name].__module__)))
    test = doctest.DocTestParser().get_doctest(
        inspect.getdoc(PUBLIC[name]), names, name, None, None
    )
    with warnings.catch_warnings(action="ignore", category=sihc.FitWarning):
        assert not doctest.DocTestRunner().run(test).failed
