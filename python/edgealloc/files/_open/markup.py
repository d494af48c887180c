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
    # The text is decoded already, whatever it declares. Spaces keep the columns of errors right.
    text = re.sub(r"^\s*<\?xml\s[^>]*>", lambda found: re.sub(r"\S", " ", found[0]), text)
    with parsing(path, form):
        root = ElementTree.fromstring(text)
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    return root
