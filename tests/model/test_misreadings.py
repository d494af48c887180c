"""Input that could pass for something else, and names that could."""

import json
import subprocess
import sys
from datetime import timedelta
from decimal import Decimal

import geopandas as gpd
import numpy as np
import pandas as pd
import polars as pl
import pytest
from scipy.sparse import csr_array

import edgealloc as ea
from edgealloc.files import read_sites

ZEROS = np.zeros((2, 2))
PARIS = ea.Sites(lat=[48.0], lon=[2.0])


def test_padding_is_no_delay():
    gaps = csr_array(([5.0, 6, 7], ([0, 0, 1], [0, 1, 0])))
    for padded in gaps.tobsr((2, 2)), pd.DataFrame(gaps.toarray()).astype(pd.SparseDtype(float, 0)):
        with pytest.raises(ea.InputError, match="missing pair"):
            ea.Problem(padded, ZEROS, 1)
    assert ea.solve(gaps.tobsr((1, 1)), ZEROS, 1).delay == 7
    assert ea.solve(csr_array([[5.0, 6], [7, 9]]).tobsr((2, 2)), ZEROS, 1).delay == 7
    with pytest.raises(ea.InputError, match="must be dense"):
        ea.Problem(ZEROS, gaps.tobsr((2, 2)), 1)


@pytest.mark.parametrize(
    "form",
    [
        pl.DataFrame.lazy,
        pl.DataFrame.to_arrow,
        lambda f: f.to_arrow().to_batches()[0],
        lambda f: f.cast(pl.Int128),
        lambda f: f.cast(pl.Decimal(10, 2)),
    ],
)
def test_other_frames(form):
    access, backbone = pl.DataFrame({"a": [1, 2], "b": [4, 9]}), pl.DataFrame({"b": [0, 3], "a": 2})
    slots = form(pl.DataFrame({"n": [1, 2]}))
    slots = slots.collect() if isinstance(slots, pl.LazyFrame) else slots
    problem = ea.Problem(form(access), form(backbone), slots["n"])
    assert problem.server_delay.tolist() == [[2, 3], [2, 0]]
    assert (problem.capacity.tolist(), ea.solve(problem).delay) == ([1, 2], 4)


@pytest.mark.parametrize(
    ("delays", "remedy"),
    [
        ([[Decimal("0.1")]], "convert the delays to float"),
        ([[timedelta(seconds=1)]], "timedelta64"),
        (np.ones((1, 1), "m8[ms]"), "dividing"),
        (pl.DataFrame({"a": [timedelta(seconds=1)]}), "dividing"),
    ],
)
def test_decimals_and_durations_name_the_remedy(delays, remedy):
    with pytest.raises(ea.InputError, match=remedy):
        ea.solve(delays, [[0]], 1)


@pytest.mark.parametrize("form", ["frame", "mapping", "file"])
@pytest.mark.parametrize("code", [4326, 4979, 4674, 7844, 4612, 4230, 4807, 3857, 2154])
def test_points_in_any_system_are_brought_to_degrees(write, form, code):
    frame = gpd.GeoDataFrame(geometry=gpd.points_from_xy([2], [48]), crs=4326).to_crs(code)
    crs = {"type": "name", "properties": {"name": f"urn:ogc:def:crs:EPSG::{code}"}}
    point = frame.geometry[0].__geo_interface__ | {"crs": crs}
    sites = {"frame": frame, "mapping": point}.get(form)
    if form == "file":
        sites = read_sites(write("a.geojson", json.dumps(point)))
    assert ea.solve(ea.Problem.from_coordinates(sites, PARIS, 1)).delay < 1e-5  # 2 m


@pytest.mark.parametrize(
    ("x", "y"), [([30, 40], [50, 60]), ([0.7, -0.9], [0.6, 0.8]), ([1.5, 70.2], [44.1, 3.3])]
)
def test_a_plane_is_not_the_earth(write, x, y):
    frame = pd.DataFrame({"x": x, "y": y})
    path = write("a.csv", frame.to_csv(index=False))
    for read in lambda: ea.Problem.from_coordinates(frame, PARIS, 2), lambda: read_sites(path):
        with pytest.raises(ea.InputError, match="on a plane"):
            read()
    assert read_sites(path, lat="y", lon="x").lat.tolist() == y


def test_x_and_y_that_look_like_degrees_are_read_with_a_warning(write):
    with pytest.warns(UserWarning, match="read as degrees"):
        assert read_sites(write("a.csv", "X,Y\n6.5,50.5\n11.5,48.5\n")).lon.tolist() == [6.5, 11.5]


@pytest.mark.parametrize("mark", ["\x1b", "\n", "\r", "\x9b", "\u2028", "\u202e"])
def test_names_are_escaped_for_people_and_whole_in_data(mark):
    servers, terminals = [f"é{mark}@{k}" for k in range(2)], [f"t{mark}@{k}" for k in range(5)]
    names = {"server_names": servers, "terminal_names": terminals}
    best = ea.solve([[1, 4]] * 5, ZEROS, 4, **names)
    texts = [str(best), repr(best), str(ea.explain(best)), str(ea.failover(best))]
    for access, backbone in ([[1, np.inf]], ZEROS), ([[1, -1]], ZEROS), ([[1, 1]], ZEROS - 1):
        with pytest.raises(ea.EdgeallocError) as caught:
            ea.solve(access * 5, backbone, 4, **names)
        texts.append(str(caught.value))
    for text in texts:
        assert f"{mark}@" not in text
        assert f"é{ascii(mark)[1:-1]}@" in text
    assert best.to_dict()["server_names"] == servers
    assert best.to_frame()["terminal"].to_list() == terminals


FORK = """
import os, signal, sys
import numpy as np, polars as pl
n = 300_000
half = pl.DataFrame({"lat": np.linspace(0, 9, n // 2), "lon": np.zeros(n // 2)})
delays = half.vstack(half)
sites = delays.hstack([pl.Series("name", [f"t{k}" for k in range(n)])])
servers = pl.DataFrame({"id": [4, 5], "lat": [0.0, 9], "lon": [0.0, 0]})
if sys.argv[1] == "used":
    sites.select(pl.col("lat").sum())
if os.fork():
    sys.exit(os.waitstatus_to_exitcode(os.wait()[1]))
signal.alarm(20)
import edgealloc as ea
from edgealloc.files import read_problem, read_sites
for names in None, ["a", "b"]:
    problem = ea.Problem.from_coordinates(sites, servers, n, server_names=names)
    assert ea.solve(problem).to_frame().shape == (n, 3)
assert ea.solve(delays, np.zeros((2, 2)), n).to_frame().shape == (n, 3)
path = sys.argv[2]
for read in lambda: read_sites(path), lambda: read_problem(terminals=path, servers=path, load=1):
    try:
        print(type(read()).__name__, flush=True)
    except RuntimeError as error:
        print("spawn" in str(error), flush=True)
os._exit(0)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="the guard asks Linux")
@pytest.mark.parametrize(("parent", "said"), [("used", "True True"), ("imported", "Sites Problem")])
def test_a_forked_child_never_hangs(write, parent, said):
    command = [sys.executable, "-c", FORK, parent, write("a.csv", "lat,lon\n1,2\n")]
    done = subprocess.run(command, capture_output=True, text=True)
    assert (done.returncode, done.stdout.split()) == (0, said.split()), done.stderr


@pytest.mark.parametrize("columns", [{}, {"name": ["a", "b"]}, {"name": ["a", "a"], "id": [4, 5]}])
def test_points_of_a_frame_are_read_as_its_features_are(columns):
    points = gpd.GeoSeries.from_xy([8, 9], [50, 51], index=["p", "q"], crs=4326)
    frame = gpd.GeoDataFrame(columns, geometry=points, index=points.index)
    quick, slow = (
        ea.Problem.from_coordinates(given, PARIS, 2)
        for given in (frame.to_crs(25832), frame.__geo_interface__)
    )
    assert quick.terminal_names == slow.terminal_names
    np.testing.assert_allclose(quick.terminal_delay, slow.terminal_delay)
