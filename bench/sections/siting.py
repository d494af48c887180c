"""Choosing servers, without capacities or a database."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import partial

import numpy as np
from scipy.spatial.distance import cdist

import edgealloc as ea
from datasets import graph
from families import cities, in_degrees
from measure import Effort, apart, best_of, peak_bytes, timed
from page import Row, Section, duration, megabytes, shape
from peers import peer_time
from siting_peers import pbp_median, spopt_centre, spopt_median, spopt_most_covered, spopt_set_cover

SPOPT = "spopt.locate"


def graphs(effort: Effort) -> Iterator[Row]:
    for name in "pmed1", "pmed5", "pmed40":
        access, most = graph(name)
        if effort.quick:
            access, most = access[:20, :20], 5
        problem = ea.Problem(access, None, math.inf, max_servers=most)
        centre, centre_seconds = best_of(partial(ea.solve, problem), effort)
        median, median_seconds = best_of(partial(ea.least_mean, problem, math.inf, gap=0), effort)
        total = float(median.terminal_delays.sum())
        yield [
            name,
            f"{most} of {len(access)}",
            duration(centre_seconds),
            peer_time(effort, SPOPT, partial(spopt_centre, access, most), centre.delay),
            duration(median_seconds),
            peer_time(effort, SPOPT, partial(spopt_median, access, most), total),
            peer_time(effort, "pbp_pmedian", partial(pbp_median, access, most), total),
        ]


def covering(effort: Effort) -> Iterator[Row]:
    for terminals, m in (3000, 100), (10_000, 200):
        n = effort.terminals(terminals)
        access, people = cdist(*cities(n, m)), np.random.default_rng(0).integers(1, 10_000, n)
        radius = 1.2 * access.min(axis=1).max()
        problem = ea.Problem(access, None, math.inf)
        limited = problem.replace(demand=people, max_servers=5)
        cheapest, cover_seconds = best_of(partial(ea.cheapest, problem, radius), effort)
        most, most_seconds = best_of(partial(ea.most_served, limited, radius / 2), effort)
        most_covered = partial(spopt_most_covered, access, people, radius / 2, 5)
        yield [
            shape(n, m),
            duration(cover_seconds),
            peer_time(effort, SPOPT, partial(spopt_set_cover, access, radius), cheapest.cost),
            duration(most_seconds),
            peer_time(effort, SPOPT, most_covered, float(most.load.sum())),
        ]


def every_town(towns: int) -> Row:
    """Needs a fresh process."""
    places, _ = cities(towns, 1)
    sites = ea.Sites(**in_degrees(places))
    problem = ea.Problem.from_coordinates(sites, sites, math.inf, max_servers=10, databases=0)
    best, solving = timed(ea.solve, problem)
    _, verifying = timed(ea.verify, best)
    return [f"{towns:,}", duration(solving), duration(verifying), megabytes(peak_bytes())]


def candidates(effort: Effort) -> Iterator[Row]:
    for towns in 5000, 50_000:
        yield apart(every_town, effort.terminals(towns))


GRAPHS = Section(
    "p-center and p-median",
    "Choosing servers for the least largest delay (p-center) or the least mean (p-median), "
    "on Beasley's OR-Library graphs: edgealloc's time, proof included, and then its peers'. "
    "This table and the next two have no capacities or database; spopt uses HiGHS.",
    ("Graph", "Servers", "p-center", "spopt", "p-median", "spopt", "pbp-pmedian"),
    graphs,
)
COVERING = Section(
    "Covering",
    "On the cities family, `cheapest` covers everyone within 1.2 times the optimum "
    "(set covering). `most_served` covers the most devices within half that, with five servers "
    "(maximal covering).",
    ("Shape", "`cheapest`", "spopt", "`most_served`", "spopt"),
    covering,
)
CANDIDATES = Section(
    "Every town a candidate",
    "Choosing ten servers among all the terminals of the cities family, from coordinates. "
    "The memory is the whole process's peak.",
    ("Towns", "`solve`", "`verify`", "Memory"),
    candidates,
)
