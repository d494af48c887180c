"""What a rebalancing changes, by name."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from edgealloc._model.allocation import Allocation, splits_of
from edgealloc._model.moves import moves, placed
from edgealloc._model.problem import model_of
from edgealloc.files._results.current import Current
from edgealloc.files._results.formats import allocation_record


class Move(NamedTuple):
    terminal: str
    origin: str
    target: str | None  # None if the devices are now unserved
    devices: int
    is_origin_lost: bool


class Changes:
    def __init__(self, current: Current, allocation: Allocation) -> None:
        self.current, self.allocation = current, allocation
        self._moves = moves(current.deployment, allocation)
        self.devices = int(self._moves.devices.sum())
        self.terminals = len(np.unique(self._moves.terminals))
        self.placed = placed(current.deployment, allocation)

    @property
    def database_moves(self) -> bool | None:
        return self.current.as_before(self.allocation.problem).database_moves(self.allocation)

    @property
    def splits_many(self) -> bool:
        """Whether it splits more terminals than a plan from scratch could, to spare moves."""
        splits = splits_of(self.allocation)
        count = 0 if splits is None else len(np.unique(splits[:, 0]))
        return count > len(self.allocation.open_servers) and self.placed > 0

    def __iter__(self) -> Iterator[Move]:
        model, last, left = model_of(self.allocation.problem), -1, []
        servers = [*model.servers.spellings, None]
        for terminal, origin, target, devices in np.column_stack(self._moves).tolist():
            name = model.terminals[terminal]
            if origin < model.servers.count:
                yield Move(name, model.servers[origin], servers[target], devices, False)
                continue
            # All lost servers are one to the solver. Their devices leave in the file's order.
            if terminal != last:
                last, left = terminal, self.current.lost[terminal][::-1]
            while devices:  # each turn ends the move, or empties a server
                lost, held = left.pop()
                count = min(devices, held) if left else devices
                yield Move(name, lost, servers[target], count, True)
                devices -= count
                if held > count or not left:
                    left.append((lost, held - count))

    def record(self) -> dict[str, Any]:
        """The allocation's own, and so a saved result in its turn."""
        current = self.current
        delay, source = current.delay, None if current.delay is None else "measured"
        if delay is None and (recorded := current.recorded) is not None:
            delay, source = recorded.delay, "recorded" if recorded.is_total else "recorded_terminal"
        rows = [
            {"terminal": m.terminal, "from": m.origin, "to": m.target, "devices": m.devices}
            for m in self
        ]
        return allocation_record(self.allocation) | {
            "rebalance": {
                "delay_before": delay,
                "delay_before_source": source,
                "fault": current.fault,
                "database_before": next(iter(current.databases), None),
                "databases_before": current.databases,
                "database_moves": self.database_moves,
                "moved_terminals": self.terminals,
                "moved_devices": self.devices,
                "moves": rows,
            }
        }
