"""From a problem with a choice of servers or databases to its allocation, or to its error."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from math import inf

import numpy as np

from edgealloc import _core
from edgealloc._base.budget import Budget
from edgealloc._base.digits import scale_apart
from edgealloc._base.errors import InfeasibleError
from edgealloc._base.status import status_line
from edgealloc._base.types import frozen
from edgealloc._base.wording import counted
from edgealloc._engines.infeasible import infeasible
from edgealloc._engines.siting.outliers import serve_more
from edgealloc._engines.siting.search import Search
from edgealloc._engines.siting.trial import Pick
from edgealloc._engines.solve import optimum
from edgealloc._model.allocation import Allocation
from edgealloc._model.problem import Problem, model_of, problem_of

_SAMPLE_DELAYS = 1 << 19


def solve_sited(
    problem: Problem, budget: Budget, refine: bool, progress: bool | None
) -> Allocation:
    require_room(problem)
    with searching(problem, budget, progress) as search:
        return finished(problem, search, budget, refine)


@contextmanager
def searching(problem: Problem, budget: Budget, progress: bool | None) -> Iterator[Search]:
    """A search that shows its bounds."""
    model_of(problem).delays.require_in_memory("choosing servers or databases")
    with status_line(progress) as update:
        yield Search(
            problem, budget, lambda *bounds: update(_between(problem, *bounds).capitalize())
        )


def finished(problem: Problem, search: Search, budget: Budget, refine: bool) -> Allocation:
    """The optimal allocation. `problem` is the search's, but for its `max_servers`."""
    try:
        search.minimise(model_of(problem).others)
    except TimeoutError as passed:
        error = TimeoutError(f"{passed}; {_between(problem, search.low, search.high)}")
        best = None if search.best is None else best_so_far(problem, search, budget, refine)
        vars(error).update(best=best, lower_bound=search.low)
        raise error from None
    if search.best is None:
        raise no_pick(problem, search, budget)
    with suppress(TimeoutError):  # the plan and its proof stand as they are
        search.simplify(model_of(problem).others)
        serve_more(problem, search, budget)
    return best_so_far(problem, search, budget, refine)


def require_room(problem: Problem) -> None:
    """Refuse a problem whose largest servers have too few slots."""
    allowance, slots = model_of(problem), model_of(problem).slots()
    by_size = np.argsort(-slots, kind="stable")
    others = by_size[~np.isin(by_size, allowance.kept)][: model_of(problem).others]
    chosen = np.union1d(others, np.array(allowance.kept, np.intp))
    room = model_of(problem).room(chosen)
    if room + problem.outliers >= model_of(problem).devices or len(chosen) == len(slots):
        return
    with_kept = f", the {len(allowance.kept):,} kept among them," * bool(allowance.kept)
    excused = f" (only {problem.outliers:,} may go unserved)" * bool(problem.outliers)
    raise InfeasibleError(
        f"with max_servers={allowance.max_servers}, the largest servers{with_kept} have "
        f"{counted(room, 'slot')}, too few for {counted(model_of(problem).devices, model_of(problem).noun)}{excused}",
        np.flatnonzero(problem.demand),
        chosen,
    )


def _between(problem: Problem, low: float, high: float) -> str:
    least, most = map(scale_apart(model_of(problem).unit, low, high), (low, high))
    if high == inf:
        return f"no plan is known yet, and none is below {least}"
    return f"the optimum is between {least} and {most}"


def best_so_far(problem: Problem, search: Search, budget: Budget, refine: bool) -> Allocation:
    """The search's best. It is refined even if the time has run out, or it would be of no use."""
    found, pick = search.best, search.pick
    assert found is not None
    if refine:
        pick = _filled(problem, pick, found)
        found = optimum(
            problem_of(model_of(problem).on(*pick)), Budget(budget.threads or None), refine=True
        )
    sites = np.array(pick.sites)
    nearest = problem.server_delay[np.ix_(sites, found.application_servers)].argmin(axis=0)
    first, *copies = np.unique(sites[nearest]).tolist() or problem.database_sites[:1].tolist()
    proof = frozen(search.proof) if found.delay == search.low else None
    found = found._replace(database=first)
    bound = search.low if proof is None else None
    return Allocation(*found[:-2], proof, problem, found.splits, tuple(copies), bound)


def _filled(problem: Problem, pick: Pick, found: _core.Optimum) -> Pick:
    """With the kept servers, and any that are still allowed where they shorten a sample most."""
    (n, m), allowance = model_of(problem).delays.shape, model_of(problem)
    is_open = found.load > 0
    is_open[list(allowance.kept)] = True
    feed = model_of(problem).feed(pick.sites)
    usable = (feed <= found.delay) & (problem.capacity > 0)
    spare = model_of(problem).others + len(allowance.kept) - int(is_open.sum())
    if np.count_nonzero(usable & ~is_open) <= spare:
        return Pick(np.flatnonzero(is_open | usable).tolist(), pick.sites)
    rows = np.linspace(0, n - 1, min(n, _SAMPLE_DELAYS // m) * (spare > 0)).astype(np.intp)
    delays = np.minimum(model_of(problem).delays.rows(rows), found.delay) / (found.delay or 1)
    nearest = delays[:, is_open & usable].min(axis=1, initial=1)
    # Gains only fall, so a stale one that is beaten by a fresh one needs no second look.
    gains = np.where(usable & ~is_open, inf, -1)
    for _ in range(spare):
        fresh = np.zeros(m, bool)
        while not fresh[i := int(gains.argmax())]:
            gains[i] = (np.maximum(nearest - delays[:, i], 0) * problem.demand[rows]).sum()
            fresh[i] = True
        is_open[i], gains[i], nearest = True, -1, np.minimum(nearest, delays[:, i])
    return Pick(np.flatnonzero(is_open).tolist(), pick.sites)


def no_pick(problem: Problem, search: Search, budget: Budget) -> InfeasibleError:
    if search.floor()[0] == inf:
        relaxed = problem_of(model_of(problem).relaxed())
        return infeasible(relaxed, optimum(relaxed, budget).certificate)
    most, databases = problem.max_servers, problem.databases
    limits = [f"max_servers={most}"] * (most is not None)
    limits += [f"databases={databases}"] * (databases > 1)
    return InfeasibleError(
        f"with {' and '.join(limits)}, no choice serves everyone, as too many pairs are "
        "forbidden; allow more",
        np.flatnonzero(problem.demand),
    )
