"""Remote terminals: who is named, and whether what is promised can be had."""

import numpy as np
import pytest

import edgealloc as ea
from edgealloc._base.allowance import Allowance
from edgealloc._planning.remote import remote_terminals
from edgealloc._planning.review import Review
from instances import mainland_and_island

CHOICES = [
    {"max_servers": 4, "databases": 2},
    {"max_servers": 3, "databases": 0},
    {"max_servers": 6, "databases": 4, "survive": True},
    {"max_servers": 4, "databases": 2, "outliers": 5},
    {},
]


@pytest.mark.parametrize("options", CHOICES, ids=str)
@pytest.mark.parametrize("seed", range(3))
def test_the_island_is_named_and_the_gain_can_be_had(seed, options):
    problem = mainland_and_island(seed, **options)
    remote = remote_terminals(ea.solve(problem, refine="mean"), Allowance())
    assert [problem.terminal_names[k] for k in remote.terminals] == ["Port", "Cove"]
    assert (remote.devices, remote.outliers) == (50, 50 + problem.outliers)
    assert ea.solve(problem.replace(outliers=remote.outliers)).delay <= remote.delay


def test_the_sites_that_they_take_are_named():
    problem = mainland_and_island(max_servers=4, databases=2)
    remote = remote_terminals(ea.solve(problem, refine="mean"), Allowance())
    assert remote.servers == remote.databases == [problem.server_names.index("Isle")]


@pytest.mark.parametrize("options", CHOICES, ids=str)
def test_an_island_that_is_empty_or_populous_is_not_remote(options):
    problem = mainland_and_island(**options)
    for devices in 0, 2000:
        demand = np.append(problem.demand[:-2], [devices, devices])
        plan = ea.solve(problem.replace(demand=demand), refine="mean")
        assert remote_terminals(plan, Allowance()) is None


def test_nobody_is_blamed_for_a_delay_of_0():
    delays = 1 - np.eye(30)
    delays[0, 1:] = 9
    assert remote_terminals(ea.solve(delays, None, 30), Allowance()) is None


def test_an_even_spread_has_none():
    for seed in range(5):
        assert remote_terminals(ea.solve(ea.networks.cost239(seed=seed)), Allowance()) is None


def test_an_island_with_its_own_server_to_spare_decides_nothing():
    plan = ea.solve(mainland_and_island(databases=0), refine="mean")
    assert remote_terminals(plan, Allowance()) is None


def test_they_are_not_blamed_for_a_plan_that_is_not_optimal():
    delays = [[1, 3, 50]] * 30 + [[4, 3, 50]] * 9 + [[20, 20, 1]]
    plan = ea.least_mean(ea.Problem(delays, None, np.inf, max_servers=2), np.inf)
    assert plan.certificate is None and remote_terminals(plan, Allowance()) is None


def test_a_looser_delay_is_not_credited_with_the_gain_of_refining():
    delays = np.random.default_rng(0).uniform(1, 5, (40, 4))
    delays[0] = 20
    plan = ea.solve(delays, None, 20)
    tight, loose = Review(plan, Allowance()).trade
    assert tight.mean_delay == pytest.approx(loose.mean_delay) != plan.mean_delay


def test_without_time_only_the_failures_are_checked():
    plan = ea.solve(mainland_and_island(max_servers=4, databases=2))
    review = Review(plan, Allowance(time_limit=0))
    assert (review.remote, review.explanation, review.trade) == (None, None, None)
    assert review.delays_after_loss.keys() == {*plan.open_servers, *plan.databases}


@pytest.mark.parametrize("options", [*CHOICES, {"max_servers": 5}], ids=str)
def test_the_delays_after_a_loss_are_those_of_failover(options):
    plan = ea.solve(mainland_and_island(**options).replace(capacity=2500))
    found, losses = Review(plan, Allowance()).delays_after_loss, ea.failover(plan)
    assert found.keys() >= {*plan.open_servers}
    assert found == {site: losses[site].delay for site in found}
