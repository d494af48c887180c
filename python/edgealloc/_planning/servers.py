"""How the number of servers and the delay trade against each other."""

from __future__ import annotations

import dataclasses
from bisect import bisect_left
from collections.abc import Callable, Iterable
from itertools import accumulate
from math import inf
from typing import Literal, NamedTuple

import numpy as np

from edgealloc._base.budget import Budget
from edgealloc._base.digits import digits_apart
from edgealloc._base.errors import InputError
from edgealloc._base.numbers import target_delay, whole_number
from edgealloc._base.status import status_line
from edgealloc._base.wording import table
from edgealloc._model.allocation import Allocation
from edgealloc._model.problem import Problem, require_problem
from edgealloc._planning.picks import Target
from edgealloc._planning.series import Rows, out_of_reach, progress_bar, spread
from edgealloc._solving.siting.plan import best_so_far, finished, searching
from edgealloc._solving.siting.search import Search
from edgealloc._solving.siting.trial import Pick
from edgealloc._solving.solve import wants_refining

_MOST_UNTHINNED = 24


class ServerPoint(NamedTuple):
    """The optimal delay with at most so many servers; ``inf`` if they are too few."""

    servers: int
    delay: float


class ServerCurve(Rows[ServerPoint]):
    def __repr__(self) -> str:
        return self._table(digits_apart(*(point.delay for point in self)))

    def _table(self, digits: int) -> str:
        rows = ([f"{servers:,}", self._shown(delay, digits)] for servers, delay in self)
        return table(["Servers", "Delay"], rows, left=0)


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
        Its own `max_servers` plays no part. Its kept servers and its `databases` do.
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

    Examples
    --------
    >>> problem = Problem([[1, 4, 9], [9, 5, 2]], None, capacity=2)
    >>> plan = fewest_servers(problem, 6)
    >>> plan.problem.max_servers, plan.delay, plan.application_servers.tolist()
    (1, 5.0, [1])
    """
    require_problem(problem)
    delay, refining = target_delay(delay), wants_refining(refine)
    budget, problem = Budget(threads, time_limit), _with_all(problem)
    with searching(problem, budget, progress) as search:
        count = _Count(problem, search, budget)
        try:
            with status_line(progress) as update:
                count.minimise(delay, update)
            if count.high is None:
                least = finished(problem, search, budget, False).delay
                raise out_of_reach(problem, delay, least, "number of servers", "with all of them")
            return finished(problem.replace(max_servers=count.high), search, budget, refining)
        except TimeoutError as passed:
            raise count.unfinished(passed, refining) from None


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
        Its own `max_servers` plays no part. Its kept servers and its `databases` do.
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
    budget, problem = Budget(threads, time_limit), _with_all(problem)
    wanted = [] if counts is None else _checked(problem, counts)
    roomy, kept = _fewest_with_room(problem), len(problem.keep_servers)
    delay_at: dict[int, float] = {}

    def curve() -> ServerCurve:
        return ServerCurve(problem, (ServerPoint(c, delay_at[c]) for c in wanted if c in delay_at))

    try:
        with searching(problem, budget, False) as search:
            if counts is None:
                least = finished(problem, search, budget, False).delay
                count = _Count(problem, search, budget)
                with status_line(progress) as update:
                    count.minimise(least, update)
                wanted, delay_at = _usual(max(kept, 1), roomy, count.low), {count.low: least}
            # Ascending, so that each plan is the next one's start.
            rest = sorted(set(wanted).difference(delay_at))
            with progress_bar("Server curve", len(rest), progress) as step:
                for servers in rest:
                    if servers >= roomy:
                        search.minimise(min(servers, problem._servers.count) - kept)
                    delay_at[servers] = search.high if servers >= roomy else inf
                    step()
    except TimeoutError as passed:
        error = TimeoutError(str(passed).partition(";")[0])  # its bounds are those of one count
        vars(error).update(curve=curve())
        raise error from None
    return curve()


class _Count:
    """The fewest servers that meet a delay: at least `low`, and at most `high` once any do.

    The search is left with the plan for `high`.
    """

    def __init__(self, problem: Problem, search: Search, budget: Budget) -> None:
        self._problem, self._search, self._budget = problem, search, budget
        self.low = _fewest_with_room(problem)
        self.high: int | None = None

    def minimise(self, delay: float, show: Callable[[str], None]) -> None:
        """Bisect by swaps, which prove nothing; then go down by the integer program."""

        def tick() -> None:
            show(self._bounds().capitalize())

        search, allowance = self._search, self._problem._allowance
        if (floor := search.floor()[0]) > delay or floor == inf:
            return
        target, kept = Target(self._problem, delay, self._budget), len(allowance.kept)
        tick()
        pick = target.decide(self._problem._servers.count - kept, search.pick, tick)
        hopeless = self.low - 1  # the swaps have failed here
        # Each round has a pick with fewer servers than the last.
        while pick is not None:
            search.start_from(pick)
            high = self.high = max(len({*pick.servers, *allowance.kept}), self.low)
            tick()
            fewer: Pick | None = None
            while fewer is None and hopeless < (middle := (hopeless + high) // 2):
                if (fewer := target.guess(middle - kept, pick)) is None:
                    hopeless = middle
            if fewer is None and self.low < high:
                fewer = target.decide(high - 1 - kept, pick, tick)
            pick = fewer
        self.low = self.high or self.low

    def unfinished(self, passed: TimeoutError, refine: bool) -> TimeoutError:
        """The error for a time limit, with whatever is known."""
        best = None
        if self.high is not None:
            problem = self._problem.replace(max_servers=self.high)
            best = getattr(passed, "best", None) or dataclasses.replace(
                best_so_far(problem, self._search, self._budget, refine), certificate=None
            )
        error = TimeoutError(f"{passed}; {self._bounds()}")
        vars(error).update(best=best, lower_bound=self._search.low, min_servers=self.low)
        return error

    def _bounds(self) -> str:
        if self.high is None:
            return f"no plan is known to meet the delay, and the servers are at least {self.low:,}"
        if self.low == self.high:
            return f"the fewest servers are {self.low:,}"
        return f"the fewest servers are between {self.low:,} and {self.high:,}"


def _with_all(problem: Problem) -> Problem:
    return problem.replace(max_servers=problem._servers.count)


def _fewest_with_room(problem: Problem) -> int:
    """The least `max_servers` that can have enough slots; more than all if none can."""
    kept = problem.keep_servers
    others = sorted(np.delete(problem._slots(), kept).tolist(), reverse=True)
    rooms = list(accumulate(others, initial=problem._room(kept)))
    return max(len(kept) + bisect_left(rooms, problem._devices - problem.outliers), 1)


def _checked(problem: Problem, counts: Iterable[int]) -> list[int]:
    if isinstance(counts, str) or not isinstance(counts, Iterable):
        raise InputError(f"counts is {counts!r}; it must be a sequence of whole numbers")
    wanted = [whole_number(count, f"counts[{k}]", 1) for k, count in enumerate(counts)]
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
