"""The two ways to a model: from matrices of delays, and from coordinates."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from edgealloc._base.errors import InputError
from edgealloc._base.types import Floats
from edgealloc._model import arguments, matrices
from edgealloc._model.delays.base import Delays
from edgealloc._model.delays.coordinates import Coordinates
from edgealloc._model.labels import named
from edgealloc._model.model import STAND_IN_SITE, Model
from edgealloc._model.names import Names
from edgealloc._model.options import with_options
from edgealloc._model.sites import Sites, names_of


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
    from edgealloc._model.geography.backbone import checked_speed, paths_and_links
    from edgealloc._model.geography.tables import servers_of, terminals_of

    if capacity is not None and load is not None:
        raise InputError("give capacity or load, not both")
    terminals, demand = terminals_of(terminals, options.get("demand"))
    servers, capacity = servers_of(servers, capacity if load is None else np.inf)
    speed = checked_speed(km_per_ms)
    delays = Coordinates(terminals, servers, speed)
    terminal_names = _names(terminals, "terminal", terminal_names)
    server_names = _names(servers, "server", server_names)
    paths, delays.links = paths_and_links(servers, server_names, links, speed)
    backbone = matrices.backbone(paths, terminal_names, server_names)
    model = _plain(delays, terminal_names, server_names, backbone, capacity)
    model = with_options(model, {**options, "demand": demand})
    model = model.with_unit("km" if speed == 1 else "ms")
    return model if load is None else model.with_capacity(model.capacity_at(load))


def _names(sites: Sites, noun: str, given: Any) -> Names:
    own = names_of(sites).called(noun)
    return own if given is None else named(own, given, f"{noun}_names")


def _plain(
    delays: Delays, terminals: Names, servers: Names, backbone: Floats | None, capacity: Any
) -> Model:
    """With every option at its default."""
    return Model(
        delays=delays,
        terminals=terminals,
        servers=servers,
        backbone=backbone,
        capacity=arguments.capacities(capacity, servers),
        sites=STAND_IN_SITE if backbone is None else arguments.sites(None, servers),
        devices=terminals.count,
    )
