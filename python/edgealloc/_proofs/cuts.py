"""Counting the terminals that a certificate confines, in NumPy, with none of the solver's code.

A site's *ways out* are the servers that its database reaches below the delay, and that are not in
its row of the certificate. A terminal that reaches none of them below the delay is *stuck*. The row
is a proof if more terminals are stuck than it has *room* for. With a demand, each device counts.

Two shortcuts spare most comparisons. They only skip terminals, so they cannot prove a false row:

- A count ends once it exceeds the room.
- A terminal is dropped as soon as it is seen to have a way out of every cut still being counted.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from edgealloc._base.errors import VerificationError
from edgealloc._base.types import Flags, Floats, Integers
from edgealloc._base.wording import counted
from edgealloc._model.model import Model

_CUTS_AT_ONCE = 256  # NumPy cannot be interrupted within a call
_FEW_CUTS = 16  # for so few, trying their common ways out first costs more than it saves


class Claim(NamedTuple):
    """With the database on `site`, more than `room` terminals are stuck behind `cut`."""

    site: int
    cut: int
    room: int


class Cuts:
    """The claims of a certificate's rows. Sites that have the same ways out share a cut."""

    def __init__(self, model: Model, rows: Mapping[int, Flags], delay: float) -> None:
        self._servers, self._delay = model.servers.count, np.float64(delay)
        self._names, self._noun = model.servers, model.noun
        self._has_database = model.has_database
        self._claims: list[Claim] = []
        slots = model.slots().astype(np.float64)  # exact, until they are enough for everyone
        distinct: dict[bytes, int] = {}
        popularity = np.zeros(self._servers, np.int32)
        for site, row in rows.items():
            ways_out = (model.server_delay[site] < self._delay) & ~row
            cut = distinct.setdefault(np.packbits(ways_out).tobytes(), len(distinct))
            room = int(slots @ row) + min(model.outliers, model.devices)
            self._claims.append(Claim(site, cut, room))
            popularity += ways_out

        self._bits = np.array([np.frombuffer(bits, np.uint8) for bits in distinct])
        self._no_way_out = np.array([not bits.any() for bits in self._bits], bool)
        # A cut's hub is the way out that most sites have, as most terminals will reach it too.
        self._hubs = np.array([np.argmax(popularity * self._ways_out(k)) for k in range(len(self))])
        most_room = [0] * len(self)
        for _, cut, room in self._claims:
            most_room[cut] = max(most_room[cut], room)
        self._most_room = np.minimum(np.array(most_room, float), 2**53)

    def __len__(self) -> int:
        return len(self._bits)

    def no_counts(self) -> Integers:
        return np.zeros(len(self), np.int64)

    def check(self, stuck: Integers) -> None:
        for site, cut, room in self._claims:
            if (count := stuck[cut]) <= room:
                name = self._names.describe(site)
                where = f" with the database on {name}" if self._has_database else ""
                raise VerificationError(
                    f"certificate row {site} does not rule out a lower delay{where}: it confines "
                    f"{counted(count, self._noun)}, and there is room for {room:,}"
                )

    def count(self, block: Floats, demand: Integers | None, stuck: NDArray[np.int64]) -> None:
        """Add the block's stuck terminals to each count that does not yet exceed its room."""
        stuck[self._no_way_out] += len(block) if demand is None else demand.sum()
        unproven = np.flatnonzero((stuck <= self._most_room) & ~self._no_way_out)
        if not len(unproven):
            return
        # In float32, counts up to m are exact, and BLAS is quick.
        suspects, reach = self._suspects(block, unproven)
        near = reach.astype(np.float32)
        for first in range(0, len(unproven), _CUTS_AT_ONCE):
            cuts = unproven[first : first + _CUTS_AT_ONCE]
            reached = self._ways_out(cuts).astype(np.float32) @ near.T
            if demand is None:
                stuck[cuts] += np.count_nonzero(reached == 0, axis=1)
            else:
                stuck[cuts] += ((reached == 0) @ demand[suspects].astype(float)).astype(np.int64)

    def _suspects(self, block: Floats, cuts: Integers) -> tuple[Integers, Flags]:
        """The terminals that may be stuck behind one of the cuts, and the servers they reach."""
        to_hubs = block.T[np.flatnonzero(np.bincount(self._hubs[cuts]))]
        suspects = np.flatnonzero(to_hubs.max(axis=0) >= self._delay)
        near = block.take(suspects, axis=0) < self._delay
        if len(cuts) > _FEW_CUTS:
            common = np.unpackbits(np.bitwise_and.reduce(self._bits[cuts]), count=self._servers)
            kept = ~(near & common.view(bool)).any(axis=1)
            return suspects[kept], near[kept]
        return suspects, near

    def _ways_out(self, cuts: int | Integers) -> NDArray[np.uint8]:
        return np.unpackbits(self._bits[cuts], axis=-1, count=self._servers)
