"""The paper's integer program, (1a) to (1n), solved by SCIP."""

from __future__ import annotations

import math
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any

import numpy as np

from edgealloc import _core
from edgealloc._base.allowance import Allowance, out_of_time
from edgealloc._base.extras import needs_extra
from edgealloc._base.types import Floats
from edgealloc._model.model import Model

# SCIP takes a variable within 1e-6 of 0 or 1 as whole. Times a rank under this, that is under 1/10.
MAX_PAIRS = 100_000


def solve_ilp(model: Model, instance: _core.Instance, allowance: Allowance) -> _core.Optimum:
    """The optimal allocation's fields. The core proves it, so that no tolerance is trusted."""
    instance.check_delays()
    access, backbone = model.delays.rows(slice(None)), model.server_delay
    delay, database = 0.0, int(model.sites[0])
    assignment = np.zeros(len(access), np.int32)

    if len(access):
        scip, x, z = _build(model, *_ranks(access, backbone), allowance)
        delay = math.inf
        if _optimize(scip, allowance):
            database = max(z, key=lambda j: scip.getVal(z[j]))
            for (t, i), chosen in x.items():
                if scip.getVal(chosen) > 0.5:
                    assignment[t] = i
            # Departure: the delay is the allocation's own, not the solver's rounded objective.
            in_use = access[np.arange(len(access)), assignment], backbone[database, assignment]
            delay = float(np.max(in_use))

    fields = instance.certify(delay, database, assignment, allowance.threads, allowance.seconds())
    if fields is None:
        raise RuntimeError(f"SCIP called {delay} optimal, but a lower delay is possible")
    return fields


def _ranks(access: Floats, backbone: Floats) -> tuple[Floats, Floats]:
    """Each finite delay's place among them all.

    Departure: only the order of the delays matters to the optimum, and ranks are a whole unit
    apart, so SCIP's tolerances cannot take two near-equal delays for one.
    """
    values = np.unique(np.concatenate([[0], access.ravel(), backbone.ravel()]))
    access, backbone = (
        np.where(d < np.inf, np.searchsorted(values, d), np.inf) for d in (access, backbone)
    )
    return access, backbone


def _build(
    model: Model, access: Floats, backbone: Floats, allowance: Allowance
) -> tuple[Any, dict[tuple[int, int], Any], dict[int, Any]]:
    with needs_extra("ilp", 'method="ilp"'):
        from pyscipopt import Model as Program
        from pyscipopt import quicksum

    n, m = access.shape
    scip: Any = Program("edgealloc")
    scip.hideOutput()
    add = scip.addCons
    delay, terminal_max, database_max = (scip.addVar(vtype="I") for _ in range(3))
    y = [scip.addVar(vtype="B") for _ in range(m)]  # (1n)
    z = {int(j): scip.addVar(vtype="B") for j in model.sites}  # (1n)
    x = {}

    scip.setObjective(delay)  # (1a)
    for t in range(n):
        allowance.seconds()
        servers = np.flatnonzero(access[t] < np.inf).tolist()
        for i in servers:
            x[t, i] = scip.addVar(vtype="B")  # (1m)
            add(y[i] >= x[t, i])  # (1e)
            add(access[t, i] * x[t, i] <= terminal_max)  # (1f)
        add(quicksum(x[t, i] for i in servers) == 1)  # (1b)
    for i, slots in enumerate(model.slots().tolist()):
        add(quicksum(x[t, i] for t in range(n) if (t, i) in x) <= slots)  # (1c)
    add(quicksum(z.values()) == 1)  # (1d)
    add(terminal_max <= delay)  # (1h)
    add(database_max <= delay)  # (1i)

    # Departure: pairs are ordered, and a server's delay to itself counts unless it is 0.
    for j in z:
        allowance.seconds()
        for i in range(m):
            if backbone[j, i] == np.inf:
                add(y[i] + z[j] <= 1)
            elif i != j or backbone[j, i] > 0:
                path = scip.addVar(vtype="B")  # (1m)
                add(backbone[j, i] * path <= database_max)  # (1g)
                add(path >= y[i] + z[j] - 1)  # (1j), where the paper prints z_i
                add(path <= y[i])  # (1k)
                add(path <= z[j])  # (1l)
    return scip, x, z


def _optimize(scip: Any, allowance: Allowance) -> bool:
    """Whether there is a solution. SCIP runs on its own thread, so that this one sees Ctrl-C."""
    scip.setParam("misc/catchctrlc", False)
    scip.setParam("limits/time", min(allowance.seconds(), 1e20))
    with ThreadPoolExecutor(1) as pool:
        running = pool.submit(scip.optimizeNogil)
        try:
            while wait([running], 0.05).not_done:
                pass
        finally:
            while not running.done():  # SCIP forgets a request made before it has started
                scip.interruptSolve()
                wait([running], 0.01)
        running.result()
    status = scip.getStatus()
    if status == "timelimit":
        raise out_of_time()
    if status == "memlimit":
        raise MemoryError("SCIP ran out of memory")
    if status not in ("optimal", "infeasible", "inforunbd"):  # the objective is bounded by 0
        raise RuntimeError(f"SCIP stopped with the status {status!r}")
    return bool(status == "optimal")
