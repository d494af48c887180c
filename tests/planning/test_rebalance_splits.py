"""Among answers with equally few moves, few terminals are split."""

import itertools

import numpy as np
import pytest

import edgealloc as ea


def split_count(allocation):
    return np.count_nonzero(np.diff(allocation.shares.indptr) > 1)


def grown(seed, choosing, room_for_all_that_run):
    """Eight towns run on server 0, and grow. The other servers have room."""
    rng = np.random.default_rng([seed, 8])
    before = rng.permutation(3 ** np.arange(2, 10))
    new = before // rng.integers(5, 9, 8)
    if room_for_all_that_run:
        room = before.sum() + rng.integers(new.sum())
    else:
        room = rng.integers(1, before.sum())
    problem = ea.Problem(rng.random((8, 3)), None, np.inf, demand=before)
    current = ea.evaluate(problem, 0, [0] * 8)
    problem = problem.replace(
        demand=before + new, capacity=[room, np.inf, np.inf], max_servers=2 if choosing else None
    )
    return before, new, room, ea.rebalance(problem, current, delay=np.inf)


def most_that_fit(sizes, room):
    subsets = np.array(list(itertools.product([0, 1], repeat=len(sizes))))
    return subsets[subsets @ sizes <= room].sum(axis=1).max()


@pytest.mark.parametrize("choosing", [False, True])
def test_the_room_that_is_left_keeps_the_most_terminals_whole(choosing):
    for seed in range(30):
        before, new, room, best = grown(seed, choosing, room_for_all_that_run=True)
        assert (best.shares.toarray()[:, 0] >= before).all(), seed
        assert split_count(best) == 8 - most_that_fit(new, room - before.sum()), seed


@pytest.mark.parametrize("choosing", [False, True])
def test_of_those_that_must_move_the_most_leave_whole(choosing):
    for seed in range(30):
        before, _, room, best = grown(seed, choosing, room_for_all_that_run=False)
        assert np.minimum(best.shares.toarray()[:, 0], before).sum() == room, seed
        assert split_count(best) == 8 - most_that_fit(before, before.sum() - room), seed


@pytest.mark.parametrize("max_servers", [None, 4])
def test_a_few_cities_take_the_overflow_of_many_towns(max_servers):
    for seed in range(5):
        rng = np.random.default_rng([seed, 9])
        before = 10**8 // np.arange(1, 601)
        problem = ea.Problem(
            rng.random((600, 6)), None, before.sum() // 3, demand=before, max_servers=max_servers
        )
        current = ea.solve(problem)
        demand = (before * rng.uniform(1.05, 1.2, 600)).astype(int)
        problem = problem.replace(demand=demand, capacity=(current.load * 1.11).astype(int))
        roomy = problem.capacity.copy()
        roomy[current.load.argmax()] = demand.sum()
        best = ea.rebalance(problem.replace(capacity=roomy), current, delay=np.inf)
        assert (best.shares.toarray() >= current.shares.toarray()).all(), seed
        forced = 0  # as even the smallest growths do not all fit
        for server in current.open_servers:
            growths = np.sort((demand - before)[current.assignment == server])
            forced += np.count_nonzero(growths.cumsum() > roomy[server] - current.load[server])
        assert split_count(best) <= forced + split_count(current) + len(current.open_servers), seed
