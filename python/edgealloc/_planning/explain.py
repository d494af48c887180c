"""Why an optimal delay is no lower."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

import numpy as np

from edgealloc._base.budget import Budget
from edgealloc._base.digits import digits_apart
from edgealloc._base.errors import InputError
from edgealloc._base.types import Flags, Integers
from edgealloc._base.wording import amount, counted, escaped, sentence
from edgealloc._model.allocation import Allocation, require_allocation, with_database
from edgealloc._model.names import Names
from edgealloc._planning.remedies import Obstacle, Remedy, try_remedies
from edgealloc._solving.infeasible import confined, devices_of, with_devices

Cause = Literal["remote", "capacity", "backbone", "none"]


@dataclass(frozen=True, eq=False, repr=False)
class Explanation:
    """What `explain` returns. It prints as its sentences."""

    cause: Cause
    terminals: Integers
    servers: Integers
    missing_slots: int
    distant_servers: Integers
    remedies: tuple[Remedy, ...]
    sentences: tuple[str, ...]

    def __repr__(self) -> str:
        return "\n".join(self.sentences)


def explain(
    allocation: Allocation, *, threads: int | None = None, time_limit: float | None = None
) -> Explanation:
    """Say why the delay is no lower, and what would help.

    The obstacle is read from the certificate. Others may stand behind it, so each remedy is tried,
    with a solve of its own, and named only if it lowers the delay.

    Parameters
    ----------
    allocation : Allocation
        A result of `solve`.
    threads, time_limit : optional
        As for `solve`.

    Returns
    -------
    Explanation
        It prints as a few sentences, and has these fields:

        ``cause``
            "remote" (terminals far from every server), "capacity" (full servers), "backbone"
            (servers far from the database), or "none" if the delay is 0.
        ``terminals``
            The positions of terminals that cannot all be served at a lower delay.
        ``servers``, ``missing_slots``
            The servers that they could use at a lower delay, and how many slots those lack.
            With a demand, each device takes a slot.
        ``distant_servers``
            Servers near those terminals, but too far from the database.
        ``remedies``
            Named tuples of a ``description``, the changed ``problem`` and its optimal ``delay``.
        ``sentences``
            The text.

    Examples
    --------
    >>> import edgealloc as ea
    >>> why = ea.explain(ea.solve([[1, 4], [2, 9]], [[0, 3], [3, 0]], capacity=1))
    >>> why.cause, why.servers.tolist(), why.missing_slots
    ('capacity', [0], 1)
    >>> why.remedies[0].description, why.remedies[0].delay
    ('1 more slot on server 0', 2.0)
    """
    require_allocation(allocation)
    if allocation.certificate is None:
        raise InputError(
            "this allocation is from evaluate, and has no proof that its delay is the least; "
            "explain solve(allocation.problem)"
        )
    budget = Budget(threads, time_limit)
    if allocation.delay == 0:
        nobody = np.empty(0, np.intp)
        return Explanation(
            "none", nobody, nobody, 0, nobody, (), ("The delay is 0, the least there is.",)
        )

    cause, obstacle = _find_obstacle(allocation, allocation.certificate[allocation.database])
    remedies, capacity_helps = try_remedies(allocation, obstacle, budget)
    digits = max((digits_apart(allocation.delay, r.delay) for r in remedies), default=6)
    sentences = _describe(allocation, cause, obstacle, digits)
    if not capacity_helps:
        sentences.append("More capacity would not help.")
    unit = allocation.problem._unit
    sentences += [f"{r.description} would give {amount(r.delay, unit, digits)}." for r in remedies]
    return Explanation(cause, *obstacle, tuple(remedies), tuple(map(sentence, sentences)))


def _find_obstacle(allocation: Allocation, full: Flags) -> tuple[Cause, Obstacle]:
    problem, delay = allocation.problem, allocation.delay
    slots = problem._slots()
    remote, _ = confined(problem, slots > 0, delay)
    if (missing := devices_of(problem, remote) - problem.outliers) > 0:
        nowhere = np.empty(0, np.intp)
        return "remote", Obstacle(remote, nowhere, missing, nowhere)

    backbone = problem.server_delay[allocation.database]
    stuck, near = confined(problem, (backbone < delay) & ~full & (slots > 0), delay)
    contested = np.flatnonzero(near & (slots > 0) & (backbone < delay))
    distant = np.flatnonzero(near & (slots > 0) & (backbone >= delay))
    missing = devices_of(problem, stuck) - problem._room(contested) - problem.outliers
    by_backbone = len(_paths_at_delay(allocation, distant)) or not len(contested)
    return "backbone" if by_backbone else "capacity", Obstacle(stuck, contested, missing, distant)


def _paths_at_delay(allocation: Allocation, servers: Integers) -> Integers:
    """Those of the servers that are in use, and whose path from the database is the delay."""
    backbone = allocation.problem.server_delay[allocation.database, servers]
    return np.compress((backbone == allocation.delay) & (allocation.load[servers] > 0), servers)


def _describe(allocation: Allocation, cause: Cause, obstacle: Obstacle, digits: int) -> list[str]:
    problem = allocation.problem
    servers, delay = problem._servers, amount(allocation.delay, problem._unit, digits)
    count = len(obstacle.terminals)
    who = _some(problem._terminals, obstacle.terminals) + with_devices(problem, obstacle.terminals)
    excused = f", and only {problem.outliers:,} may go unserved" * (problem.outliers > 0)
    if cause == "remote":
        which = " that has capacity" * (not problem.capacity.all())
        verb = "is" if count == 1 else "are"
        return [f"{who} {verb} at least {delay} from every server{which}{excused}."]

    below = f"Below {delay}{with_database(allocation)}"
    if len(obstacle.servers):
        slots = counted(problem._room(obstacle.servers), "slot")
        text = [
            f"{below}, {who} can use only "
            f"{_some(servers, obstacle.servers)}, with {slots}{excused}: "
            f"{obstacle.missing_slots:,} too few."
        ]
    else:
        text = [f"{below}, {who} can use no server{excused}."]
    if len(used := _paths_at_delay(allocation, obstacle.distant_servers)):
        text.append(
            f"So the allocation uses {_some(servers, used)}, "
            f"over a backbone path of {delay} from the database."
        )
    elif len(distant := obstacle.distant_servers):
        text.append(
            f"{_some(servers, distant)} would be near enough, "
            f"but the path from the database is at least {delay}."
        )
    if len(problem.database_sites) > 1:
        text.append("No other site for the database does better.")
    return text


def _some(names: Names, positions: Integers) -> str:
    """A few by name, and many by their number with the first names."""
    if len(positions) <= (3 if names.noun == "terminal" else 8):
        return names.describe_all(positions)
    first = ", ".join(escaped(names[k]) for k in positions[:3])
    every = "all " * (len(positions) == names.count)
    return f"{every}{counted(len(positions), names.noun)} ({first}, ...)"
