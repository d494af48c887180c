"""Facts and tables that show as text on a console, and as HTML in a notebook.

The HTML sets no colour and no font, so it takes those of the notebook, light or dark.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from edgealloc._base.console import printable
from edgealloc._base.wording import escaped, table

Facts = Sequence[tuple[str, str]]  # each a label, which may be empty, and its text

ROWS_IN_HTML = 30
_LABEL_WIDTH = 11


class TextTable(NamedTuple):
    """A table, whose first `left` columns hold names, and some notes beneath it."""

    header: list[str]
    rows: list[list[str]]
    left: int = 1
    notes: Sequence[str] = ()

    def text(self) -> str:
        return "\n".join([table(self.header, self.rows, self.left), *map(printable, self.notes)])

    def html(self) -> str:
        """A long table loses its middle."""
        rows, notes, half = self.rows, list(self.notes), ROWS_IN_HTML // 2
        if len(rows) > ROWS_IN_HTML:
            notes.append(f"{ROWS_IN_HTML} of {len(rows):,} rows; print it for all")
            rows = [*rows[:half], ["\N{VERTICAL ELLIPSIS}"] * len(self.header), *rows[-half:]]
        head, body = self._row("th", self.header), "".join(self._row("td", row) for row in rows)
        return _table(f"<thead>{head}</thead><tbody>{body}</tbody>") + lines_html(notes)

    def _row(self, tag: str, cells: list[str]) -> str:
        aligned = (_cell(tag, cell, is_left=k < self.left) for k, cell in enumerate(cells))
        return f"<tr>{''.join(aligned)}</tr>"


def facts_text(facts: Facts) -> str:
    return "\n".join(label.ljust(_LABEL_WIDTH) + printable(text) for label, text in facts)


def facts_html(facts: Facts) -> str:
    rows = (f"<tr>{_cell('th', label)}{_cell('td', text)}</tr>" for label, text in facts)
    return _table(f"<tbody>{''.join(rows)}</tbody>")


def lines_html(lines: Iterable[str]) -> str:
    return "".join(f'<p style="margin:.3em .6em">{_literal(line)}</p>' for line in lines)


def for_notebook(*parts: str) -> str:
    """The classes keep MathJax from taking what lies between two dollar signs for a formula."""
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def _table(content: str) -> str:
    style = "margin:.5em 0;border-collapse:collapse;table-layout:auto"
    return f'<table style="{style}">{content}</table>'


def _cell(tag: str, text: str, is_left: bool = True) -> str:
    side = "left" if is_left else "right"
    return f'<{tag} style="padding:.2em .6em;text-align:{side}">{_literal(text)}</{tag}>'


def _literal(text: str) -> str:
    from html import escape

    return escape(escaped(text))
