"""How the number of servers and the delay trade against each other."""

from __future__ import annotations

from collections.abc import Iterable
from functools import partial
from typing import Literal, NamedTuple

from edgealloc._base.allowance import Allowance
from edgealloc._base.digits import scale_apart
from edgealloc._base.errors import InputError
from edgealloc._base.numbers import checked_each, target_delay, whole_number
from edgealloc._base.sheets import TextTable
from edgealloc._base.units import Scale
from edgealloc._engines.infeasible import fewest_with_room
from edgealloc._engines.solve import wants_refining
from edgealloc._engines.spending import Count
from edgealloc._model.allocation import Allocation
from edgealloc._model.problem import Problem, model_of, require_problem
from edgealloc._planning.series import (
    Rows,
    shown_delay,
    spread,
)
from edgealloc._planning.spending import Tradeoff

_MOST_UNTHINNED = 24


class ServerPoint(NamedTuple):
    """The optimal delay with at most so many servers; ``inf`` if they are too few."""

    servers: int
    delay: float


class ServerCurve(Rows[ServerPoint]):
    def _sheet(self, scale: Scale | None = None) -> TextTable:
        scale = scale or scale_apart(model_of(self.problem).unit, *(point.delay for point in self))
        rows = ([f"{servers:,}", shown_delay(delay, scale)] for servers, delay in self)
        return TextTable(["Servers", "Delay"], list(rows), left=0)


def fewest_servers(
    problem: Problem,
    delay: float,
    *,
    refine: Literal["mean"] | None = None,
    threads: int | None = None,
    time_limit: float | None = None,
    progress: bool | None = None,
) -> Allocation:
    """Return an optimal allocation for the least `max_servers` that meets a delay.

    Parameters
    ----------
    problem : Problem
        Its own `max_servers` plays no part. Its other limits do.
    delay : float
        The largest delay allowed. With ``inf``, any allocation will do.
    refine, threads, time_limit, progress : optional
        As for `solve`. The limit is on the whole call.

    Returns
    -------
    Allocation
        Its ``problem.max_servers`` is the number. Its delay is the least for so many servers, which
        its certificate proves, and so may be below `delay`.

    Raises
    ------
    InfeasibleError
        If no number of servers reaches the delay.
    TimeoutError
        If the time limit passes first. Its ``best`` meets the delay with the fewest servers found,
        or is None. No delay is below ``lower_bound`` with so many, and fewer than ``min_servers``
        cannot meet the delay.
    KeyboardInterrupt
        On Ctrl-C. If a plan was known, it has that ``best`` and ``min_servers``.

    Examples
    --------
    >>> problem = Problem([[1, 4, 9], [9, 5, 2]], None, capacity=2)
    >>> plan = fewest_servers(problem, 6)
    >>> plan.problem.max_servers, plan.delay, plan.application_servers.tolist()
    (1, 5.0, [1])
    """
    require_problem(problem)
    delay, refining = target_delay(delay), wants_refining(refine)
    tradeoff = Tradeoff(Count(problem), Allowance(threads, time_limit), progress)
    return tradeoff.least_for(delay, refining)


def server_curve(
    problem: Problem,
    counts: Iterable[int] | None = None,
    *,
    threads: int | None = None,
    time_limit: float | None = None,
    progress: bool | None = None,
) -> ServerCurve:
    """Return the optimal delay at each of several values of `max_servers`.

    Parameters
    ----------
    problem : Problem
        Its own `max_servers` plays no part. Its other limits do.
    counts : iterable of int, optional
        By default each from 1, or the number kept, to the first that gives the delay of all
        servers. If those are more than 24, about 16 of them.
    threads, time_limit, progress : optional
        As for `solve`. The limit is on the whole call.

    Returns
    -------
    sequence of (servers, delay)
        Named tuples, with a delay of ``inf`` where the servers are too few. The sequence prints as
        a table, and `plot` draws it.

    Raises
    ------
    InfeasibleError
        If no counts are given, and even all servers cannot serve everyone.
    TimeoutError
        If the time limit passes first. Its ``curve`` has the rows that were proven by then.

    Examples
    --------
    >>> server_curve(Problem([[1, 4, 9], [9, 5, 2]], None, capacity=2))
    Servers  Delay
          1      5
          2      2
    """
    require_problem(problem)
    model, currency = model_of(problem), Count(problem)
    return Tradeoff(currency, Allowance(threads, time_limit), progress).curve(
        None if counts is None else _checked(problem, counts),
        lambda last: _usual(max(len(model.kept), 1), fewest_with_room(model), int(last)),
        lambda rows: ServerCurve(currency.unlimited, (ServerPoint(int(n), d) for n, d in rows)),
        "Server curve",
    )


def _checked(problem: Problem, counts: Iterable[int]) -> list[int]:
    wanted = checked_each(counts, "counts", "whole numbers", partial(whole_number, least=1))
    for k, count in enumerate(wanted):
        if count < (kept := len(problem.keep_servers)):
            raise InputError(
                f"counts[{k}] is {count:,}, but {kept:,} servers are kept, and count toward it"
            )
    return wanted


def _usual(first: int, roomy: int, last: int) -> list[int]:
    """The default counts. If they are thinned, few are spent where the slots are too few."""
    if last - first < _MOST_UNTHINNED:
        return list(range(first, last + 1))
    return sorted({first, *spread(roomy, last)})
