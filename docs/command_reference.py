"""A hook for MkDocs, which writes the commands and their options as their parsers declare them."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any

from edgealloc._cli.arguments import COMMANDS, command_parser
from edgealloc._cli.parser import Declared

MARK = "<!-- commands -->"


def on_page_markdown(markdown: str, **_: Any) -> str:
    return markdown.replace(MARK, "\n\n".join(_parts())) if MARK in markdown else markdown


def _parts() -> Iterator[str]:
    declared = {name: command_parser(name).declared for name in COMMANDS}
    shared = [option for option in declared["solve"] if option in declared["capacity"]]
    shared = [option for option in shared if option in declared["verify"]]
    yield "## Commands"
    for name, command in COMMANDS.items():
        reads_problem = all(option in declared[name] for option in shared)
        yield f"### {name}"
        yield f"`edgealloc {name} [OPTIONS] {command.operands}`"
        remark = " It also takes the [shared options](#shared-options)." if reads_problem else ""
        yield command.summary + remark
        yield _table(o for o in declared[name] if not (reads_problem and o in shared))
    yield "## Shared options"
    for section in dict.fromkeys(option.section for option in shared):
        yield f"**{section}**"
        yield _table(option for option in shared if option.section == section)


def _table(options: Iterable[Declared]) -> str:
    rows = (f"| `{option.spelling}` | {option.text} |" for option in options)
    return "\n".join(["| Option | Meaning |", "|---|---|", *rows])
