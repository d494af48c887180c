"""Every town a candidate, from coordinates."""

import math

import pytest

import edgealloc as ea
from families import cities
from measure import apart, peak_bytes, timed


def every_town(towns, **options):
    """In a square of about 700 km."""
    places, _ = cities(towns, 1)
    sites = ea.Sites(lat=47 + 6 * places[:, 0], lon=5 + 9 * places[:, 1])
    return ea.Problem.from_coordinates(sites, sites, math.inf, max_servers=10, **options)


def figures_for(towns):
    problem = every_town(towns, databases=0)
    best, solve = timed(ea.solve, problem)
    _, verify = timed(ea.verify, best)
    megabytes = peak_bytes() / 1e6
    plan, mean = timed(ea.least_mean, problem, 1.25 * best.delay)
    bound = plan.mean_bound / plan.mean_delay
    return {"solve": solve, "verify": verify, "megabytes": megabytes, "mean": mean, "bound": bound}


@pytest.mark.parametrize("towns", [5_000, 50_000])
def test_growth(benchmark, record, towns):
    record(**benchmark.pedantic(apart, (figures_for, towns), rounds=1))
