"""Why an optimal delay is no lower."""

from __future__ import annotations

from dataclasses import dataclass

from edgealloc._base.allowance import Allowance
from edgealloc._base.console import printable
from edgealloc._base.digits import scale_apart
from edgealloc._base.errors import InputError
from edgealloc._base.sheets import for_notebook, lines_html
from edgealloc._base.types import Integers
from edgealloc._base.units import Scale
from edgealloc._base.wording import counted, sentence
from edgealloc._engines.infeasible import with_devices
from edgealloc._model.allocation import Allocation, require_allocation
from edgealloc._model.costs import money
from edgealloc._model.delays.backbones import require_few
from edgealloc._model.names import Names
from edgealloc._model.problem import model_of
from edgealloc._model.summary import with_database
from edgealloc._planning.obstacles import (
    Cause,
    Obstacle,
    find_obstacle,
    limits_cost,
    limits_count,
    limits_databases,
    limits_servers,
    paths_at_delay,
)
from edgealloc._planning.remedies import Remedy, try_remedies

_NEGLIGIBLE = 0.001  # of the delay; a smaller gain would show only in digits that read as noise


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
        return printable("\n".join(self.sentences))

    def _repr_html_(self) -> str:
        return for_notebook(lines_html(self.sentences))


def explain(
    allocation: Allocation, *, threads: int | None = None, time_limit: float | None = None
) -> Explanation:
    """Say why the delay is no lower, and what would help.

    The obstacle is read from the certificate. Others may stand behind it, so each remedy is tried,
    with a solve of its own, and named only if it lowers the delay.

    Parameters
    ----------
    allocation : Allocation
        A result of `solve`, with its certificate.
    threads, time_limit : optional
        As for `solve`.

    Returns
    -------
    Explanation
        It prints as a few sentences, and has these fields:

        ``cause``
            "remote" (terminals far from every server), "capacity" (full servers), "backbone"
            (servers far from the database), or "none" if the delay is 0. It is "servers" or
            "databases" if too few are allowed or affordable; the next four fields are then empty
            or 0. With `survive` it is "survival", and ``terminals`` are those that would lack a
            backup at a lower delay, if they are the reason.
        ``terminals``
            The positions of terminals that cannot all be served at a lower delay.
        ``servers``, ``missing_slots``
            The servers that they could use at a lower delay, and how many slots those lack.
            With a demand, each device takes a slot.
        ``distant_servers``
            Servers near those terminals, but too far from the database.
        ``remedies``
            Named tuples of a ``description``, the changed ``problem`` and its optimal ``delay``.
            A choice among more than 12 servers gets only a short search. Where that leaves a
            remedy's ``proven`` False, the optimum is at most its ``delay``.
        ``sentences``
            The text. Of a remedy that gains less than 0.1%, it says only that.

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
            "this allocation has no proof that its delay is the least, as it was not chosen for "
            "that, or a time limit cut its search short; explain solve(allocation.problem)"
        )
    require_few(len(allocation.load))
    allowance = Allowance(threads, time_limit)
    obstacle = find_obstacle(allocation, allocation.certificate, allowance)
    if obstacle.cause == "none":
        return _explanation(obstacle, [], ["The delay is 0, the least there is."])

    problem = allocation.problem
    remedies, capacity_is_futile = try_remedies(allocation, obstacle, allowance)
    lower = [r.delay for r in remedies if not _is_negligible(r, allocation.delay)]
    if obstacle.floor is not None:
        lower.append(obstacle.floor)
    scale = scale_apart(model_of(problem).unit, allocation.delay, *lower)
    if obstacle.cause == "survival":
        sentences = [_describe_survival(allocation, obstacle, scale)]
    elif obstacle.floor is not None:
        sentences = _describe_limits(allocation, obstacle.floor, scale)
    else:
        sentences = _describe(allocation, obstacle, scale)
        if limits_servers(problem):
            sentences.append("More servers would not help.")
    if capacity_is_futile:
        sentences.append("More capacity would not help.")
    sentences += [_describe_remedy(remedy, allocation.delay, scale) for remedy in remedies]
    return _explanation(obstacle, remedies, sentences)


def can_be_explained(allocation: Allocation) -> bool:
    return allocation.certificate is not None and model_of(allocation.problem).takes_every_option


def _explanation(obstacle: Obstacle, remedies: list[Remedy], sentences: list[str]) -> Explanation:
    return Explanation(
        cause=obstacle.cause,
        terminals=obstacle.terminals,
        servers=obstacle.servers,
        missing_slots=obstacle.missing_slots,
        distant_servers=obstacle.distant_servers,
        remedies=tuple(remedies),
        sentences=tuple(map(sentence, sentences)),
    )


def _is_negligible(remedy: Remedy, delay: float) -> bool:
    return remedy.delay > delay * (1 - _NEGLIGIBLE)


def _describe_remedy(remedy: Remedy, delay: float, scale: Scale) -> str:
    if _is_negligible(remedy, delay):
        doubt = "" if remedy.proven else ", as far as a short search shows"
        return f"{remedy.description} would gain less than {_NEGLIGIBLE:.1%}{doubt}."
    bound = "" if remedy.proven else "at most "
    return f"{remedy.description} would give {bound}{scale(remedy.delay)}."


def _describe_limits(allocation: Allocation, floor: float, scale: Scale) -> list[str]:
    problem, limits, lifted = allocation.problem, [], []
    if limits_servers(problem):
        servers = "servers"
        if problem.max_servers and limits_count(problem):
            servers = counted(problem.max_servers, "server")
        if len(problem.keep_servers):
            servers += f" ({len(problem.keep_servers):,} kept)"
        if problem.budget is not None and limits_cost(problem):
            servers += f" within a budget of {money(problem.budget)}"
        limits.append(servers)
        lifted.append(f"all {model_of(problem).servers.count:,} servers")
    if problem.databases > 1 and limits_databases(problem):
        limits.append(counted(problem.databases, "database"))
        lifted.append("a database on every site")
    delay, least = scale(allocation.delay), scale(floor)
    return [
        f"No choice of {' and '.join(limits)} does better than {delay}.",
        f"With {' and '.join(lifted)}, the optimum would be {least}.",
    ]


def _describe_survival(allocation: Allocation, obstacle: Obstacle, scale: Scale) -> str:
    model, delay, alone = model_of(allocation.problem), scale(allocation.delay), obstacle.terminals
    if not len(alone):
        limited = " within these limits" if model.chooses_servers or model.has_database else ""
        return f"No plan{limited} that survives the loss of any one site does better than {delay}."
    who = _some(model.terminals, alone) + with_devices(model, alone)
    return f"Below {delay}, {who} can reach at most one server, and so no backup."


def _describe(allocation: Allocation, obstacle: Obstacle, scale: Scale) -> list[str]:
    model = model_of(allocation.problem)
    servers, delay, count = model.servers, scale(allocation.delay), len(obstacle.terminals)
    who = _some(model.terminals, obstacle.terminals) + with_devices(model, obstacle.terminals)
    excused = f", and only {model.outliers:,} may go unserved" if model.outliers else ""
    if obstacle.cause == "remote":
        which = "" if model.capacity.all() else " that has capacity"
        verb = "is" if count == 1 else "are"
        return [f"{who} {verb} at least {delay} from every server{which}{excused}."]

    several = model.databases > 1
    where = ", even with a database on every site" if several else with_database(allocation)
    below = f"Below {delay}{where}"
    if len(obstacle.servers):
        slots = counted(model.room(obstacle.servers), "slot")
        text = [
            f"{below}, {who} can use only "
            f"{_some(servers, obstacle.servers)}, with {slots}{excused}: "
            f"{obstacle.missing_slots:,} too few."
        ]
    else:
        text = [f"{below}, {who} can use no server{excused}."]
    if len(used := paths_at_delay(allocation, obstacle.distant_servers)):
        text.append(
            f"So the allocation uses {_some(servers, used)}, "
            f"over a backbone path of {delay} from the database."
        )
    elif len(distant := obstacle.distant_servers):
        text.append(
            f"{_some(servers, distant)} would be near enough, "
            f"but the path from the database is at least {delay}."
        )
    if len(model.sites) > 1 and not several:
        text.append("No other site for the database does better.")
    return text


def _some(names: Names, positions: Integers) -> str:
    """A few by name, and many by their number with the first names."""
    if len(positions) <= (3 if names.noun == "terminal" else 8):
        return names.describe_in_short(positions)
    first = ", ".join(names.short(positions[:3]))
    every = "all " if len(positions) == names.count else ""
    return f"{every}{counted(len(positions), names.noun)} ({first}, ...)"
