"""Measuring a deployment that was made elsewhere."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from edgealloc import _core
from edgealloc._base.errors import InputError, VerificationError
from edgealloc._base.frames import is_column
from edgealloc._base.numbers import is_missing
from edgealloc._base.types import Integers, Splits
from edgealloc._base.wording import counted
from edgealloc._engines.engine import placed_as
from edgealloc._model.allocation import Allocation, allocation_of, with_backups
from edgealloc._model.arguments import some_servers
from edgealloc._model.backups import Backups
from edgealloc._model.labels import in_order, positions_in, values_of
from edgealloc._model.names import integers
from edgealloc._model.problem import Problem, SomeServers, model_of, require_problem
from edgealloc._model.shares import Shares, assignment_of
from edgealloc._proofs.placement import Worst, check_paths, check_placement, check_split_delays
from edgealloc._proofs.replay import replay


def evaluate(problem: Problem, database: SomeServers, assignment: Any) -> Allocation:
    """Return a given deployment as an `Allocation`, to compare with the optimum.

    Parameters
    ----------
    problem : Problem
    database : int, str, sequence of them, or None
        The server that holds the database, or those that hold a copy, by position or name. If the
        problem has no database, this plays no part, and may be None.
    assignment : sequence, mapping, Series or sparse array
        Each terminal's server, by position or name; -1 or None for an outlier that is unserved.
        A mapping, Series or DataArray is aligned by its labels. A column may hold integer ids.
        To split terminals, give a SciPy sparse array of the devices of each terminal (row) on each
        server, like `Allocation.shares`. A terminal without devices is assigned -1 in any case.

    Returns
    -------
    Allocation
        Without a certificate.

    Raises
    ------
    InputError
        If the deployment breaks a capacity, or uses a forbidden pair or too many servers or
        databases, naming it.

    Examples
    --------
    >>> problem = Problem([[1, 4], [2, 9]], [[0, 3], [3, 0]], 1, server_names=["north", "south"])
    >>> evaluate(problem, "north", ["north", "south"]).delay
    9.0
    """
    require_problem(problem)
    model = model_of(problem)
    if model.survive:
        raise InputError(
            "evaluate takes no backups, so it cannot take survive; drop that, and see by failover "
            "what each loss would cost the deployment"
        )
    sites = some_servers(database, model.servers, "database") if model.has_database else [0]
    if not sites:
        raise InputError("database is empty; it needs the server that holds the database")
    try:
        return measured(problem, sites, *placement(problem, assignment))
    except VerificationError as error:
        raise InputError(str(error)) from None


def measured(
    problem: Problem,
    database: int | Sequence[int],
    assignment: Integers,
    splits: Splits = None,
    backups: Backups | None = None,
) -> Allocation:
    """The allocation with these positions. Raises VerificationError if it breaks a rule."""
    model = model_of(problem)
    if model.demand is not None and assignment.shape == model.demand.shape:
        assignment = np.where(model.demand > 0, assignment.astype(np.int64), -1)
    databases = list(database) if isinstance(database, Sequence) else [database]
    load = check_placement(model, databases, assignment, splits)
    used = np.flatnonzero(load)
    delays = np.where(assignment >= 0, model.delays.assigned(assignment), 0)
    if len(bad := np.flatnonzero(~(delays >= 0))):
        model.refuse_delay(int(bad[0]), int(assignment[bad[0]]))
    worst = Worst(float(delays.max()), int(delays.argmax())) if len(delays) else Worst(0.0, 0)
    from_database = check_paths(model, databases, assignment, used, worst)
    largest = max(worst.delay, check_split_delays(model, splits))
    if model.survive:
        replayed = replay(model, databases, (assignment, splits), load, backups)
        largest, from_database = max(largest, replayed.to_backup), replayed.from_database
    placed = placed_as(
        assignment.astype(np.int32),  # a copy, as it may be the caller's
        splits,
        load,
        database=databases[0],
        max_terminal_delay=largest,
        max_database_delay=from_database,
    )
    allocation = allocation_of(problem, placed, None, databases)
    return allocation if backups is None else with_backups(allocation, backups)


def placement(problem: Problem, assignment: Any) -> tuple[Integers, Splits]:
    """The positions and the splits, from any form that `evaluate` takes."""
    if hasattr(assignment, "tocoo"):
        return assignment_of(problem, sparse_shares(problem, assignment, "assignment"))
    return positions(problem, assignment), None


def sparse_shares(problem: Problem, array: Any, argument: str) -> Shares:
    """The entries of a sparse array. Those of one pair add up, as they do in SciPy."""
    terminals, servers = model_of(problem).terminals, model_of(problem).servers
    if array.shape != (terminals.count, servers.count):
        raise InputError(
            f"{argument} has shape {array.shape}; as shares, it needs a row for each of "
            f"{counted(terminals.count, 'terminal')} and a column for each of "
            f"{counted(servers.count, 'server')}"
        )
    if array.dtype.kind not in "biuf":
        raise InputError(f"{argument} holds values of type {array.dtype}; shares are whole numbers")
    entries = array.tocoo(copy=True)
    devices = entries.data.astype(np.float64)
    is_count = (devices >= 0) & (devices < np.inf) & (devices == np.floor(devices))
    if not is_count.all():
        k = is_count.argmin()
        raise InputError(
            f"the share of {terminals.describe(entries.row[k])} on "
            f"{servers.describe(entries.col[k])} is {entries.data[k]}; "
            "it must be a whole number of devices, 0 or more"
        )
    # Floats only keep the sums from overflowing here. The exact check is that of every allocation.
    placed = np.bincount(entries.row, devices, terminals.count)
    if placed.max(initial=0) > _core.MAX_DEVICES:
        terminal = placed.argmax()
        raise InputError(
            f"{terminals.describe(terminal)} has {placed[terminal]:,.0f} devices placed, "
            f"but a demand of {problem.demand[terminal]:,}"
        )
    entries.data = entries.data.astype(np.int64)
    entries.sum_duplicates()
    return Shares(entries.row, entries.col, entries.data)


def positions(problem: Problem, assignment: Any, argument: str = "assignment") -> Integers:
    """Each terminal's server as a position, or -1."""
    terminals = model_of(problem).terminals
    values = in_order(assignment, terminals, argument)
    if is_column(values):
        values = values_of(values)
    # NumPy would turn a list of names and positions into names alone.
    values = np.asarray(values, object if isinstance(values, list | tuple) else None)
    if values.shape != (terminals.count,):
        raise InputError(
            f"{argument} has shape {values.shape}; it needs a server for each of "
            f"{counted(terminals.count, 'terminal')}"
        )
    if is_column(assignment) and model_of(problem).servers.numbered.ids is not None:
        values = _without_ids(problem, assignment, values, argument)
    if values.dtype.kind in "iu":
        return values
    cells = enumerate(values.tolist())
    return np.array([_position(problem, v, f"{argument}[{t}]") for t, v in cells], np.intp)


def _without_ids(
    problem: Problem, column: Any, values: NDArray[Any], argument: str
) -> NDArray[Any]:
    """The column's values, with positions in place of the servers' integer ids."""
    cells = values if values.dtype.kind in "iu" else [_cell(v) for v in values.tolist()]
    if (numbers := integers(cells)) is None:
        return values
    served, found = numbers != -1, np.full(len(numbers), -1)
    found[served] = positions_in(column, numbers[served], model_of(problem).servers, argument)
    return found


def _cell(server: Any) -> Any:
    """-1 for a missing value, and an int for a whole float, as a column with gaps holds them."""
    if is_missing(server):
        return -1
    return int(server) if isinstance(server, float) and server.is_integer() else server


def _position(problem: Problem, server: Any, argument: str) -> int:
    if (server := _cell(server)) == -1:
        return -1
    return model_of(problem).servers.position(server, argument)
