"""Comparing an answer with what is expected, and an allocation with the rules of its case."""

from collections.abc import Callable
from math import inf
from typing import Any

import numpy as np

import edgealloc as ea

from .case import Array, Case

# Of the largest delay. Means are sums, and the bound on one comes from a linear program.
MEAN_TOLERANCE = 1e-7


class DisagreementError(Exception):
    pass


def require(holds: Any, claim: str) -> None:
    if not holds:
        raise DisagreementError(f"it is untrue that {claim}")


def same(what: str, found: Any, expected: Any) -> None:
    if found != expected:
        raise DisagreementError(f"{what} is {found}, but should be {expected}")


def mean_slack(case: Case) -> float:
    return MEAN_TOLERANCE * case.access[case.access < inf].max(initial=0)


def same_mean(what: str, found: float, expected: float, case: Case) -> None:
    if not abs(found - expected) <= mean_slack(case):
        same(what, found, expected)


def answer(call: Callable[[], Any], exists: Any, error: type = ea.InfeasibleError) -> Any:
    """What the call returns. If no answer exists, it must raise the error, and this is None."""
    try:
        found = call()
    except error as refusal:
        if exists:
            raise DisagreementError(f"there is an answer, but it says: {refusal}") from None
        return None
    if not exists:
        raise DisagreementError(f"there is no answer, but it gives {found!r}")
    return found


def unserved(plan: ea.Allocation, case: Case) -> int:
    return case.devices - int(plan.load.sum())


def delay_of(case: Case, pairs: Array, copies: tuple[int, ...]) -> float:
    """With these pairs of a terminal and a server in use."""
    feeds, fed = case.feeds(copies), [*np.flatnonzero(pairs.any(axis=0)), *case.fed_though_idle()]
    return max([float(case.access[pairs].max(initial=0)), *(feeds[i] for i in fed)])


def check_plan(plan: ea.Allocation, case: Case) -> None:
    """Require that it keeps every rule, and that its figures are those of its shares."""
    shares, copies = plan.shares.toarray(), tuple(plan.databases.tolist())
    load, pairs = shares.sum(axis=0), shares > 0
    require((shares >= 0).all() and (shares.sum(axis=1) <= case.demand).all(), "demands are kept")
    same("the load", plan.load.tolist(), load.tolist())
    require(unserved(plan, case) <= case.outliers, "the unserved are within the outliers")
    handed = np.zeros((case.servers,) * 2, int)
    if case.survive:
        backed_up = np.zeros_like(shares)
        for terminal, server, backup, devices in _routes(plan, case):
            require(0 <= backup != server, "each backup is another server")
            backed_up[terminal, server] += devices
            handed[server, backup] += devices
            pairs[terminal, backup] = True
        same("the shares with a backup", backed_up.tolist(), shares.tolist())
    require((load + handed <= case.capacity).all(), "capacities are kept")
    used = np.flatnonzero(pairs.any(axis=0)).tolist()
    same("the open servers", plan.open_servers.tolist(), sorted({*used, *case.kept}))
    require(case.may_open(used), "the open servers are within the limits")
    same("the cost", plan.cost, float(case.cost_of(used)))
    require(set(copies) <= set(case.sites), "the databases are on allowed sites")
    require(len(copies) <= case.databases, "the databases are few enough")
    same("the stated delay", plan.delay, delay_of(case, pairs, copies))
    total = case.access[shares > 0] @ shares[shares > 0]
    same_mean("the stated mean", plan.mean_delay, total / max(load.sum(), 1), case)


def check_optimal(plan: ea.Allocation, case: Case, optimum: float) -> None:
    check_plan(plan, case)
    same("the delay", plan.delay, optimum)
    require(plan.certificate is not None, "the optimum has a certificate")
    ea.verify(plan)


def check_within(plan: ea.Allocation, case: Case, delay: float, optimum: float) -> None:
    check_plan(plan, case)
    require(plan.delay <= delay, f"the delay of {plan.delay} is within {delay}")
    same("having a certificate", plan.certificate is not None, plan.delay == optimum)
    ea.verify(plan)


def _routes(plan: ea.Allocation, case: Case) -> list[list[int]]:
    """Rows of terminal, server, backup and devices."""
    handovers = plan.to_dict().get("handovers", [])
    whole = set(np.flatnonzero(plan.assignment >= 0).tolist()) - {row[0] for row in handovers}
    return handovers + [[t, plan.assignment[t], plan.backup[t], case.demand[t]] for t in whole]
