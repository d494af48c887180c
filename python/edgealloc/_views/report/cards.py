"""What the map says of a mark when the reader points at it. pointing.js puts it in sentences."""

from __future__ import annotations

from collections import defaultdict
from typing import Any

import numpy as np

from edgealloc._base.shortening import shortened
from edgealloc._base.types import Floats, Integers
from edgealloc._base.wording import counted
from edgealloc._model.allocation import backup_delays, rows_of
from edgealloc._model.backups import Routes, handed_over
from edgealloc._model.shares import pair_delays
from edgealloc._views.places import Places
from edgealloc._views.report.mercator import metres

_MOST_PARTS, _MOST_BACKUPS = 4, 6  # on one card; the rest are summed up

Card = dict[str, Any]


class Cards:
    def __init__(self, places: Places) -> None:
        self._places, self._scene = places, places.scene
        self._rows = rows_of(self._scene.allocation)

    def of_servers(self, servers: Integers) -> list[Card]:
        """The figures come from the table of servers. The higher rank gets its label first."""
        scene, backups = self._scene, self._backups()
        ranks = scene.load / (scene.load.max() + 1)  # below 1, so it only breaks ties
        ranks[scene.is_needed] += 1
        ranks[scene.is_bottleneck] += 2
        ranks[scene.is_database] += 4
        ranks[~scene.exists] = -1
        return [
            {"id": i, "name": scene.name(i), "rank": float(ranks[i]), "tags": scene.tags(i)}
            | {"serves": bool(scene.is_needed[i])}
            | spot
            | backups.get(i, {})
            for i, spot in zip(servers.tolist(), spots(self._places.servers[servers]), strict=True)
        ]

    def of_terminals(self, terminals: Integers) -> list[Card]:
        """Each has `parts`, the largest first: its devices that share a server and a backup."""
        parts, cards = self._parts(terminals), []
        for k, spot in zip(
            terminals.tolist(), spots(self._places.terminals[terminals]), strict=True
        ):
            name = shortened(self._scene.model.terminals[k])
            card = {"id": k, "name": name, "parts": parts[k][:_MOST_PARTS]} | spot
            if rest := parts[k][_MOST_PARTS:]:
                card["rest"] = f"and {counted(len(rest), 'smaller part')}"
            cards.append(card)
        return cards

    def _parts(self, terminals: Integers) -> dict[int, list[Card]]:
        scene, rows, allocation = self._scene, self._rows, self._scene.allocation
        own = np.flatnonzero(np.isin(rows.terminals, terminals) & (rows.devices > 0))
        own = own[np.argsort(-rows.devices[own], kind="stable")]
        owners, servers, devices = rows.terminals[own], rows.servers[own], rows.devices[own]
        parts: list[Card] = [
            {"devices": counted(count, "device")} if scene.counts_devices else {}
            for count in devices.tolist()
        ]
        served = np.flatnonzero(servers >= 0)
        delays = pair_delays(allocation.problem, allocation.assignment, owners, servers)
        for k in served:
            parts[k]["server"] = int(servers[k]), scene.scale(delays[k])
        if isinstance(rows, Routes):
            backups = rows.backups[own]
            delays = backup_delays(allocation, owners, backups)
            for k in served:
                parts[k]["backup"] = int(backups[k]), scene.scale(delays[k])
        by_terminal = defaultdict(list)
        for terminal, part in zip(owners.tolist(), parts, strict=True):
            by_terminal[terminal].append(part)
        return by_terminal

    def _backups(self) -> dict[int, Card]:
        """For each server, where most of its devices go if it is lost."""
        if not isinstance(self._rows, Routes):
            return {}
        noun, handed = self._scene.model.noun, handed_over(self._rows, len(self._scene.load))
        cards = {}
        for lost in np.unique(handed.lost).tolist():
            own = np.arange(*np.searchsorted(handed.lost, [lost, lost + 1]))
            own = own[np.argsort(-handed.devices[own], kind="stable")]
            most, rest = own[:_MOST_BACKUPS], own[_MOST_BACKUPS:]
            card: Card = {
                "backups": [
                    (int(handed.backups[k]), counted(handed.devices[k], noun)) for k in most
                ]
            }
            if len(rest):
                devices = counted(handed.devices[rest].sum(), noun)
                card["rest"] = f"{devices} to {counted(len(rest), 'other server')}"
            cards[lost] = card
        return cards


def spots(points: Floats) -> list[Card]:
    """Rows of longitude and latitude, as the page's scripts take a place."""
    return [{"x": x, "y": y} for x, y in metres(points).round(1).tolist()]
