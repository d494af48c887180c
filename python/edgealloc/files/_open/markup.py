"""XML without entities or namespaces."""

from __future__ import annotations

import re
from xml.etree import ElementTree

from edgealloc._base.errors import InputError
from edgealloc.files._open.access import PathLike, parsing


def parse_xml(text: str, path: PathLike, form: str) -> ElementTree.Element:
    """The root. ElementTree fetches no DTD or schema, and without entities nothing can swell."""
    if "<!ENTITY" in text:
        raise InputError(f"{path}: XML entities are not supported")
    with parsing(path, form):
        # The text is decoded already, whatever encoding it declares.
        root = ElementTree.fromstring(re.sub(r"^\s*<\?xml\s[^>]*>", "", text))
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    return root
