"""Columns that Polars cannot cast or count, or that it changes on the way to NumPy."""

from uuid import UUID

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import edgealloc as ea
from edgealloc import files
from edgealloc._tables.cells import DEMAND, numbers
from edgealloc._tables.column import Column

IDS = [UUID(int=1), UUID(int=2)]


@pytest.mark.parametrize(
    ("names", "expected"),
    [
        (pl.Series(IDS, dtype=pl.Object), list(map(str, IDS))),
        (pl.Series([b"a", b"b"]), ["a", "b"]),
        (pl.Series([b"\xff", b"\xfe"]), [r"b'\xff'", r"b'\xfe'"]),
    ],
)
def test_objects_and_bytes_have_a_text(names, expected):
    assert Column(names).text.to_list() == Column(names).strings() == expected


def test_sites_may_be_named_by_objects():
    sites = pl.DataFrame({"name": pl.Series(IDS, dtype=pl.Object), "lat": [1, 2], "lon": [1, 2]})
    assert list(ea.Problem.from_coordinates(sites, sites, 2).server_names) == list(map(str, IDS))


@pytest.mark.parametrize("names", [pl.Series(IDS, dtype=pl.Object), pl.Series(["a", None])])
def test_objects_and_a_null_name_terminals_as_they_do_in_a_list(names, tmp_path):
    problem = ea.Problem([[1, 2], [2, 1]], None, 1, terminal_names=names)
    files.write_result(plan := ea.solve(problem), tmp_path / "plan.csv")
    assert plan.to_frame()["terminal"].to_list() == list(map(str, names))
    assert np.array_equal(files.read_result(tmp_path / "plan.csv", problem).assignment, [0, 1])


@pytest.mark.parametrize("kind", [pl.Series, pa.array, lambda ints: pd.Series(ints, dtype="Int64")])
def test_a_null_does_not_hide_an_integer_that_no_float_holds(kind):
    with pytest.raises(ea.InputError, match="more than a float can hold"):
        numbers([Column(kind([2**53 + 1, None]))], DEMAND, lambda _, why: ea.InputError(why))
