"""A file is matched to its populations by one pair of columns, and a tie is refused."""

import pandas as pd
import pytest

import sihc
from sihc_ext.reading.many import find_places
from sihc_ext.reading.options import Options
from surveillance import stacked, weeks

MEANS = {("1", "01", "Ash"): 400, ("2", "02", "Birch"): 40, ("2", "03", "Cedar"): 90}
FILE = stacked(["health_region", "location", "name"], MEANS)
BY_CODE = FILE.drop(columns=["health_region", "name"])


def matched(file, people, **options):
    """Each population that was found, and the total that goes with it."""
    places, _ = find_places(file, pd.DataFrame(people), Options(**options))
    return {x.population: x.read().cumulative[-1] for x in places if x.population > 0}


def test_the_column_that_matches_most_decides_for_every_region():
    people = {"district": [2, 1, 7], "location": [1, 2, 3], "population": [1000, 2000, 3000]}
    assert matched(BY_CODE, people) == {
        1000: weeks(400).sum(),
        2000: weeks(40).sum(),
        3000: weeks(90).sum(),
    }


def test_columns_that_tie_and_agree_are_no_fault():
    people = {"name": ["Birch", "Ash"], "location": [2, 1], "population": [2000, 1000]}
    file = FILE.drop(columns="health_region")
    assert matched(file, people) == {1000: weeks(400).sum(), 2000: weeks(40).sum()}


def test_a_tie_in_the_populations_table_is_refused():
    people = {"district": [2, 1], "location": [1, 2], "population": [1000, 2000]}
    with pytest.raises(sihc.InputError, match=r"'district'.*'location'.*Remove"):
        matched(BY_CODE, people)


def test_a_wider_region_is_not_summed_under_one_of_its_parts():
    people = {"name": ["Ash", "Birch"], "health_region": [1, 2], "population": [1000, 2000]}
    with pytest.raises(sihc.InputError, match=r"'health_region'.*'name'.*--region-column"):
        matched(FILE, people)
    assert matched(FILE, people, region_column="name")[2000] == weeks(40).sum()
