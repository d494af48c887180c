from itertools import pairwise

import numpy as np
import pytest
from pyproj import Geod

import edgealloc as ea
from edgealloc._views.routes import feeding_routes, great_circle


@pytest.mark.parametrize("seed", range(10))
def test_a_route_follows_links_that_add_up_to_its_delay(seed):
    rng, m = np.random.default_rng(seed), 9
    pairs = {(k, k + 1) for k in range(m - 1)}
    pairs |= {tuple(sorted(rng.choice(m, 2, replace=False).tolist())) for _ in range(12)}
    delays = {pair: float(rng.integers(1, 9)) for pair in pairs}
    sites = ea.Sites(lat=rng.random(m), lon=rng.random(m))
    links = [(*pair, length) for pair, length in delays.items()]
    problem = ea.Problem.from_coordinates(sites, sites, 1, links=links, databases=1 + seed % 2)
    best = ea.solve(problem)
    routes = feeding_routes(best, problem.terminal_delay.links)
    assert list(routes) == list(range(m))
    for server, route in routes.items():
        assert route[0] in best.databases and route[-1] == server
        length = sum(delays[min(leg), max(leg)] for leg in pairwise(route) if leg[0] != leg[1])
        assert length == pytest.approx(problem.server_delay[best.databases, server].min())


def test_a_route_may_take_a_link_of_no_delay():
    sites, links = ea.Sites(lat=[0, 0, 0], lon=[0, 0, 2]), [(0, 1, 0.0), (1, 2, 5.0)]
    best = ea.solve(ea.Problem.from_coordinates(sites, sites, 1, links=links, database_sites=[0]))
    assert feeding_routes(best, best.problem.terminal_delay.links)[2] == [0, 1, 2]


def test_where_links_do_not_account_for_a_delay_the_route_is_direct():
    sites = ea.Sites(lat=[0, 1, 0], lon=[0, 1, 2])
    best = ea.solve(ea.Problem.from_coordinates(sites, sites, 1, database_sites=[0]))
    assert feeding_routes(best, np.array([[0, 1], [1, 2]])) == {0: [0, 0], 1: [0, 1], 2: [0, 2]}


@pytest.mark.parametrize(
    "ends", [[(140, 36), (-122, 38)], [(0, 51), (151, -34)], [(-9, 0), (9, 0)]]
)
def test_a_great_circle_is_the_shortest_way_in_small_steps(ends):
    sphere, line = Geod(a=1, b=1), great_circle(*np.array(ends, float))
    assert sphere.line_length(*line.T) == pytest.approx(sphere.line_length(*np.transpose(ends)))
    assert line[-1] % 360 == pytest.approx(np.array(ends[1]) % 360)
    assert abs(np.diff(line, axis=0)).max() < 10
