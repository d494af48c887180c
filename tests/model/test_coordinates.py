import pickle
import re
from types import SimpleNamespace

import numpy as np
import pandas as pd
import polars as pl
import pytest

import edgealloc as ea
from memory import peak_bytes
from oracles import check, max_flow_optimum

RADIUS = 6378.137
LAT, LON, NAMES = [0.0, 0.0, 0.0, 10.0], [0.0, 1.0, 3.0, 3.0], ["a", "b", "c", "d"]
SERVERS = ea.Sites(lat=LAT, lon=LON, names=NAMES)
DEGREE = RADIUS * np.pi / 180


def scattered(seed, count):
    rng = np.random.default_rng(seed)
    return ea.Sites(lat=rng.uniform(-90, 90, count), lon=rng.uniform(-180, 360, count))


def km(lat1, lon1, lat2, lon2):
    ends = ea.Sites(lat=lat1, lon=lon1), ea.Sites(lat=lat2, lon=lon2)
    return ea.Problem.from_coordinates(*ends, 1, km_per_ms=1).terminal_delay[0, 0]


def test_distances_agree_with_the_arctangent_formula(kernel):
    a, b = scattered(0, 300), scattered(1, 70)
    p, q, turn = np.radians(a.lat)[:, None], np.radians(b.lat), np.radians(a.lon[:, None] - b.lon)
    across = np.cos(p) * np.sin(q) - np.sin(p) * np.cos(q) * np.cos(turn)
    along = np.sin(p) * np.sin(q) + np.cos(p) * np.cos(q) * np.cos(turn)
    expected = RADIUS * np.arctan2(np.hypot(np.cos(q) * np.sin(turn), across), along) / 200
    found = np.asarray(ea.Problem.from_coordinates(a, b, 9).terminal_delay)
    np.testing.assert_allclose(found, expected, rtol=1e-12)


def test_poles_date_line_and_close_points():
    assert km(90, 10, 90, -135) == km(5, 180, 5, -180) == km(51.5, 0.1, 51.5, 0.1) == 0
    assert km(0, 179.5, 0, -179.5) == pytest.approx(DEGREE, rel=1e-13)
    assert km(90, 0, -90, 0) == pytest.approx(180 * DEGREE, rel=1e-15)
    assert km(48.1, 11.5, 48.1 + 2**-23, 11.5) == pytest.approx(2**-23 * DEGREE, rel=1e-6)


@pytest.mark.parametrize(("n", "m"), [(0, 3), (1, 1), (200, 9), (150, 70), (9000, 5)])
def test_agrees_with_max_flow_on_the_matrix(n, m, kernel):
    problem = ea.Problem.from_coordinates(scattered(n, n), scattered(m, m), n // m + 2)
    best = check(problem, max_flow_optimum(problem))
    matrix = np.asarray(problem.terminal_delay)
    assert np.array_equal(best.terminal_delays, matrix[np.arange(n), best.assignment])
    ea.verify(pickle.loads(pickle.dumps(best)))


def test_a_large_problem_gives_its_matrix_s_allocation():
    problem = ea.Problem.from_coordinates(scattered(0, 100_000), scattered(1, 60), 1800)
    best = ea.solve(problem)
    stored = ea.solve(np.asarray(problem.terminal_delay), problem.server_delay, 1800)
    assert best.delay == stored.delay
    assert np.array_equal(best.assignment, stored.assignment)


def test_the_matrix_is_never_built():
    n, m = 200_000, 60
    setup = f"""
        def sites(count):
            lat, lon = np.random.default_rng(count).uniform(-80, 80, (2, count))
            return ea.Sites(lat=lat, lon=lon)
        def solve(terminals):
            problem = ea.Problem.from_coordinates(terminals, sites({m}), len(terminals) // 55)
            ea.solve(problem, threads=2)
        solve(sites(1000))
        terminals = sites({n})
    """
    assert peak_bytes(setup, "solve(terminals)") < n * m * 2  # half of the matrix in float32


def test_the_backbone_is_the_shortest_path_over_the_links():
    links = [("a", "b"), (1, 2, 900.0), ("c", "b", 7), ("a", "a")]
    problem = ea.Problem.from_coordinates(SERVERS, SERVERS, 4, links=links, km_per_ms=1)
    assert problem.server_delay[0].tolist() == pytest.approx([0, DEGREE, DEGREE + 7, np.inf])
    free = ea.Problem.from_coordinates(SERVERS, SERVERS, 4, links=[("a", "d", 0)])
    assert free.server_delay[3].tolist() == [0, np.inf, np.inf, 0]
    none = ea.Problem.from_coordinates(SERVERS, SERVERS, 4, links=[])
    assert np.isinf(none.server_delay).sum() == 12


FEATURES = [
    {
        "type": "Feature",
        "properties": {"name": name},
        "geometry": {"type": "Point", "coordinates": (x, y)},
    }
    for name, y, x in zip(NAMES, LAT, LON, strict=True)
]


@pytest.mark.parametrize(
    "servers",
    [
        pd.DataFrame({"Longitude": LON, "Latitude": LAT}, NAMES),
        pl.DataFrame({"site_id": NAMES, "lng": LON, "lat": LAT}),
        {"NAME": NAMES, "LATITUD": LAT, "LONGITUD": LON},
        SimpleNamespace(__geo_interface__={"type": "FeatureCollection", "features": FEATURES}),
        [SimpleNamespace(__geo_interface__=feature) for feature in FEATURES],
    ],
)
def test_every_form_of_sites(servers):
    problem = ea.Problem.from_coordinates(servers, servers, 1)
    expected = ea.Problem.from_coordinates(SERVERS, SERVERS, 1)
    assert problem.server_names == problem.terminal_names == tuple(NAMES)
    assert np.array_equal(problem.terminal_delay, expected.terminal_delay)


def test_series_of_degrees_align_by_label():
    sites = ea.Sites(lat=pd.Series(LAT, NAMES), lon=pd.Series(LON, NAMES)[::-1])
    assert sites.lon.tolist() == LON


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (
            {"terminals": {"lat": [139.7], "lon": [35.7]}},
            "latitude 139.7, beyond 90; latitude and longitude may be swapped",
        ),
        ({"terminals": {"lat": [1, np.nan], "lon": [1, 2]}}, "terminals: site 1 has no latitude"),
        ({"terminals": {"lat": [1], "lon": [4e5]}}, "not in a projection"),
        ({"terminals": {"lat": ["x"], "lon": [1]}}, "row 0, column 'lat': 'x' is not a coordinate"),
        ({"terminals": {"lat": [1, 2], "lon": [1]}}, "lat has 2 values, but lon has 1"),
        ({"servers": {"north": [1], "lon": [1]}}, "servers: no latitude among the columns 'north'"),
        ({"terminals": np.ones((3, 2))}, "which number is which"),
        ({"terminals": {"type": "LineString", "coordinates": []}}, "not a point, but 'LineString'"),
        ({"links": [("a", "z")]}, "links[0] names no server 'z'"),
        ({"links": [("a", "b", -1)]}, "links[0] is -1"),
        ({"links": ["ab"]}, "links[0] is 'ab'"),
        ({"km_per_ms": 0}, "km_per_ms is 0"),
    ],
)
def test_bad_input(change, message):
    with pytest.raises(ea.InputError, match=re.escape(message)):
        ea.Problem.from_coordinates(
            **{"terminals": SERVERS, "servers": SERVERS, "capacity": 1} | change
        )


def test_paths_over_many_links_are_found_a_few_sources_at_a_time():
    hops = np.arange(600)
    sites = ea.Sites(lat=hops / 10, lon=hops / 10)
    problem = ea.Problem.from_coordinates(sites, sites, 1, links=[(k - 1, k, 1) for k in hops[1:]])
    assert np.array_equal(problem.server_delay, np.abs(hops - hops[:, None]))
