import pandas as pd
import pytest

from helpers import ROOT
from sihc.fitting import estimate
from sihc_ext.audit.tables import on_dates
from sihc_paper.posteriors import model_of
from sihc_paper.settings import SEPTEMBER

REFERENCE = pd.read_csv(ROOT / "tests/reference_posterior.csv", comment="#")


def assert_near_reference(table1, table2, rows):
    medians = pd.concat(
        table.rename(columns={key: "name"}).astype({"name": str})[["state", "name", "median"]]
        for table, key in ((table1, "parameter"), (table2, "date"))
    )
    both = medians.merge(REFERENCE, left_on=["state", "name"], right_on=["state", "quantity"])
    assert len(both) == rows
    assert ((both["median_x"] - both["median_y"]).abs() / both["sd"]).max() < 0.15
    assert table1["r_hat"].max() <= 1.01 and table1["ess"].min() >= 2000


@pytest.mark.real_data
@pytest.mark.parametrize("state", SEPTEMBER.states)
def test_a_new_fit_matches_an_independent_implementation(state):
    fit = estimate(model_of(SEPTEMBER, state))
    table2 = on_dates({state: fit.paths("2020-06-29")}, "infectious_per_100k", SEPTEMBER.mondays)
    assert_near_reference(fit.summary().assign(state=state), table2, rows=10)
    assert fit.convergence.ok and fit.convergence.min_ess >= 2000


def test_the_committed_tables_match_it_too():
    tables = (pd.read_csv(ROOT / f"data/processed/table{n}.csv") for n in (1, 2))
    assert_near_reference(*tables, rows=40)
