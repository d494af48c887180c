"""What a network means: the delays of its links, and of the paths between its nodes."""

from __future__ import annotations

import re
from typing import NamedTuple

import numpy as np

from edgealloc import _core
from edgealloc._base.errors import InputError
from edgealloc._base.types import Flags, Floats, Integers
from edgealloc._base.wording import counted, listing
from edgealloc._model.delays.coordinates import Coordinates
from edgealloc._model.geography.backbone import shortest_paths
from edgealloc._model.geography.junctions import bypasses, components
from edgealloc._model.sites import Sites
from edgealloc._tables import roles
from edgealloc._tables.doubts import warn
from edgealloc._tables.links import Measures, link_delays, link_measures
from edgealloc.files._choices import Settings
from edgealloc.files._network import EDGE_LIST, Network
from edgealloc.files._node_positions import NodePositions, first_given, node_positions


class Topology(NamedTuple):
    positions: NodePositions
    usable: Flags  # the nodes that may be terminals or servers
    paths: Floats  # from each node to each
    by_distance: bool  # whether a length or a great circle gave a delay
    account: str  # of what was understood


def read_topology(network: Network, settings: Settings, needs_positions: bool) -> Topology:
    path, count = network.nodes.source, len(network.names)
    if count > _core.MAX_SERVERS:
        raise InputError(f"{path} has {count:,} nodes; the limit is {_core.MAX_SERVERS:,}")
    positions = node_positions(network, settings)
    sites, located = positions.sites, positions.located
    if needs_positions and not located.any():
        raise InputError(
            f"{path}: no node has a latitude and longitude, or a pos{positions.remark}. Terminals "
            "need them to find their servers; without --terminals, every node is a terminal"
        )
    delays, columns, lengths = _given_delays(network, settings)
    by_distance = bool(np.isnan(delays).any() or lengths.intersection(columns))
    origins = [network.links.called(*columns)] if columns else []
    if np.isnan(delays).any():
        _require_positions(network, positions, delays)
        tails, heads = network.ends.T
        starts = Sites(lat=sites.lat[tails], lon=sites.lon[tails])
        circles = Coordinates(starts, sites, settings.km_per_ms).assigned(heads)
        delays = np.where(np.isnan(delays) & located[tails] & located[heads], circles, delays)
        origins.append("great circles")

    if network.format == EDGE_LIST and not network.directed:
        _warn_of_reverses(network, delays)
    known = ~np.isnan(delays)
    usable = located
    if not needs_positions:  # a node needs none if given delays tie it to the others
        part = components(count, network.ends[known])
        usable = np.isin(part, part[located]) | known.all()
    _warn_of_junctions(network, located, usable, known)
    account = f"{counted(count, 'node')}, {counted(len(delays), 'link')}"
    account += ", directed; " if network.directed else "; "
    if positions.columns and (needs_positions or "great circles" in origins):
        account += f"position from {network.nodes.called(*positions.columns)}, "
    account += f"delays from {', else '.join(origins) or 'no link'}"
    paths = _paths(network, positions, delays, settings)
    return Topology(positions, usable, paths, by_distance, account)


def _given_delays(network: Network, settings: Settings) -> tuple[Floats, list[int], set[int]]:
    """Delays by delay or length, else NaN; the columns that gave them, and those of lengths."""
    links, speed, value = network.links, settings.km_per_ms, settings.choices["value"]
    headings = links.header
    if value.is_made or network.format == EDGE_LIST:
        measures = link_measures(links, network.end_columns, value)
        used = [k for k in measures if k is not None]
        return link_delays(links, measures, speed), used, {k for k in used if k == measures.length}
    of_delay, of_length = (roles.candidates(headings, role) for role in (roles.DELAY, roles.LENGTH))
    lengths = {k for rank in of_length for k in rank}
    delays, columns = first_given(
        links,
        of_delay + of_length,
        lambda t, k: link_delays(
            t, Measures(None, k) if k in lengths else Measures(k, None), speed
        ),
        value.option,
    )
    unused = [repr(heading) for heading in headings if re.search("(?i)delay|latency", heading)]
    if unused and lengths.issuperset(columns):
        warn(f"{links.source}: no use is made of {listing(unused)}; --value names a link's delay")
    return delays, columns, lengths


def _require_positions(network: Network, positions: NodePositions, delays: Floats) -> None:
    if positions.located.any():
        return
    links = network.links
    fault = f"{links.place(int(np.isnan(delays).argmax()))} has no delay or length"
    if network.format != EDGE_LIST:
        fault += f", and no node has a latitude and longitude{positions.remark}"
    elif np.isnan(delays).all():
        fault += "; for great circles, give the file as --links, with the sites as --servers"
    if links.width > 2 and np.isnan(delays).all() and not network.format.startswith("SNDlib"):
        fault += f". --value chooses delays in ms from {links.describe_columns()}"
    raise InputError(fault)


def _warn_of_reverses(network: Network, delays: Floats) -> None:
    """Of a link that is listed in both directions with two delays, in a list of two-way links."""
    given = dict(zip(map(tuple, network.ends.tolist()), delays.tolist(), strict=True))
    for (tail, head), delay in given.items():
        if given.get((head, tail), delay) != delay:
            warn(
                f"{network.links.source}: {network.names[tail]!r} to {network.names[head]!r} "
                "differs from its reverse, but the quicker counts both ways; "
                "for directions, list the reverse of every link"
            )
            return


def _warn_of_junctions(network: Network, located: Flags, usable: Flags, known: Flags) -> None:
    if usable.all() and known.all():
        return
    names = listing((repr(network.names[k]) for k in np.flatnonzero(~located)), most=3)
    warning = f"{network.nodes.source}: no coordinates for {names}."
    if not known.all():
        warning += " Paths through such nodes are great circles between their located neighbours."
    if left := int((~usable).sum()):
        warning += f" Left out as servers or terminals: {counted(left, 'node')}."
    warn(warning.removesuffix("."))


def _paths(
    network: Network, positions: NodePositions, delays: Floats, settings: Settings
) -> Floats:
    path, count, two_way = network.nodes.source, len(network.names), ~network.one_way
    ends: Integers = np.concatenate([network.ends, network.ends[two_way, ::-1]])
    delays = np.concatenate([delays, delays[two_way]])
    if not np.isin(ends @ [count, 1], ends @ [1, count]).all():
        warn(f"{path}: the graph is directed, so a link without its reverse goes one way only")
    if not (known := ~np.isnan(delays)).all():
        sites, located = positions.sites, positions.located
        more, least = bypasses(sites, located, ends, delays, settings.km_per_ms, str(path))
        ends, delays = np.concatenate([ends[known], more]), np.concatenate([delays[known], least])
    return shortest_paths(count, ends, delays, network.directed)
