"""Planning with a demand, against the problem with its rows repeated."""

import numpy as np
import pytest
from scipy import sparse

import edgealloc as ea
from instances import with_demand
from oracles import check_shares

ACCESS, BACKBONE = [[1, 4], [2, np.inf], [7, 3]], [[0, 3], [3, 0]]
SMALL = ea.Problem(ACCESS, BACKBONE, [6, 4], demand=[5, 4, 0], terminal_names=list("abc"))


def solved(seeds, **sizes):
    for seed in seeds:
        try:
            yield seed, ea.solve(with_demand(seed, **sizes))
        except ea.InfeasibleError:
            continue


def test_shares_evaluate_to_their_allocation():
    for seed, best in solved(range(200)):
        form = [sparse.csr_array, sparse.coo_matrix, sparse.lil_array, sparse.csc_array][seed % 4]
        given = ea.evaluate(best.problem, best.database, form(best.shares, dtype=float))
        ea.verify(given)
        check_shares(given)
        assert (given.delay, (given.shares != best.shares).nnz) == (best.delay, 0)


def test_entries_of_one_pair_add_up():
    shares = sparse.coo_array((np.int8([100, 100, 0]), ([0, 0, 0], [0, 0, 1])), (1, 2))
    given = ea.evaluate(ea.Problem([[1, 9]], None, 200, demand=200), None, shares)
    assert (given.delay, given.load.tolist(), shares.nnz) == (1, [200, 0], 3)


@pytest.mark.parametrize("assignment", [[0, 0, 1], np.uint8([0, 0, 1]), np.uint64([0, 0, 1])])
def test_a_terminal_without_devices_gets_no_server(assignment):
    given = ea.evaluate(SMALL.replace(capacity=9), 0, assignment)
    assert (given.delay, given.assignment.tolist(), given.load.tolist()) == (2, [0, 0, -1], [9, 0])


@pytest.mark.parametrize(
    ("shares", "message"),
    [
        ([[2, 3], [4, 0]], "a row for each of 3 terminals"),
        ([[2.5, 2.5], [4, 0], [0, 0]], "terminal a on server 0 is 2.5"),
        ([[-1, 6], [4, 0], [0, 0]], "terminal a on server 0 is -1"),
        ([[2, np.nan], [4, 0], [0, 0]], "terminal a on server 1 is nan"),
        ([[2j, 3], [4, 0], [0, 0]], "type complex"),
        ([[2, 4], [4, 0], [0, 0]], "terminal a has 6 devices placed, but a demand of 5"),
        ([[2, 1e30], [4, 0], [0, 0]], "terminal a has .* placed, but a demand of 5"),
        ([[2, 3], [4, 0], [0, 1]], "terminal c has 1 device placed, but a demand of 0"),
        ([[2, 2], [4, 0], [0, 0]], "leaves 1 device of terminal a unserved"),
        ([[3, 2], [4, 0], [0, 0]], "server 0 holds 7 devices"),
        ([[2, 3], [3, 1], [0, 0]], "terminal b has devices on server 1, a forbidden pair"),
    ],
)
def test_bad_shares_name_the_place(shares, message):
    with pytest.raises(ea.InputError, match=message):
        ea.evaluate(SMALL, 0, sparse.csr_array(np.array(shares)))
