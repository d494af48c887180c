import pickle
import re
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from hypothesis import given

import edgealloc as ea
from instances import tiny_problems
from oracles import brute_force, dense

INF = np.inf
GOOD = {"terminal_delay": [[1, 2], [3, 4], [5, 6]], "server_delay": [[0, 1], [1, 0]], "capacity": 2}
FRAME = pd.DataFrame(GOOD["terminal_delay"], columns=["a", "b"])


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"terminal_delay": [[1, 2], [3, np.nan]]}, "terminal_delay[1, 1] is NaN; use inf"),
        ({"terminal_delay": [[1, -2]]}, "terminal_delay[0, 1] is -2; a delay cannot be negative"),
        ({"terminal_delay": [[-INF, 2]]}, "terminal_delay[0, 0] is -inf"),
        ({"terminal_delay": [[1, 2**53 + 1]]}, "[0, 1] is 9007199254740993, which a float cannot"),
        ({"terminal_delay": [[INF, 2**53 + 1]]}, "[0, 1] is 9007199254740993, which a float"),
        ({"terminal_delay": [[1, 10**400]]}, "cannot hold exactly"),
        ({"terminal_delay": [[1, "2"]]}, "terminal_delay[0, 1] is '2', not a number"),
        ({"terminal_delay": [[1, None]]}, "terminal_delay[0, 1] is None"),
        ({"terminal_delay": [[1j, 2]]}, "complex128"),
        ({"terminal_delay": [[True, False]]}, "bool"),
        ({"terminal_delay": [[1, 2], [3]]}, "row 1 has 1 values and row 0 has 2"),
        ({"terminal_delay": [1, 2]}, "terminal_delay has shape (2,)"),
        ({"terminal_delay": np.ones((2, 3))}, "transposed"),
        ({"terminal_delay": np.ones((2, 0))}, "no servers"),
        ({"terminal_delay": np.broadcast_to(1.0, (2**31, 2))}, "2,147,483,648 terminals"),
        ({"terminal_delay": np.broadcast_to(1.0, (2, 10_001))}, "10,001 servers"),
        ({"terminal_delay": FRAME.where(FRAME != 4)}, "[1, 1] (terminal 1, server b) is NaN"),
        ({"server_delay": [[0, 1]]}, "server_delay has shape (1, 2)"),
        ({"server_delay": [[0, 1], [np.nan, 0]]}, "server_delay[1, 0] is NaN"),
        ({"server_delay": np.array([[0, -1.0], [1, 0]])}, "server_delay[0, 1] is -1.0"),
        ({"server_delay": [[0, 2**53 + 1], [1, 0]]}, "server_delay[0, 1] is 9007199254740993"),
        ({"capacity": 2.5}, "capacity is 2.5"),
        ({"capacity": True}, "capacity is True"),
        ({"capacity": "2"}, "capacity is '2'"),
        ({"capacity": np.array([3, -1])}, "capacity[1] is -1"),
        ({"capacity": [np.nan, 3]}, "capacity[0] is nan"),
        ({"capacity": [3]}, "one for each of 2 servers"),
        ({"capacity": {"a": 3}}, "the servers have no names"),
        ({"capacity": {"a": 3}, "terminal_delay": FRAME}, "missing 'b'"),
        ({"capacity": pd.Series([2, 2], ["a", "c"]), "terminal_delay": FRAME}, "unknown 'c'"),
        ({"server_delay": pd.DataFrame(np.eye(2)), "terminal_delay": FRAME}, "missing 'a' and 'b'"),
        ({"server_names": ["a", "a"]}, "server_names repeats 'a'"),
        ({"server_names": "ab"}, "server_names must be a sequence"),
        ({"terminal_names": ["a"]}, "1 names for 3 terminals"),
        ({"terminal_delay": FRAME.set_axis(["x", "y", "x"])}, "index repeats 'x'"),
        ({"database_sites": []}, "database_sites is empty"),
        ({"database_sites": [-1]}, "position -1"),
        ({"database_sites": [True, False]}, "holds True"),
        ({"database_sites": "c", "terminal_delay": FRAME}, "no server 'c'; there are 'a' and 'b'"),
        ({"outliers": 0.5}, "outliers is 0.5"),
        ({"outliers": np.array([1, 2])}, "outliers is an array of shape (2,); it must be"),
        ({"max_servers": np.array([1])}, "max_servers is an array of shape (1,); it must be"),
        ({"budget": pd.Series([1.0, 2.0])}, "budget is an array of shape (2,); it must be"),
        ({"cost": [1, pd.NA]}, "cost[1] is missing"),
        ({"demand": [1, pd.NA, 1]}, "the demand of terminal 1 is missing"),
        ({"threads": 0}, "threads is 0"),
        ({"time_limit": -1}, "time_limit is -1"),
        ({"method": "fastest"}, "method is 'fastest'"),
    ],
)
def test_bad_input_names_the_cause_and_the_place(change, message):
    with pytest.raises(ea.InputError, match=re.escape(message)):
        ea.solve(**GOOD | change)


@pytest.mark.parametrize("gap", [None, np.nan, pd.NA])
def test_a_gap_in_a_list_of_servers_is_no_server(gap):
    problem = ea.Problem(**GOOD, outliers=1)
    assert ea.evaluate(problem, 0, [0, gap, 1]).assignment.tolist() == [0, -1, 1]
    assert ea.rebalance(problem, [0, gap, 1], delay=INF).assignment[[0, 2]].tolist() == [0, 1]


@pytest.mark.parametrize("order", "CF")
@pytest.mark.parametrize("capacity", [0, 100_000])
def test_the_first_bad_cell_of_a_large_input_is_found_even_if_infeasible(order, capacity, kernel):
    delays = np.ones((100_000, 11), order=order)
    delays[77_777, 9] = delays[77_778:, 0] = np.nan
    with pytest.raises(ea.InputError, match=r"\[77777, 9\] is NaN"):
        ea.solve(delays, np.zeros((11, 11)), capacity, threads=4)


@pytest.mark.parametrize(
    ("access", "backbone", "capacity", "message", "terminals", "servers"),
    [
        ([[1, 1]] * 3, 0, 1, "2 slots in all, too few for 3 terminals", [0, 1, 2], [0, 1]),
        ([[1, 1], [INF, INF]], 0, 2, "terminal 1 can reach no server at all", [1], []),
        ([[1, 1], [INF, 1]], 0, [2, 0], "terminal 1 can reach no server with capacity", [1], []),
        ([[1, INF], [1, 1], [1, INF]], 0, [1, 5], "only server x, with 1 slot", [0, 2], [0]),
        ([[1, INF], [INF, 1]], INF, 2, "database on server x has no path to server y", [1], []),
    ],
)
def test_infeasible_says_who_and_why(access, backbone, capacity, message, terminals, servers):
    with pytest.raises(ea.InfeasibleError, match=message) as caught:
        ea.solve(access, [[0, backbone], [backbone, 0]], capacity, server_names=["x", "y"])
    copy = pickle.loads(pickle.dumps(caught.value))
    assert (copy.terminals.tolist(), copy.servers.tolist()) == (terminals, servers)
    assert str(copy) == str(caught.value)


@given(tiny_problems(outliers=1))
def test_those_named_in_an_infeasible_error_really_do_not_fit(problem):
    if brute_force(problem) < INF:
        return
    with pytest.raises(ea.InfeasibleError) as caught:
        ea.solve(problem)
    error = caught.value
    assert len(error.terminals) > problem.capacity[error.servers].sum() + problem.outliers
    if np.isfinite(problem.server_delay).all():
        others = np.setdiff1d(np.flatnonzero(problem.capacity), error.servers)
        assert np.isinf(dense(problem)[np.ix_(error.terminals, others)]).all()


@pytest.mark.parametrize("huge", [10**400, Fraction(10**400, 3)], ids=["integer", "fraction"])
def test_a_number_beyond_the_floats_is_bad_input(huge):
    sites = ea.Sites(lat=[1], lon=[2])
    for argument, call in [
        ("gap", lambda: ea.least_mean(ea.Problem([[1]], None, 1), gap=huge)),
        ("km_per_ms", lambda: ea.Problem.from_coordinates(sites, sites, 1, km_per_ms=huge)),
        ("load", lambda: ea.Problem.from_coordinates(sites, sites, load=huge)),
        ("load", lambda: ea.Problem.from_coordinates(sites, sites, load=Fraction(1, huge))),
        ("lat", lambda: ea.Sites(lat=[-huge], lon=[2])),
    ]:
        with pytest.raises(ea.InputError, match=argument):
            call()
