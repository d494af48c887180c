"""`from_coordinates` takes a load, and the columns of its tables, as `read_problem` does."""

import pandas as pd
import polars as pl
import pytest

import edgealloc as ea

TOWNS = {"name": ["a", "b"], "lat": [48.1, 45.7], "lon": [2.0, 9.0], "People": ["1 200", "300"]}
HALLS = {"lat": [48.9, 45.5, 47.4], "lon": [2.4, 9.2, 8.5], "slots": [900, 0, 700]}
SITES = ea.Sites(lat=[48.1], lon=[2.0])


@pytest.mark.parametrize("table", [dict, pd.DataFrame, pl.DataFrame])
@pytest.mark.parametrize(
    ("options", "capacity"),
    [
        ({}, [900, 0, 700]),
        ({"capacity": 800}, [800] * 3),
        ({"load": 0.5}, [1000] * 3),
        ({"load": 0.5, "max_servers": 2}, [1500] * 3),
    ],
)
def test_capacity_and_demand(table, options, capacity):
    problem = ea.Problem.from_coordinates(table(TOWNS), table(HALLS), demand="people", **options)
    assert (problem.demand.tolist(), problem.capacity.tolist()) == ([1200, 300], capacity)


def test_series_of_a_mapping_go_by_their_labels():
    halls = dict(pd.DataFrame(HALLS).items())
    halls["slots"] = halls["slots"].sort_values()
    assert ea.Problem.from_coordinates(SITES, halls).capacity.tolist() == [900, 0, 700]


@pytest.mark.parametrize(
    ("terminals", "servers", "options", "message"),
    [
        (TOWNS, HALLS, {"capacity": 1, "load": 1}, "capacity or load, not both"),
        (TOWNS, TOWNS, {}, "give capacity or load, or servers as a table"),
        (TOWNS, SITES, {}, "give capacity or load, or servers as a table"),
        (TOWNS, HALLS, {"load": 2}, "load is 2"),
        (TOWNS, HALLS, {"demand": "pop"}, "terminals: demand is 'pop', which names no column"),
        (SITES, HALLS, {"demand": "people"}, "terminals is no table"),
        (TOWNS | {"People": [1, None]}, HALLS, {"demand": "people"}, "row 1.*terminal b is miss"),
        (TOWNS, HALLS | {"slots": [1, None, 2]}, {}, "servers, row 1.*capacity is missing"),
    ],
)
def test_refusals(terminals, servers, options, message):
    with pytest.raises(ea.InputError, match=message):
        ea.Problem.from_coordinates(terminals, servers, **options)
