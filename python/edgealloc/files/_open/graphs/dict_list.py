"""The edge lists of NetworkX, in which each line ends in a dict: `a b {'delay': 2.5}`."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from edgealloc._base.errors import InputError
from edgealloc._tables.records import from_records
from edgealloc._tables.table import Table
from edgealloc.files._open.graphs.graph import number_or_text
from edgealloc.files._open.source import Source

_LINE = re.compile(r"([^\s,]+)[\s,]([^\s,]+)[\s,]\{('.*|)\}")
_ITEM = re.compile(r"""'([^']*)': (?:np\.\w+\()?('[^']*'|"[^"]*"|[-+.\w]+)\)?(?:, |$)""")


def read_dict_list(source: Source) -> Table | None:
    """None if the file does not start like one."""
    if source.kind != "text" or not _LINE.match(source.text()[:4096].decode(errors="replace")):
        return None
    records, lines = [], []
    for number, line in enumerate(source.text().decode().split("\n"), 1):
        if not line.strip() or line.startswith("#"):
            continue
        if not (link := _LINE.fullmatch(line.strip())) or _ITEM.sub("", link[3]):
            raise InputError(
                f"{source.path}, line {number}: this is not two nodes and a dict of numbers and "
                "strings; save the graph as GraphML"
            )
        given = {key: number_or_text(value.strip("'\"")) for key, value in _ITEM.findall(link[3])}
        ends = {"source": link[1], "target": link[2]}
        records.append(ends | given | ends)
        lines.append(number)
    return replace(from_records(records, source.path, "line"), lines=np.array(lines))
