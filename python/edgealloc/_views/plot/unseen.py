"""The note under a map, which says what of the plan lies off it."""

from __future__ import annotations

import textwrap

from matplotlib.axes import Axes

from edgealloc._base.wording import listing, plural
from edgealloc._views.places import Places
from edgealloc._views.plot.lettering import Lettering, fonts_for, literal
from edgealloc._views.towns import terminal_in_short

_CHARACTERS_AN_INCH = 16


def tell_unseen(places: Places, names: Lettering, axes: Axes) -> None:
    scene, box, items = places.scene, places.box, []
    is_off = ~box.holds(places.servers)
    for noun, which in ("server", scene.is_needed), ("database", scene.is_database):
        if sites := scene.busiest_first(which & is_off).tolist():
            where = listing((names[i] for i in sites), len(sites))
            items.append(f"the {plural(noun, len(sites))} at {where}")
    if len(places.bottleneck) and not box.holds(places.bottleneck[[0, -1]]).all():
        items.append(_bottleneck(places, names))
    terminals, _, devices = scene.served
    if share := devices[~box.holds(places.terminals[terminals])].sum() / devices.sum():
        percent = "under 0.1%" if share < 0.001 else f"{share:.1%}"
        items.append(f"{percent} of the {scene.model.noun}s")
    if items:
        width = max(int(_CHARACTERS_AN_INCH * axes.bbox.width / axes.figure.dpi), 20)
        note = textwrap.fill(f"Off the map: {'; '.join(items)}.", width)
        axes.set_xlabel(note, loc="left", fontsize=8.5, family=fonts_for(note)[0])


def _bottleneck(places: Places, names: Lettering) -> str:
    worst = places.scene.bottleneck
    assert worst is not None
    if worst.terminal is None:
        assert worst.database is not None
        start = names[worst.database]
    else:
        start = literal(terminal_in_short(places.scene, worst.terminal))
        if fonts_for(start)[1]:
            start = f"terminal {worst.terminal}"
    return f"the bottleneck, from {start} to {names[worst.server]}"
