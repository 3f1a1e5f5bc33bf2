from dataclasses import replace

import pandas as pd

from sihc_ext.series.case_series import CaseSeries
from sihc_ext.series.concerns import Concern, Cost, allow_date, allow_level, status_of, warnings_of

NOTE, CAUTION, CHANCE, DOUBT, OTHER = (
    Concern("test", f"Costs {cost}.", "end", cost) for cost in Cost
)
SERIES = CaseSeries(pd.date_range("2020-05-01", periods=3), [1, 2, 3]).noting(NOTE, CAUTION, DOUBT)


def test_what_each_cost_does():
    found = [
        (len(warnings_of([x])), status_of([x]), allow_date([x]), allow_level([x]))
        for x in (NOTE, CAUTION, CHANCE, DOUBT, OTHER)
    ]
    assert found == [
        (0, "ok", True, True),
        (1, "caution", True, True),
        (1, "caution", False, True),
        (1, "doubtful", False, True),
        (0, "ok", False, False),
    ]
    assert warnings_of([CAUTION, DOUBT]) == [DOUBT.text, CAUTION.text]


def test_notes_and_doubts_are_views_of_the_concerns():
    assert (SERIES.notes, SERIES.doubts) == ((NOTE.text,), (DOUBT.text,))
    assert replace(SERIES, concerns=(CAUTION,)).doubts == ()
    assert SERIES.between("2020-05-02").concerns == (CAUTION, DOUBT)
