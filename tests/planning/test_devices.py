"""Planning with a demand, against the problem with its rows repeated."""

from dataclasses import replace

import dask
import numpy as np
import pytest
from scipy import sparse

import edgealloc as ea
from edgealloc._base.allowance import Allowance
from edgealloc._engines.infeasible import infeasible
from edgealloc._engines.selection import engine_for
from edgealloc._model.problem import model_of
from instances import KINDS, with_delays, with_demand
from oracles import check_shares, dense, repeated

ACCESS, BACKBONE = [[1, 4], [2, np.inf], [7, 3]], [[0, 3], [3, 0]]
SMALL = ea.Problem(ACCESS, BACKBONE, [6, 4], demand=[5, 4, 0], terminal_names=list("abc"))


@pytest.fixture(autouse=True)
def here():
    with dask.config.set(scheduler="synchronous"):
        yield


def solved(seeds):
    for seed in seeds:
        try:
            yield seed, ea.solve(with_demand(seed))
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


def cases(count):
    """Each problem with another kind of delays, every third with Dask."""
    for seed in range(count):
        problem = with_demand(seed)
        kind = KINDS["dask" if seed % 3 == 0 else list(KINDS)[seed // 3 % len(KINDS)]]
        yield seed, problem, with_delays(problem, kind(dense(problem)))


def scaled(problem):
    """With as many devices as there may be, and the factor."""
    sizes = int(problem.demand.sum()), problem.outliers, int(problem.capacity.max())
    factor = 2**53 // max(*sizes, 1)
    keys = "capacity", "outliers", "demand"
    return problem.replace(**{key: getattr(problem, key) * factor for key in keys}), factor


def outcome(function, *arguments):
    try:
        return function(*arguments)
    except ea.InfeasibleError as error:
        return error


def one_by_one(best, plain):
    """The same allocation, of the problem with its rows repeated."""
    shares = best.shares.toarray()
    counts = np.column_stack([best.problem.demand - shares.sum(axis=1), shares])
    servers = np.repeat(np.tile(np.arange(-1, len(best.load)), len(shares)), counts.ravel())
    return ea.evaluate(plain, best.database, servers)


def owners(problem, rows):
    """The terminals that these of the repeated rows come from."""
    return np.unique(np.repeat(np.arange(len(problem.demand)), problem.demand)[rows]).tolist()


def test_failover_agrees_with_repeated_rows():
    for seed, problem, given in cases(60):
        if not isinstance(best := outcome(ea.solve, given), ea.Allocation):
            continue
        losses = list(ea.failover(best))
        assert losses == list(ea.failover(one_by_one(best, repeated(problem)))), seed
        huge, factor = scaled(given)
        same = ea.evaluate(huge, best.database, best.shares * factor)
        expected = [loss._replace(displaced=loss.displaced * factor) for loss in losses]
        assert list(ea.failover(same)) == expected, seed


def test_capacities_agree_with_repeated_rows():
    for seed, problem, given in cases(120):
        plain, (huge, factor) = repeated(problem), scaled(given)
        curve, expected = outcome(ea.capacity_curve, given), outcome(ea.capacity_curve, plain)
        if isinstance(expected, ea.InfeasibleError):
            assert isinstance(curve, ea.InfeasibleError), seed
            continue
        assert (list(curve), repr(curve)) == (list(expected), repr(expected)), seed
        capacity, delay = curve[len(curve) // 2]
        least = ea.required_capacity(huge, delay)
        assert -(-least // factor) == ea.required_capacity(plain, delay) <= capacity, seed
        just, short = ea.capacity_curve(huge, [least, max(least - 1, 0)])
        assert just.delay <= delay and (short.delay > delay or least == 0), seed
        if lowest := curve[-1].delay:
            error, same = (outcome(ea.required_capacity, p, lowest / 2) for p in (given, plain))
            assert error.terminals.tolist() == owners(problem, same.terminals), seed
            assert ("can reach no" in str(error)) == ("can reach no" in str(same)), seed


def test_explanations_agree_with_repeated_rows():
    causes = set()
    for seed, problem, given in cases(200):
        if not isinstance(best := outcome(ea.solve, given), ea.Allocation):
            continue
        same = replace(one_by_one(best, repeated(problem)), certificate=best.certificate)
        why, expected = ea.explain(best), ea.explain(same)
        causes.add(why.cause)
        assert why.terminals.tolist() == owners(problem, expected.terminals), seed
        for field in "cause", "servers", "missing_slots", "distant_servers":
            assert np.array_equal(getattr(why, field), getattr(expected, field)), seed
        assert [(r.description, r.delay) for r in why.remedies] == [
            (r.description.replace("terminal", "device"), r.delay) for r in expected.remedies
        ], seed

        huge, factor = scaled(given)
        same = ea.evaluate(huge, best.database, best.shares * factor)
        large = ea.explain(replace(same, certificate=best.certificate))
        assert (large.cause, large.missing_slots) == (why.cause, why.missing_slots * factor), seed
    assert causes == {"remote", "capacity", "backbone", "none"}


def test_infeasibility_agrees_with_repeated_rows():
    errors = 0
    for seed, problem, given in cases(300):
        best = engine_for(given, Allowance()).optimum()
        if best.delay < np.inf:
            continue
        errors += 1
        expected = infeasible(model_of(repeated(problem)), best.certificate)
        for error in (infeasible(model_of(p), best.certificate) for p in (given, scaled(given)[0])):
            assert error.terminals.tolist() == owners(problem, expected.terminals), seed
            assert np.array_equal(error.servers, expected.servers), seed
    assert errors > 30


def test_the_sentences_count_devices():
    assert str(ea.explain(ea.solve(SMALL))).startswith(
        "Below 4, with the database on server 0, terminals a and b, with 9 devices, can use only "
        "server 0, with 6 slots: 3 too few."
    )
    with pytest.raises(ea.InfeasibleError, match="8 slots in all, too few for 9 devices"):
        ea.solve(SMALL.replace(capacity=4))
    with pytest.raises(ea.InfeasibleError, match="terminal b, with 4 devices, can reach no server"):
        ea.solve(SMALL.replace(capacity=[0, 9], outliers=3))


def test_the_slots_of_thousands_of_servers_do_not_overflow():
    access = np.ones((2, 1500))
    access[1, 1:] = 5
    problem = ea.Problem(access, None, [2**52 - 1] + [2**53] * 1499, demand=2**52)
    assert ea.explain(ea.solve(problem)).missing_slots == 1
    assert ea.required_capacity(problem, 1) == 2**52
    access[1, 1:] = np.inf
    with pytest.raises(ea.InfeasibleError, match="only server 0, with 4,503,599,627,370,495 slots"):
        ea.solve(problem)
