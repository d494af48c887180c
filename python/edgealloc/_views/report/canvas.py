"""A Bokeh plot with the earth on it, and ways to add layers. map.js finds them by name."""

from __future__ import annotations

from typing import Any

import numpy as np
from bokeh import models
from numpy.typing import NDArray

from edgealloc._base.types import Floats, Integers
from edgealloc._views.extent import Extent
from edgealloc._views.outlines import CREDIT, outlines
from edgealloc._views.report.crowd import Density, Patches, diameters
from edgealloc._views.report.mercator import corners, metres
from edgealloc._views.routes import joined

INK, ALARM, AMBER = "#1c2733", "#c8370b", "#e69f00"
SHADES = "#d3bfe6", "#bb9cd8", "#a37bc9", "#8a5bb7", "#713ea1", "#572684", "#3c1361"
FAINT, _QUIET, _TIE = "#6f7b87", "#46525e", "#0b4a7a"
_SEA, _LAND, _COAST, _BORDER = "#e6eef4", "#fbfaf6", "#93a4b2", "#bab4a6"
_FEW_CLOSED = 300
_MOST_CORNERS = 120_000  # of the outlines, for the size of the page

_bokeh: Any = models  # its stubs know few of the properties, and change with each release


class Canvas:
    """Within `detail` the outlines suit the box. Beyond it, map.js shows those of the world."""

    def __init__(self, box: Extent) -> None:
        west, south, east, north = corners(box)
        zoom = _bokeh.WheelZoomTool(zoom_on_axis=False)
        self.plot = _bokeh.Plot(
            x_range=_bokeh.Range1d(west, east),
            y_range=_bokeh.Range1d(south, north),
            toolbar=_bokeh.Toolbar(tools=[_bokeh.PanTool(), zoom], active_scroll=zoom),
            toolbar_location=None,
            sizing_mode="stretch_both",
            min_border=0,
            outline_line_color=None,
            background_fill_color=_LAND,
            lod_threshold=None,
            name="map",
        )
        side = max((box.east - box.west) / box.stretch, 2 * (box.north - box.south))
        self.detail = box.grown(0.8 * side * box.stretch, 0.5 * side)
        middle = (box.west + box.east) / 2
        self._add_earth("world", Extent(middle - 180, -85, middle + 180, 85))
        self.credit = CREDIT if self._add_earth("region", self.detail) else ""
        # The source has no address until the reader turns it on, so nothing can be fetched.
        tiles = _bokeh.WMTSTileSource(url="", max_zoom=19)
        self.plot.add_tile(tiles, name="tiles", visible=False)

    def mark(
        self, name: str, points: Floats, shape: str, size: float, fill: Any, **style: Any
    ) -> None:
        columns = {"fill": list(fill)} if isinstance(fill, np.ndarray) else {}
        fill = "fill" if columns else fill
        glyph = _bokeh.Scatter(marker=shape, size=size, fill_color=fill, **style)
        self._add(name, glyph, points, **columns)

    def line(self, name: str, points: Floats, colour: str, width: float, **style: Any) -> None:
        glyph = _bokeh.Line(line_color=colour, line_width=width, line_join="round", **style)
        self._add(name, glyph, points)

    def add_closed(self, points: Floats) -> None:
        """At the lowest level, and the fainter the more they are. Add them before the terminals."""
        if len(points) <= _FEW_CLOSED:
            glyph = _bokeh.Scatter(size=5, fill_color=None, line_color=FAINT, line_alpha=0.6)
        else:
            glyph = _bokeh.Scatter(size=2, fill_color=FAINT, fill_alpha=0.3, line_color=None)
        self._add("closed", glyph, points).level = "image"

    def add_dots(
        self, points: Floats, servers: Integers, devices: Integers, colours: NDArray[np.str_]
    ) -> None:
        glyph = _bokeh.Scatter(size="size", fill_color="fill", fill_alpha=0.7, line_color=None)
        columns = {
            "server": servers.astype(np.int32),
            "size": diameters(devices),
            "fill": colours.tolist(),
        }
        self._add("crowd", glyph, points, devices=devices.astype(float), **columns)
        self._add("members", glyph, points, **columns).visible = False
        self.line("spokes", points[:0], INK, 0.8, line_alpha=0.5)
        chosen = _bokeh.Scatter(size="size", fill_color="fill", line_color=INK, line_width=0.8)
        self._add("pointed", chosen, points[:0], **{key: [] for key in columns})

    def add_density(self, density: Density, patches: Patches) -> None:
        (x, y), (height, width) = density.corner.tolist(), density.devices.shape
        image = np.where(density.devices > 0, density.devices, np.nan).astype(np.float32)
        shades = _bokeh.LogColorMapper(
            palette=SHADES, low=density.low, high=density.high, nan_color=(0, 0, 0, 0)
        )
        glyph = _bokeh.Image(
            image="image",
            x=x,
            y=y,
            dw=width * density.cell,
            dh=height * density.cell,
            color_mapper=shades,
            global_alpha=0.7,
        )
        self.plot.add_glyph(
            _bokeh.ColumnDataSource({"image": [image]}), glyph, name="crowd", level="image"
        )
        patch = _bokeh.Rect(
            width=patches.cell,
            height=patches.cell,
            fill_color=AMBER,
            fill_alpha=0.6,
            line_color=AMBER,
            line_alpha=0.25,
        )
        middles, servers = patches.middles.astype(np.float32), patches.servers.astype(np.int32)
        self._add("members", patch, middles, server=servers).visible = False
        self._add("pointed", patch, patches.middles[:0], server=[])

    def add_remote(self, points: Floats, devices: Floats) -> None:
        glyph = _bokeh.Scatter(size=4, fill_color=SHADES[3], line_color=None)
        self._add("remote", glyph, points.astype(np.float32), devices=devices)

    def add_underlays(self) -> None:
        """Empty layers under the servers, for named towns and the lines that the scripts draw."""
        nowhere = np.empty((0, 2))
        self.mark("towns", nowhere, "circle", 4, _QUIET, line_color="white", line_width=0.6)
        self.line("leaders", nowhere, INK, 1)
        for name, dash in ("to-server", "solid"), ("to-backup", "dashed"):
            self.line(f"{name}-halo", nowhere, "white", 5)
            self.line(name, nowhere, _TIE, 2.2, line_dash=dash)
        self.mark("backups", nowhere, "circle", 22, None, line_color=_TIE, line_width=2)

    def add_labels(self) -> None:
        """Empty layers on top, for the ring around what is pointed at, and for names."""
        nowhere = np.empty((0, 2))
        self.mark("pointer", nowhere, "circle", 30, None, line_color=INK, line_width=2)
        for name, size, style, colour, alpha in (
            ("quiet-labels", "11px", "normal", _QUIET, 0.6),
            ("labels", "12px", "bold", INK, 0.85),
        ):
            glyph = _bokeh.Text(
                text="text",
                x_offset="across",
                y_offset="down",
                text_align="center",
                text_baseline="middle",
                text_font={"value": "sans-serif"},
                text_font_size=size,
                text_font_style=style,
                text_color=colour,
                background_fill_color="white",
                background_fill_alpha=alpha,
                border_radius=3,
                padding=(2, 0),
            )
            self._add(name, glyph, nowhere, text=[], across=[], down=[])

    def _add_earth(self, name: str, box: Extent) -> bool:
        """Returns whether there are outlines for the box."""
        land, coasts, borders = outlines(*box)
        if not land:
            return False
        stride = sum(map(len, land + coasts + borders)) // _MOST_CORNERS + 1

        def projected(shapes: list[Floats]) -> list[Floats]:
            thinned = (np.vstack([shape[:-1:stride], shape[-1:]]) for shape in shapes)
            return [metres(shape).astype(np.float32) for shape in thinned]

        west, south, east, north = corners(box)
        sea = np.array([[west, south], [east, south], [east, north], [west, north]])
        # All rings as one, tied to the first point by threads of no width: lakes are then holes.
        rings = projected(land)
        shores = np.vstack([part for ring in rings for part in (ring, rings[0][:1])])
        for glyph, points in (
            (_bokeh.Patch(fill_color=_SEA, line_color=None), sea),
            (_bokeh.Patch(fill_color=_LAND, line_color=None), shores),
            (_bokeh.Line(line_color=_BORDER, line_width=0.8), joined(projected(borders))),
            (_bokeh.Line(line_color=_COAST, line_width=0.8), joined(projected(coasts))),
        ):
            layer = self._add(name, glyph, points.astype(np.float32))
            # Lines lie over the density, which would hide them.
            level = "underlay" if isinstance(glyph, _bokeh.Line) else "image"
            layer.update(level=level, visible=name == "region")
        return True

    def _add(self, name: str, glyph: Any, points: Any, **columns: Any) -> Any:
        x, y = np.ascontiguousarray(points.T)
        glyph.update(x="x", y="y")
        source = _bokeh.ColumnDataSource({"x": x, "y": y, **columns})
        return self.plot.add_glyph(source, glyph, name=name)
