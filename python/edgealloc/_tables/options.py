"""What a user may say of a table of delays, where its headings do not tell."""

from __future__ import annotations

from collections.abc import Collection
from typing import NamedTuple

from edgealloc._base.wording import listing
from edgealloc._tables.roles import ColumnChoice
from edgealloc._tables.table import Table


class Options(NamedTuple):
    """A frame that is given to `Problem` has no choices."""

    source: ColumnChoice | None = None
    target: ColumnChoice | None = None
    value: ColumnChoice | None = None
    aggregate: str | None = None
    demand: ColumnChoice | None = None
    name: ColumnChoice | None = None
    servers: Collection[str] = ()  # as another input names them

    def remedy(self, table: Table) -> str:
        """How to say which columns make a long table."""
        columns = f"{'the columns' if table.headings else 'there'} are {table.describe_columns()}"
        if self.source is None or self.target is None or self.value is None:
            return f"{columns}; head three of them 'source', 'target' and 'delay'"
        options = listing([self.source.option, self.target.option, self.value.option])
        return f"{columns}; name them with {options}"
