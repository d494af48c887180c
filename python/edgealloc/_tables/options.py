"""What a user may say of a table of delays, where its headings do not tell."""

from __future__ import annotations

from collections.abc import Collection
from typing import NamedTuple

from edgealloc._base.wording import listing
from edgealloc._tables.roles import NO_CHOICE, ColumnChoice
from edgealloc._tables.table import Table


class Options(NamedTuple):
    """A frame that is given to `Problem` has no choices."""

    source: ColumnChoice = NO_CHOICE
    target: ColumnChoice = NO_CHOICE
    value: ColumnChoice = NO_CHOICE
    aggregate: str | None = None
    demand: ColumnChoice = NO_CHOICE
    name: ColumnChoice = NO_CHOICE
    servers: Collection[str] = ()  # as another input names them

    @property
    def names_an_end(self) -> bool:
        return self.source.is_made or self.target.is_made

    def remedy(self, table: Table) -> str:
        """How to say which columns make a long table."""
        columns = f"{'the columns' if table.headings else 'there'} are {table.describe_columns()}"
        if not self.value.option:
            return f"{columns}; head three of them 'source', 'target' and 'delay'"
        options = listing([self.source.option, self.target.option, self.value.option])
        return f"{columns}; name them with {options}"
