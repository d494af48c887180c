"""The delays between servers, which from coordinates are computed on demand."""

import pickle

import numpy as np
import pytest

import edgealloc as ea
from edgealloc._model.problem import model_of
from memory import peak_bytes

SERVERS = 300  # too many for their paths to be found at once
RING = [(k, (k + 1) % SERVERS) for k in range(SERVERS)]

BUILD = """
from edgealloc._model.problem import model_of

def build(m, **options):
    rng = np.random.default_rng(0)
    sites = ea.Sites(lat=rng.uniform(-60, 60, m), lon=rng.uniform(-180, 180, m))
    return ea.Problem.from_coordinates(ea.Sites(lat=[1, 2], lon=[3, 4]), sites, 1, **options)

ea.solve(build(3, links=[(0, 1), (1, 2)]))
"""


def scattered(**options):
    rng = np.random.default_rng(0)
    sites = ea.Sites(lat=rng.uniform(-60, 60, SERVERS), lon=rng.uniform(-180, 180, SERVERS))
    return ea.Problem.from_coordinates(sites, sites, 2, **options)


@pytest.mark.parametrize(
    "work",
    [
        "repr(build(10_000).replace(max_servers=5, databases=2))",
        "build(10_000, links=[(0, 1), (1, 2)])",
        "model_of(build(10_000)).feed([5, 9_999])",
        "build(10_000, databases=0, links=[(0, 1)]).server_delay[7].max()",
    ],
)
def test_10_000_servers_take_no_square_matrix(work):
    assert peak_bytes(BUILD, work) < 8 << 20  # a hundredth of the matrix


@pytest.mark.parametrize("links", [None, RING])
@pytest.mark.parametrize("sites", [[7], [299, 0, 13], np.arange(SERVERS, dtype=np.int32)])
def test_some_rows_are_those_of_the_matrix(kernel, links, sites):
    expected = scattered(links=links).server_delay[sites].min(axis=0)
    assert np.array_equal(model_of(scattered(links=links)).feed(sites), expected)
    fixed = model_of(scattered(links=links)).on(slice(None), sites)
    assert np.array_equal(fixed.server_delay[sites[0]], expected)


def test_great_circles_are_those_of_terminals_at_the_same_places():
    problem = scattered()
    assert np.array_equal(problem.server_delay, np.asarray(problem.terminal_delay))


@pytest.mark.parametrize("links", [None, RING])
def test_the_matrix_is_built_once_for_all_variants(links):
    problem = scattered(links=links)
    variant = problem.replace(outliers=1)
    assert np.shares_memory(variant.server_delay, problem.server_delay)


@pytest.mark.parametrize("links", [None, RING])
def test_pickles_before_and_after_the_matrix_is_built(links):
    problem = scattered(links=links)
    before, matrix, after = pickle.dumps(problem), problem.server_delay, pickle.dumps(problem)
    assert len(before) < matrix.nbytes / 10
    for restored in map(pickle.loads, (before, after)):
        assert np.array_equal(restored.server_delay, matrix)
        assert not restored.server_delay.flags.writeable


def test_bad_links_are_refused_at_once():
    with pytest.raises(ea.InputError, match=r"links\[0\] holds position 300"):
        scattered(links=[(0, SERVERS)])
