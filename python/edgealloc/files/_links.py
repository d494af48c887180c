"""Files of links between known servers."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from edgealloc._base.wording import counted
from edgealloc._model.geography.links import Links
from edgealloc._model.names import Names
from edgealloc._tables import roles
from edgealloc._tables.cells import count_numbers, is_word
from edgealloc._tables.doubts import warn
from edgealloc._tables.labels import matched
from edgealloc._tables.links import known_ends, link_delays, link_ends, link_measures
from edgealloc._tables.table import Table
from edgealloc.files._choices import Settings
from edgealloc.files._header import with_header, without_count_of_links, without_title
from edgealloc.files._notes import tell
from edgealloc.files._open.access import Input
from edgealloc.files._open.source import open_source
from edgealloc.files._open.tables import open_table


def read_links(path: Input, names: Names, source: Input, settings: Settings) -> Links:
    servers = list(names.known)
    table = open_table(open_source(path, settings.encoding), settings, "links")
    table, choices = table_of_links(table, settings, servers), settings.choices
    ends = link_ends(table, servers, choices["source"], choices["target"])
    measures = link_measures(table, ends, choices["value"])
    delays = link_delays(table, measures, settings.km_per_ms)
    pairs = np.array(list(names.known.values()))[known_ends(table, ends, servers, source)]
    unused = [k for k in range(table.width) if k not in ends]
    if measures == (None, None) and not all(table.fits(k, roles.ROW_ID) for k in unused):
        warn(
            f"{path}: no column is headed delay or length, so links are great circles; "
            f"--value chooses a column of delays in ms"
        )
    account = measures.account(table, ends)
    if measures != (None, None) and (blanks := int(np.isnan(delays).sum())):
        account += f", and great circles for {counted(blanks, 'link')} left blank"
    tell(f"{path}: {account}")
    return Links(pairs, delays)


def table_of_links(table: Table, settings: Settings, known: Sequence[str] | None = None) -> Table:
    """Below any title, count or header. A header names no node: none `known`, or none below it."""
    if table.headings is not None:
        return table

    def has_node(row: list[str]) -> bool:
        return known is not None and bool((matched(row[:3], known) >= 0).any())

    chosen = [settings.choices[key] for key in ("source", "target", "value")]
    table = without_title(table, chosen, lambda row: has_node(row[:2]))
    if len(table) > 1 and len(table.head[0]) == 1 < table.width and not has_node(table.head[0]):
        table = table.take(slice(1, None))  # a title, which a spreadsheet pads with blanks
    first, *below = table.head
    heads_numbers = any(
        is_word(a) and count_numbers([b]) for a, b in zip(first, (below or [[]])[0], strict=False)
    )
    if known is None:
        says_so = roles.fits(first, roles.SOURCE, roles.END, roles.DELAY, roles.LENGTH)
        is_header = heads_numbers or (says_so and not any(set(first) & set(row) for row in below))
    else:  # the ends may be headed a and b, though there are nodes A and B
        says_so = heads_numbers or roles.fits(first[:1], roles.ROW_ID)
        is_header = not has_node(first[:2]) or (says_so and set(first).isdisjoint(known))
        is_header |= roles.fits(first[2:], roles.DELAY, roles.LENGTH)
    if is_header and not count_numbers(first):
        return with_header(table)
    return without_count_of_links(table)
