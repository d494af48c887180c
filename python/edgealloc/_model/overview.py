"""A problem in words. Nothing here reads the terminals' delays."""

from __future__ import annotations

from math import inf
from typing import TYPE_CHECKING

from edgealloc._base.sheets import Facts
from edgealloc._base.wording import counted

if TYPE_CHECKING:
    from edgealloc._model.problem import Problem


def in_brief(problem: Problem) -> str:
    most, kept, databases = problem._allowance
    parts = [problem._describe_terminals(), counted(problem._servers.count, "server")]
    if most is not None:
        parts[-1] = f"at most {most:,} of {parts[-1]}"
    parts += [f"{len(kept):,} kept"] * bool(kept)
    parts += [f"up to {databases:,} databases"] * (databases > 1)
    parts += ["no database"] * (not problem._has_database)
    return ", ".join(parts)


def overview(problem: Problem) -> Facts:
    servers, kept = problem._servers, problem.keep_servers
    count = f"{servers.count:,}"
    if problem.max_servers is not None:
        count = f"at most {problem.max_servers:,} of {count}"
    if servers.labels is not None:
        count += f": {servers.in_short(range(servers.count))}"
    facts = [("Problem", problem._describe_terminals()), ("Servers", count)]
    if len(kept):
        facts.append(("Kept", servers.describe_in_short(kept)))
    facts += [("Capacity", _capacity(problem)), ("Database", _databases(problem))]
    if problem.outliers:
        facts.append(("Unserved", f"up to {counted(problem.outliers, problem._noun)}"))
    if problem._unit:
        facts.append(("Delays", f"in {problem._unit}"))
    return facts


def _capacity(problem: Problem) -> str:
    least, most = (
        "unlimited" if slots == inf else f"{slots:,.0f}"
        for slots in (problem.capacity.min(), problem.capacity.max())
    )
    return f"{least}{f' to {most}' * (least != most)} on each server"


def _databases(problem: Problem) -> str:
    if not problem._has_database:
        return "none"
    servers, sites = problem._servers, problem.database_sites
    copies = "one" if problem.databases == 1 else f"up to {problem.databases:,} copies"
    if len(sites) == servers.count:
        return f"{copies}, on any server"
    return f"{copies}, {'on' if len(sites) == 1 else 'among'} {servers.describe_in_short(sites)}"
