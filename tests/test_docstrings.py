"""The public names, and the methods of what they return, say how to use them. Their examples run."""

import doctest
import inspect
import re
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


@pytest.mark.parametrize("name", PUBLIC)
def test_it_describes_its_parameters_and_its_result(name):
    found, text = PUBLIC[name], inspect.getdoc(PUBLIC[name])
    if isinstance(found, type) and issubclass(found, Exception):
        assert "Examples\n---" in text
        return
    signature = inspect.signature(found)
    wanted = vars(found)["__annotations__"] if isinstance(found, type) else signature.parameters
    section = text.partition("Parameters\n---")[2].partition("\n\n")[0]
    described = re.findall(r"\w+", " ".join(re.findall(r"^\S.*", section, re.M)))
    assert {x for x in wanted if x != "self" and not x.startswith("_")} <= set(described)
    assert isinstance(found, type) or signature.return_annotation is None or "Returns\n---" in text


@pytest.mark.parametrize("name", PUBLIC)
def test_its_example_runs(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = dict(vars(import_module(PUBLIC[name].__module__)))
    test = doctest.DocTestParser().get_doctest(
        inspect.getdoc(PUBLIC[name]), names, name, None, None
    )
    with warnings.catch_warnings(action="ignore", category=sihc.FitWarning):
        failed, tried = doctest.DocTestRunner().run(test)
    assert tried and not failed
