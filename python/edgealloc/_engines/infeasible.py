"""Saying why a problem has no allocation."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from itertools import accumulate

import numpy as np

from edgealloc import _core
from edgealloc._base.errors import InfeasibleError
from edgealloc._base.types import Flags, Floats, Integers
from edgealloc._base.wording import counted
from edgealloc._model.model import Model


@contextmanager
def naming_bad_delays(model: Model) -> Iterator[None]:
    """Turn a bad delay that the core finds into an error that names its cell."""
    try:
        yield
    except _core.BadDelayError as bad:
        model.refuse_delay(*bad.args)


def confined(model: Model, ways_out: Flags, below: float) -> tuple[Integers, Flags]:
    """The terminals under `below` from none of `ways_out`, and the servers that they do reach.

    Terminals without devices are left out.
    """
    aligned = [] if model.demand is None else [model.demand > 0]
    parts = model.delays.map_blocks(partial(_confined, ways_out=ways_out, below=below), *aligned)
    return np.concatenate([p[0] for p in parts]), np.any([p[1] for p in parts], axis=0)


def _confined(
    first: int, block: Floats, in_use: Flags | bool = True, *, ways_out: Flags, below: float
) -> tuple[Integers, Flags]:
    near = block < below
    stuck = np.flatnonzero(~(near @ ways_out) & in_use)
    return first + stuck, np.any(near[stuck], axis=0)


def without_backup(model: Model, is_usable: Flags, below: float) -> Integers:
    """The terminals with devices that have fewer than two of these servers under `below`."""
    counts = [
        np.count_nonzero((block < below) & is_usable, axis=1) for _, block in model.delays.blocks()
    ]
    return np.flatnonzero((np.concatenate(counts) < 2) & (model.weights > 0))


def devices_of(model: Model, terminals: Integers) -> int:
    return int(model.weights[terminals].sum())


def with_devices(model: Model, terminals: Integers) -> str:
    """What follows the terminals' names in a sentence, if there is a demand."""
    if model.demand is None:
        return ""
    return f", with {counted(devices_of(model, terminals), 'device')},"


def fewest_with_room(model: Model) -> int:
    """The least `max_servers` that can have enough slots; more than all if none can."""
    kept = list(model.kept)
    others = sorted(np.delete(model.slots(), kept).tolist(), reverse=True)
    rooms = list(accumulate(others, initial=model.room(kept)))
    return max(len(kept) + bisect_left(rooms, model.devices - model.outliers), 1)


def too_few_slots(model: Model, slots: str, servers: Integers) -> InfeasibleError:
    """The error for these servers, whose `slots` the sentence opens with."""
    return InfeasibleError(
        f"{slots}, too few for {counted(model.devices, model.noun)}{excused(model)}",
        np.flatnonzero(model.weights),
        servers,
    )


def infeasible(model: Model, certificate: Flags) -> InfeasibleError:
    """The error for a problem whose certificate refutes every finite delay."""
    if model.room() + model.outliers < model.devices:
        in_all = f"the servers' capacity is {counted(model.room(), 'slot')} in all"
        return too_few_slots(model, in_all, np.arange(model.servers.count))

    terminals, servers, slots = model.terminals, model.servers, model.slots()
    stranded, near = confined(model, slots > 0, np.inf)
    if devices_of(model, stranded) > model.outliers:
        why = "with capacity" if near.any() else "at all: every pair is forbidden"
        return InfeasibleError(
            f"{terminals.describe_all(stranded)}{with_devices(model, stranded)} "
            f"can reach no server {why}{excused(model)}",
            stranded,
        )

    # The site that leaves the most slots usable shows the obstacle that is hardest to avoid.
    backbone = model.server_delay
    site = max(model.sites, key=lambda j: slots[backbone[j] < np.inf].sum(dtype=float))
    linked = backbone[site] < np.inf
    stuck, near = confined(model, linked & ~certificate[site], np.inf)
    contested = np.flatnonzero(near & certificate[site] & (slots > 0))
    who, devices = terminals.describe_all(stuck), with_devices(model, stuck)
    reason = f"{who}{devices} can reach no usable server"
    if len(contested):
        reason = (
            f"{counted(len(stuck), 'terminal')} ({who}){devices} can use only "
            f"{servers.describe_all(contested)}, with {counted(model.room(contested), 'slot')}"
        )
    if len(cut_off := np.flatnonzero(near & ~linked & (slots > 0))):
        reason += (
            f", as a database on {servers.describe(site)} has no path to "
            f"{servers.describe_all(cut_off)}"
        )
        if len(model.sites) > 1:
            reason += "; no other database site serves everyone either"
    return InfeasibleError(reason + excused(model), stuck, contested)


def excused(model: Model) -> str:
    return f" (only {model.outliers:,} may go unserved)" if model.outliers else ""
