"""The commands."""

import time
from enum import Enum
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


class Network(str, Enum):
    cost239 = "cost239"
    kanto = "kanto"


@app.command()
def demo(
    network: Annotated[Network, typer.Argument(help="A network of the paper.")] = Network.cost239,
    terminals: Annotated[int, typer.Option(help="How many terminals to spread.")] = 1000,
    load: Annotated[float, typer.Option(help="The share of all slots that they fill.")] = 0.7,
    seed: Annotated[int, typer.Option(help="Seeds their positions.")] = 0,
) -> None:
    """Solve one of the paper's networks, and check the proof."""
    problem = getattr(ea.networks, network.value)(terminals, load, seed)
    start = time.perf_counter()
    best = ea.solve(problem)
    seconds = time.perf_counter() - start
    ea.verify(best)
    print(best.summary())
    print("\nProof      verified: no allocation has a lower delay")
    print(f"Time       {1000 * seconds:.2f} ms")
