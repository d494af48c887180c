"""The commands."""

from pathlib import Path
from typing import Annotated

import typer

import edgealloc as ea
from edgealloc.files import read_instance

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)


@app.callback()
def edgealloc() -> None:
    """Place a database and assign terminals to edge servers, with the least worst delay."""


@app.command()
def solve(file: Annotated[Path, typer.Argument(help="An instance file.")]) -> None:
    """Find the optimal allocation."""
    print(ea.solve(read_instance(file)).summary())
