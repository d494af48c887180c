import pickle

import dask.array as da
import geopandas as gpd
import numpy as np
import pandas as pd
import polars as pl
import pytest
import xarray as xr

import edgealloc as ea

TABLE = pd.DataFrame({"lat": [50.0, 40, 45], "lon": 7.0, "capacity": [1, 2, 3]})
ONE = ea.Sites(lat=[40], lon=[7])
ZEROS = np.zeros((3, 3))


def three(capacity=9, **options):
    return ea.Problem([[1, 2, 3], [4, 5, 6]], ZEROS, capacity, **options)


def as_points(frame):
    return gpd.GeoDataFrame(frame, geometry=gpd.points_from_xy(frame.lon, frame.lat), crs=4326)


@pytest.mark.parametrize("names", [{}, {"name": list("abc")}, {"id": [2, 0, 1]}, {"id": [7, 8, 9]}])
@pytest.mark.parametrize(
    "change",
    [
        lambda f: f,
        lambda f: f.sort_values("lat"),
        lambda f: f[f.lat < 50],
        lambda f: f[::-1],
        lambda f: f.set_axis([0, 1, 0]),
        lambda f: f.set_axis(list("xyx")),
        lambda f: f.set_index("lon", append=True, drop=False),
    ],
)
@pytest.mark.parametrize(
    "form", [lambda f: f, as_points, lambda f: ea.Sites(lat=f.lat, lon=f.lon, names=f.get("name"))]
)
def test_a_frame_s_own_column_belongs_to_its_rows(names, change, form):
    frame = change(TABLE.assign(**names))
    problem = ea.Problem.from_coordinates(form(frame), form(frame), frame.capacity)
    assert problem.capacity.tolist() == frame.capacity.tolist()
    problem = pickle.loads(pickle.dumps(problem)).replace(capacity=frame.capacity * 2)
    assert problem.capacity.tolist() == (frame.capacity * 2).tolist()
    if "id" not in names and form is not as_points:
        servers = pd.Series(range(len(frame)), frame.index)
        assert ea.evaluate(problem, 0, servers).assignment.tolist() == servers.tolist()


def data_array(mapping):
    return xr.DataArray(list(mapping.values()), {"server": list(mapping)})


@pytest.mark.parametrize("form", [dict, pd.Series, data_array])
@pytest.mark.parametrize(
    ("names", "keys"),
    [
        (None, [2, 0, 1]),
        ([10, 20, 30], [30, 10, 20]),
        ([10, 20, 30], ["30", "10", "20"]),
        (["1", "2", "3"], [3, 1, 2]),
        (list("abc"), list("cab")),
    ],
)
def test_all_labelled_forms_mean_the_same(form, names, keys):
    capacity = form(dict(zip(keys, [7, 5, 6], strict=True)))
    assert three(capacity, server_names=names).capacity.tolist() == [5, 6, 7]


@pytest.mark.parametrize("form", [dict, pd.Series])
def test_two_readings_are_refused_only_if_they_differ(form):
    with pytest.raises(ea.InputError, match="could be names or positions"):
        three(form({0: 5, 1: 6, 2: 7}), server_names=[2, 0, 1])
    assert three(form({0: 5, 1: 5, 2: 5}), server_names=[2, 0, 1]).capacity.tolist() == [5] * 3
    with pytest.raises(ea.InputError, match="rows or positions"):
        ea.Problem.from_coordinates(ONE, TABLE.sort_values("lat"), form({0: 5, 1: 6, 2: 7}))


def test_a_named_index_holds_names():
    capacity = pd.Series([5, 6, 7]).rename_axis("id")
    assert three(capacity, server_names=[2, 0, 1]).capacity.tolist() == [7, 5, 6]


def test_names_bring_their_rows():
    frame = TABLE.assign(name=list("abc")).sort_values("lat")
    assert three(frame.capacity, server_names=frame.name).capacity.tolist() == [2, 3, 1]
    with pytest.raises(ea.InputError, match="do not match"):
        three(frame.capacity, server_names=list(frame.name))
    assert ea.Sites(lat=TABLE.lat, lon=TABLE.lon, names=frame.name).names == ("a", "b", "c")


@pytest.mark.parametrize("wrap", [np.array, lambda rows: da.from_array(np.array(rows), 1)])
def test_xarray_labels_count(wrap):
    access = xr.DataArray(wrap([[1, 9], [2, 8]]), {"terminal": [7, 5], "server": ["a", "b"]})
    backbone = xr.DataArray(wrap([[1, 2], [3, 4]]), {"from": ["b", "a"], "to": ["a", "b"]})
    problem = ea.Problem(access, backbone, 2)
    assert problem.server_delay.tolist() == [[3, 4], [1, 2]]
    assert (problem.terminal_names, problem.server_names) == (("7", "5"), ("a", "b"))
    assert ea.evaluate(problem, "a", xr.DataArray(["b", "a"], {"terminal": [5, 7]})).delay == 8
    swapped = ea.Problem(access, backbone, 2, server_names=["b", "a"])
    assert np.asarray(swapped.terminal_delay).tolist() == [[9, 1], [8, 2]]
    with pytest.raises(ea.InputError, match="transposed"):
        ea.Problem(access.T, backbone, 2)


@pytest.mark.parametrize(
    "form",
    [
        pd.DataFrame,
        pl.DataFrame,
        pl.LazyFrame,
        lambda d: pl.DataFrame(d).to_arrow(),
        lambda d: pl.DataFrame(d).cast(pl.Int128),
        lambda d: as_points(pd.DataFrame(d)),
    ],
)
def test_integer_ids_stay_integers(form):
    sites = form({"id": [2, 1, 3], "lat": [10, 20, 30], "lon": [0, 0, 0]})
    problem = ea.Problem.from_coordinates(sites, sites, [1, 1, 0], outliers=1)
    best = ea.evaluate(problem, 0, [0, 1, -1])
    frame = best.to_frame()
    assert frame.select("terminal", "server").rows() == [(2, 2), (1, 1), (3, None)]
    assert problem.server_names == tuple(best.to_dict()["terminal_names"]) == ("2", "1", "3")
    assert ea.evaluate(problem, 0, frame["server"]).assignment.tolist() == [0, 1, -1]


def test_a_column_may_name_servers_by_id():
    servers = TABLE.assign(id=[1, 2, 3])
    links = pd.DataFrame({"from": [1], "to": [3], "delay": [4.0]})
    problem = ea.Problem.from_coordinates(ONE, servers, 1, links=links)
    assert problem.server_delay[0].tolist() == [0, np.inf, 4]
    assert problem.replace(database_sites=servers.id[1:]).database_sites.tolist() == [1, 2]
    assert problem.replace(database_sites=1).database_sites.tolist() == [1]
    with pytest.raises(ea.InputError, match="could be names or positions"):
        problem.replace(database_sites=servers.id[:2])


@pytest.mark.parametrize("form", [list, np.array, pd.Series, pl.Series])
@pytest.mark.parametrize("mask", [[0, 0, 1], [1, 1, 1], [True, False, True]])
def test_a_mask_is_no_list_of_sites(form, mask):
    with pytest.raises(ea.InputError, match="flatnonzero"):
        three(database_sites=form(mask))


@pytest.mark.parametrize("sites", [[0, 1], [1, 1], [0, 0, 0], [0, 2, 2], [0, 1, 1, 0]])
def test_what_cannot_be_a_mask_is_positions(sites):
    assert three(database_sites=sites).database_sites.tolist() == sorted(set(sites))


SITES = pd.DataFrame({"lat": [48.8, 52.5, 45.4], "lon": [2.3, 13.4, 9.2], "cap": [1, 2, 3]})


def test_a_pandas_column_of_positions_is_not_taken_for_ids():
    problem = ea.Problem.from_coordinates(SITES, SITES.assign(id=[1, 2, 3]), 3)
    with pytest.raises(ea.InputError, match="could be names or positions"):
        ea.evaluate(problem, 0, pd.Series([1, 2, 2], name="server"))


def test_a_column_from_before_the_index_was_reset_is_refused():
    ranked = SITES.assign(name=list("abc")).sort_values("cap", ascending=False)
    with pytest.raises(ea.InputError, match="labels of capacity do not match"):
        ea.Problem.from_coordinates(SITES, ranked.reset_index(drop=True), ranked["cap"])


def test_keys_that_are_both_ids_and_rows_are_refused_in_any_order():
    servers = SITES.assign(id=[2, 0, 1])
    for keys in [0, 1, 2], [1, 0, 2]:
        with pytest.raises(ea.InputError, match="could be names or"):
            ea.Problem.from_coordinates(SITES, servers, {key: key + 1 for key in keys})


def test_repeated_coordinates_leave_the_terminals_without_names():
    delays = xr.DataArray([[1.0], [2.0]], {"time": [1.5, 1.5]}, ("time", "server"))
    best = ea.solve(delays, [[0]], 2)
    assert (best.delay, best.problem.terminal_names) == (2, None)
