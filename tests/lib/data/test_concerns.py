from dataclasses import replace

import pandas as pd

from sihc.data.concerns import Concern, Cost, allow_date, allow_level, status_of, warnings_of
from sihc.data.series import CaseSeries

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


def test_notes_and_doubts_are_views_that_a_program_may_still_set():
    assert (SERIES.notes, SERIES.doubts) == ((NOTE.text,), (DOUBT.text,))
    assert replace(SERIES, region="A").concerns == SERIES.concerns
    assert replace(SERIES, doubts=()).concerns == (NOTE, CAUTION)
    doubted = CaseSeries(SERIES.dates, SERIES.cumulative, doubts=["Mine."])
    assert doubted.doubts == ("Mine.",) and not allow_date(doubted.concerns)


def test_replace_takes_either_new_concerns_or_new_doubts():
    old, new = (Concern(x, f"An {x} doubt.", cost=Cost.DATE) for x in ("old", "other"))
    series = CaseSeries(["2020-03-01"], [1], concerns=(old,))
    assert replace(series, concerns=(old, new)).doubts == (old.text, new.text)
    assert replace(series, concerns=()).doubts == () == replace(series, doubts=()).concerns
    assert replace(series, doubts=("Mine.",)).doubts == ("Mine.",)
    assert replace(series, region="A").concerns == (old,)
