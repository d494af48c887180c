"""A running deployment from a file, matched to the problem as it is now."""

from __future__ import annotations

from pathlib import Path
from typing import NamedTuple

import numpy as np

from edgealloc._base.allowance import Allowance
from edgealloc._base.errors import InputError, VerificationError
from edgealloc._base.types import Integers
from edgealloc._base.wording import counted, escaped, listing
from edgealloc._model.allocation import Allocation
from edgealloc._model.arguments import capacity_for_load
from edgealloc._model.model import Model
from edgealloc._model.moves import Before, Deployment
from edgealloc._model.names import Names
from edgealloc._model.problem import Problem, model_of
from edgealloc._model.shares import Shares, assignment_of
from edgealloc._planning.deployment import deployment_from_shares
from edgealloc._planning.evaluate import measured
from edgealloc._tables.doubts import warn
from edgealloc._tables.labels import matched, numerals, positions, respelled
from edgealloc.files._notes import tell
from edgealloc.files._results.choice import best_sites
from edgealloc.files._results.running import Recorded, Running, Side, read_running
from edgealloc.files._results.saved_file import SavedFile


class Current(NamedTuple):
    deployment: Deployment
    databases: list[str]  # as the problem calls each, or as the file does if it is lost
    lost: dict[int, list[tuple[str, int]]]  # by terminal: each lost server, and the devices on it
    delay: float | None  # on the problem's delays, if it is valid there
    fault: str | None  # or else why it is not
    recorded: Recorded | None
    mean_delay: float | None

    def as_before(self, problem: Problem) -> Before:
        """With the file's delay, if none can be measured and it is not in another unit."""
        delay, recorded = self.delay, self.recorded
        if delay is None and recorded is not None and recorded.is_total:
            unit = model_of(problem).unit
            if recorded.unit is None or unit is None or recorded.unit == unit:
                delay = recorded.delay
        return Before(self.deployment, self.databases, delay, self.mean_delay)


def read_current(
    file: SavedFile, problem: Problem, allowance: Allowance, load: float | None = None
) -> Current:
    """`load` is the share that has set the problem's capacity, if one has."""
    model = model_of(problem)
    n, m = model.delays.shape
    path, running = file.path, read_running(file, problem)
    labels = running.servers.labels
    rows = _places(running.terminals, model.terminals, path)
    if n and (rows < 0).all():
        raise _unrelated(running.terminals, model.terminals, path)
    places = _places(running.servers, model.servers, path)
    if len(places) and (places < 0).all():
        raise _unrelated(running.servers, model.servers, path)

    terminals, codes = rows[running.terminals.codes], running.servers.codes
    servers = np.append(np.where(places < 0, m, places), -1)[codes]
    held = running.databases if model.has_database else []
    sites = sorted({int(places[k]) for k in held} - {-1})
    lost_sites = [labels[k] for k in held if places[k] < 0]
    databases = [*(model.servers[site] for site in sites), *lost_sites]
    deployment = deployment_from_shares(
        problem, terminals, servers, running.devices, min(sites, default=None), tuple(sites[1:])
    )

    kept = terminals >= 0
    devices = problem.demand[terminals[kept]] if running.devices is None else running.devices[kept]
    shares, codes = Shares(terminals[kept], servers[kept], devices), codes[kept]
    is_lost = (shares.servers == m) & (devices > 0)
    lost: dict[int, list[tuple[str, int]]] = {}
    lost_shares = np.column_stack([shares.terminals, codes, devices])[is_lost]
    for terminal, code, count in lost_shares.tolist():
        lost.setdefault(terminal, []).append((labels[code], count))
    gone = [labels[k] for k in np.flatnonzero(places < 0).tolist()]
    found = int((rows >= 0).sum())
    losses = f"; lost servers: {listing(gone)}" if gone else ""
    tell(
        f"{path}: {counted(len(rows), 'terminal')}, of which {len(rows) - found:,} removed; "
        f"{n - found:,} new{losses}"
    )

    if load is not None:
        _warn_if_resized(running, model, load, len(gone), path)

    delay = mean = fault = None
    if lost:
        fault = f"server {escaped(next(iter(lost.values()))[0][0])} no longer exists"
    elif lost_sites:
        fault = f"server {escaped(lost_sites[0])}, which held the database, no longer exists"
    else:
        try:
            present = _as_measured(problem, deployment, allowance)
            delay, mean = present.delay, present.mean_delay
        except VerificationError as error:
            fault = str(error)
    return Current(deployment, databases, lost, delay, fault, running.recorded, mean)


def _warn_if_resized(running: Running, model: Model, load: float, lost: int, path: Path) -> None:
    """A load sets the capacity from today's devices and servers, and hardware does not follow."""
    homes = running.servers.codes
    devices = np.ones(len(homes), np.int64) if running.devices is None else running.devices
    if running.devices is None and model.demand is not None:
        return  # the file does not say how many there were
    count = model.servers.count + lost  # a table lists only the servers in use
    if running.servers.are_names is not None:
        count = len(running.servers.labels)
    count = min(model.max_servers or count, count)
    busiest = int(np.bincount(homes + 1, devices)[1:].max(initial=0))
    before = max(capacity_for_load(load, int(devices.sum()), count), busiest)
    slots = counted(now := int(model.capacity[0]), "slot")
    if now == before:  # unless the plan was made with another load, which no file tells
        tell(f"--load {load} gives every server {slots}; --capacity holds them at another size")
    else:
        warn(
            f"--load {load} {'enlarges' if now > before else 'shrinks'} every server to {slots}, "
            f"from the {before:,} that it would give for {path}; to hold the running servers as "
            f"they are, give their size, as in --capacity {before}"
        )


def _as_measured(problem: Problem, deployment: Deployment, allowance: Allowance) -> Allocation:
    assignment, parts = deployment.assignment, deployment.parts
    shares = Shares(np.arange(len(assignment)), assignment, problem.demand)
    if parts is not None:
        is_whole = ~np.isin(shares.terminals, parts[:, 0])
        shares = Shares(*np.concatenate([np.column_stack(shares)[is_whole], parts]).T)
    used = shares.servers[shares.devices > 0]
    sites = deployment.databases or best_sites(problem, used, allowance)
    return measured(problem, sites, *assignment_of(problem, shares))


def _places(side: Side, names: Names, path: Path) -> Integers:
    """Where each of a file's labels is now, or -1: by name if both have names, else by position."""
    if side.are_names is None:
        found = _by_name(side, names, path)
        if side.is_ours and (found < 0).all():  # the problem may since have got names
            found = positions(side.labels, numerals(names.count))
            if (found < 0).any():
                return np.full(len(found), -1)
            if len(found):
                warn(f"{path}: its {names.noun}s have no names, and are matched by position")
        return found
    if side.are_names and names.labels is not None:
        return _by_name(side, names, path)
    if len(side.labels) != names.count:
        raise InputError(
            f"{path} has {counted(len(side.labels), names.noun)} and the input has "
            f"{names.count:,}; they can be matched only if both have names"
        )
    if side.are_names:
        return np.arange(names.count)
    return positions(side.labels, numerals(names.count))


def _by_name(side: Side, names: Names, path: Path) -> Integers:
    """A user's table may spell one server in several ways. No two terminals become one."""
    if not side.is_ours and names.noun == "server":
        return names.find(side.labels, matched)
    found = names.find(side.labels)
    if (found < 0).any():
        found = names.find(respelled(side.labels, list(names.known)))
    names.refuse_twice(found, path)
    return found


def _unrelated(side: Side, names: Names, path: Path) -> InputError:
    return InputError(
        f"no {names.noun} of {path} is in the input: it has "
        f"{listing(map(repr, side.labels), len(side.labels), 3) or 'none'}, "
        f"and the input has {listing(map(repr, names.spellings), names.count, 3)}"
    )
