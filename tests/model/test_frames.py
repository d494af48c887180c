"""Frames, records and graphs are read as their files would be."""

import subprocess
import sys
from datetime import timedelta

import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import edgealloc as ea

FRAMES = [pd.DataFrame, pl.DataFrame, pa.table]
TABLES = [
    *FRAMES,
    dict,
    lambda columns: pl.DataFrame(columns).to_dicts(),
    lambda columns: pd.DataFrame(columns).to_records(index=False),
]
SERVERS = ea.Sites(lat=[1, 1, 1], lon=[2, 2, 2], names=["A", "B", "C"])


def grouped(columns):
    return pd.DataFrame(columns).groupby(list(columns)[:2], sort=False).min()


def paths(links):
    return ea.Problem.from_coordinates(SERVERS, SERVERS, 3, links=links).server_delay.tolist()


def parts(problem):
    return problem.terminal_names, problem.server_names, np.asarray(problem.terminal_delay).tolist()


@pytest.mark.parametrize("make", TABLES)
@pytest.mark.parametrize(
    "position",
    [
        {"lat": [1.0, 1.5], "lon": [2, 2]},
        {"lat": ["1°N", "1°30'N"], "lon": ["2", "2,0"]},
        {"geom": ["POINT (2 1)", "POINT (2 1.5)"]},
    ],
)
def test_sites(make, position):
    problem = ea.Problem.from_coordinates(make({"name": ["t", "u"], **position}), SERVERS, 3)
    sites = ea.Sites(lat=[1, 1.5], lon=[2, 2], names=["t", "u"])
    assert parts(problem) == parts(ea.Problem.from_coordinates(sites, SERVERS, 3))


@pytest.mark.parametrize("make", [*TABLES, grouped])
@pytest.mark.parametrize(
    "measure", [{"length_km": [200, 400]}, {"latency_us": [1000, 2000]}, {"delay": ["1 ms", "2"]}]
)
def test_links(make, measure):
    assert paths(make({"from": ["A", "b"], "to": ["B", "C"], **measure}))[0] == [0, 1, 3]


@pytest.mark.parametrize("make", FRAMES)
def test_links_with_an_id_and_a_duration(make):
    took = [timedelta(milliseconds=1), timedelta(seconds=2)]
    links = make({"link_id": [0, 1], "u": ["A", "B"], "v": ["B", "C"], "n": [7, 7], "t": took})
    assert paths(links)[0] == [0, 1, 2001]


@pytest.mark.parametrize("kind", [nx.Graph, nx.MultiGraph, nx.DiGraph, nx.MultiDiGraph])
def test_graphs_and_their_edges(kind):
    graph = kind([("A", "B", {"length": 200}), ("B", "C", {"length": 400})])
    for links in graph, graph.edges, graph.edges(data=True), graph.edges(data="length"):
        delays = paths(links)
        assert (delays[0][2], delays[2][0]) == (3, np.inf if graph.is_directed() else 3)


@pytest.mark.parametrize("make", [*FRAMES, grouped, lambda c: grouped(c)["delay"]])
@pytest.mark.parametrize("headings", [("terminal", "server"), ("probe", "site")])
def test_a_long_frame_with_ids(make, headings):
    ends = dict(zip(headings, ([9, 9, 4, 4], [1, 0, 0, 1]), strict=True))
    problem = ea.Problem(make(ends | {"delay": [1, 2, 3, 4]}), [[0, 5], [6, 0]], 2)
    assert parts(problem) == (("4", "9"), ("0", "1"), [[3, 4], [2, 1]])


@pytest.mark.parametrize("make", FRAMES)
def test_long_frames_in_two_units(make):
    took = [timedelta(seconds=1), timedelta(seconds=2)]
    access = make({"a": ["t", "t"], "b": ["B", "A"], "took": took})
    backbone = make({"from": ["a", "B"], "to": ["B", "a"], "delay_s": [5, 6]})
    problem = ea.Problem(access, backbone, 1)
    assert parts(problem) == (("t",), ("B", "A"), [[1000, 2000]])
    assert problem.server_delay.tolist() == [[0, 6000], [5000, 0]]


def test_a_sorted_and_filtered_long_frame():
    frame = pd.DataFrame({"from": list("ttuuv"), "to": list("ABABA"), "rtt": [4, 3, 2, 1, 9]})
    problem = ea.Problem(frame[frame.rtt < 9].sort_values("rtt"), None, 2, server_names=["A", "B"])
    assert parts(problem) == (("u", "t"), ("A", "B"), [[2, 1], [4, 3]])
    with pytest.raises(ea.InputError, match=r"repeats the pair 't' to 'A'.*group-by"):
        ea.Problem(pd.concat([frame, frame]), None, 2)


def test_frames_of_numbers_need_no_polars():
    """Polars may hang in a forked child."""
    script = """if True:
        import sys, pandas as pd, edgealloc as ea
        sys.modules["polars"] = None
        sites = pd.DataFrame({"id": [4, 5], "lat": [1.0, 2], "lon": [3, 4]})
        links = pd.DataFrame({"from": [4], "to": [5], "km": [200.0]})
        assert ea.Problem.from_coordinates(sites, sites, 2, links=links).server_delay[0, 1] == 1
        pairs = pd.DataFrame({"from": [1, 1], "to": [0, 1], "delay": [3.0, 2]})
        assert ea.solve(ea.Problem(pairs, None, 1)).delay == 2
    """
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
