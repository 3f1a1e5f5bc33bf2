import gc
import weakref
from dataclasses import replace

import pandas as pd
import pytest


def test_a_projection_does_not_keep_its_fit_alive(fit):
    copy = replace(fit)
    copy.reopening_cost(["2020-05-18"], "2020-06-01")
    gone = [weakref.ref(copy), weakref.ref(copy._projector)]
    del copy
    gc.collect()
    assert [reference() for reference in gone] == [None, None]


@pytest.mark.parametrize("date", ["2020-05-18", pd.Timestamp("2020-05-18")])
def test_one_reopening_needs_no_list(fit, date):
    assert fit.reopening_cost(date, "2020-06-01").equals(fit.reopening_cost([date], "2020-06-01"))
