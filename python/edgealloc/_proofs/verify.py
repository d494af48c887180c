"""Checking an allocation and its proof in NumPy, with none of the solver's code."""

from __future__ import annotations

from functools import partial
from typing import Any, NamedTuple, Protocol

import numpy as np

from edgealloc._base.errors import VerificationError
from edgealloc._base.types import Flags, Floats, Integers
from edgealloc._model.allocation import (
    Allocation,
    backups_in,
    databases_of,
    require_allocation,
    splits_of,
)
from edgealloc._model.delays.base import Delays
from edgealloc._model.model import Model
from edgealloc._model.problem import model_of
from edgealloc._proofs.cuts import Cuts
from edgealloc._proofs.placement import Worst, check_paths, check_placement, check_split_delays
from edgealloc._proofs.replay import replay

_MANY_SERVERS = 1000


def verify(allocation: Allocation) -> None:
    """Check that an allocation is valid, has the delay that it claims, and is optimal.

    This reads the delays once, a block at a time. An allocation from `evaluate` has no certificate
    and claims no optimum, so only its validity and its delays are checked. With `survive`, the loss
    of each site is replayed on the backups.

    Parameters
    ----------
    allocation : Allocation

    Raises
    ------
    VerificationError
        Naming the first thing that fails.

    Examples
    --------
    >>> import dataclasses, edgealloc as ea
    >>> best = ea.solve([[1, 4], [2, 9]], [[0, 3], [3, 0]], capacity=1)
    >>> ea.verify(best)
    >>> ea.verify(dataclasses.replace(best, delay=3.0))
    Traceback (most recent call last):
    edgealloc.VerificationError: delay is 3.0, but the allocation gives 4.0
    """
    require_allocation(allocation)
    model = model_of(allocation.problem)
    assignment, splits = np.asarray(allocation.assignment), splits_of(allocation)
    databases = databases_of(allocation)
    load = check_placement(model, databases, assignment, splits)
    used = np.flatnonzero(load)
    _check_claim("load", allocation.load, load)
    _check_claim("application_servers", allocation.application_servers, used)

    proof = _proof(allocation)
    parts = _findings(model, assignment, proof)
    for part in parts:
        if part.bad_cell is not None:
            raise VerificationError(f"terminal_delay{list(part.bad_cell)} is negative or NaN")

    worst = max((part.worst for part in parts), key=lambda worst: worst.delay)
    largest = max(worst.delay, check_split_delays(model, splits))
    from_database = check_paths(model, databases, assignment, used, worst)
    if model.survive:
        replayed = replay(model, databases, (assignment, splits), load, backups_in(allocation))
        largest, from_database = max(largest, replayed.to_backup), replayed.from_database
    _check_claim("max_terminal_delay", allocation.max_terminal_delay, largest)
    _check_claim("max_database_delay", allocation.max_database_delay, from_database)
    _check_claim("delay", allocation.delay, max(largest, from_database))

    if proof is not None:
        proof.check(np.sum([part.stuck for part in parts], axis=0))


def _check_claim(field: str, claimed: Any, actual: Any) -> None:
    if not np.array_equal(claimed, actual):
        raise VerificationError(f"{field} is {claimed}, but the allocation gives {actual}")


class _Proof(Protocol):
    """A certificate, which counts its terminals a block at a time, and then judges the counts."""

    def no_counts(self) -> Integers: ...
    def count(self, block: Floats, demand: Integers | None, counts: Any, /) -> None: ...
    def check(self, counts: Integers, /) -> None: ...


def _proof(allocation: Allocation) -> _Proof | None:
    """None if there is nothing to count."""
    model, delay = model_of(allocation.problem), allocation.delay
    m = model.servers.count
    if allocation.certificate is None:
        return None
    certificate = np.asarray(allocation.certificate)
    if model.has_limits:
        return _proof_of_choice(model, certificate, delay)
    if certificate.shape != (m, m) or certificate.dtype != bool:
        raise VerificationError(f"certificate must be a {m} x {m} array of bool")
    sites = model.sites.tolist() if delay != 0 else []
    return Cuts(model, {site: certificate[site] for site in sites}, delay)


def _proof_of_choice(model: Model, rows: Flags, delay: float) -> _Proof | None:
    from edgealloc._proofs.choices import ChoiceProof
    from edgealloc._proofs.losses import SurvivalProof
    from edgealloc._proofs.witnesses import is_proven_by_witnesses

    m = model.servers.count
    if rows.shape[1:] != (m,) or rows.dtype != bool:
        raise VerificationError(f"certificate must be an array of bool with {m} columns")
    has_many = m > _MANY_SERVERS and not model.outliers
    if delay <= 0 or (has_many and is_proven_by_witnesses(model, rows, delay)):
        return None
    if not model.takes_every_option:
        raise VerificationError("the certificate does not rule out a lower delay")
    return (SurvivalProof if model.survive else ChoiceProof)(model, rows, delay)


class _Findings(NamedTuple):
    worst: Worst
    stuck: Integers  # the proof's counts
    bad_cell: tuple[int, int] | None = None


def _findings(model: Model, assignment: Integers, proof: _Proof | None) -> list[_Findings]:
    if proof is None and model.delays.is_computed and len(assignment):  # so no pass is needed
        delays = np.nan_to_num(model.delays.assigned(assignment))
        return [_Findings(Worst(float(delays.max()), int(delays.argmax())), np.zeros(0, np.int64))]
    aligned = [assignment] if model.demand is None else [assignment, model.demand]
    counter = Cuts(model, {}, 0) if proof is None else proof
    return model.delays.map_parts(partial(_inspect, proof=counter), *aligned)


def _inspect(
    first: int,
    delays: Delays,
    assignment: Integers,
    demand: Integers | None = None,
    *,
    proof: _Proof,
) -> _Findings:
    """Read the delays of the terminals from `first` on, once."""
    worst, stuck = Worst(0.0, first), proof.no_counts()
    for span, block in delays.blocks():
        if not block.min(initial=0) >= 0:
            t, i = divmod(int(np.argmin(block >= 0)), block.shape[1])
            return _Findings(worst, stuck, (first + span.start + t, i))
        in_use = _in_use(block, assignment[span])
        if in_use.max(initial=0) > worst.delay:
            worst = Worst(float(in_use.max()), first + span.start + int(in_use.argmax()))
        proof.count(block, None if demand is None else demand[span], stuck)
    return _Findings(worst, stuck)


def _in_use(block: Floats, servers: Integers) -> Floats:
    """Each terminal's delay to its server; 0 where it has none."""
    if block.flags.c_contiguous:  # one index is twice as quick as two
        cells = np.arange(0, block.size, block.shape[1])
        delays = block.take(np.add(cells, servers, out=cells, dtype=np.intp))
    else:
        delays = block[np.arange(len(block)), servers]
    delays[servers < 0] = 0
    return delays
