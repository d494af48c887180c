"""The two ways to a model: from matrices of delays, and from coordinates."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from edgealloc._base.errors import InputError
from edgealloc._model import arguments, matrices
from edgealloc._model.delays.backbones import Absent, Backbone
from edgealloc._model.delays.base import Delays
from edgealloc._model.delays.coordinates import Coordinates
from edgealloc._model.labels import named
from edgealloc._model.model import STAND_IN_SITE, Model
from edgealloc._model.names import Names
from edgealloc._model.options import with_options
from edgealloc._model.sites import Sites, names_of

# Paths between so few are found at once, so that no solve's time goes on loading SciPy for them.
_FEW_SERVERS = 256


def from_matrices(
    terminal_delay: Any,
    server_delay: Any,
    capacity: Any,
    *,
    terminal_names: Any,
    server_names: Any,
    options: Mapping[str, Any],
) -> Model:
    delays, terminals, servers, backbone = matrices.read(
        terminal_delay, server_delay, terminal_names, server_names
    )
    return with_options(_plain(delays, terminals, servers, backbone, capacity), options)


def from_coordinates(
    terminals: Any,
    servers: Any,
    capacity: Any,
    *,
    load: float | None,
    links: Any,
    km_per_ms: float,
    terminal_names: Any,
    server_names: Any,
    options: Mapping[str, Any],
) -> Model:
    from edgealloc._model.geography.backbone import Computed, checked_speed
    from edgealloc._model.geography.tables import servers_of, terminals_of

    if capacity is not None and load is not None:
        raise InputError("give capacity or load, not both")
    terminals, demand = terminals_of(terminals, options.get("demand"))
    capacity = capacity if load is None else np.inf
    servers, capacity, cost = servers_of(servers, capacity, options.get("cost"))
    speed = checked_speed(km_per_ms)
    delays = Coordinates(terminals, servers, speed)
    terminal_names = _names(terminals, "terminal", terminal_names)
    server_names = _names(servers, "server", server_names)
    if links is not None:
        from edgealloc._model.geography.links import as_links

        links = as_links(links, server_names, speed)
        delays.links = links.ends
    backbone, unit = Computed(servers, speed, links), "km" if speed == 1 else "ms"
    model = _plain(delays, terminal_names, server_names, backbone, capacity, unit)
    model = with_options(model, {**options, "demand": demand, "cost": cost})
    if links is not None and model.has_database and len(servers) <= _FEW_SERVERS:
        backbone.build()
    return model if load is None else model.with_capacity(model.capacity_at(load))


def _names(sites: Sites, noun: str, given: Any) -> Names:
    own = names_of(sites).called(noun)
    return own if given is None else named(own, given, f"{noun}_names")


def _plain(
    delays: Delays,
    terminals: Names,
    servers: Names,
    backbone: Backbone,
    capacity: Any,
    unit: str | None = None,
) -> Model:
    """With every option at its default."""
    return Model(
        delays=delays,
        terminals=terminals,
        servers=servers,
        backbone=backbone,
        capacity=arguments.capacities(capacity, servers),
        sites=STAND_IN_SITE if type(backbone) is Absent else arguments.sites(None, servers),
        devices=terminals.count,
        unit=unit,
    )
