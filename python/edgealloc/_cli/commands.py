"""The commands."""

import time
from enum import Enum
from pathlib import Path
from typing import Annotated, Any

import typer

import edgealloc as ea
from edgealloc._base.budget import Budget
from edgealloc._base.errors import InputError
from edgealloc._cli import output, reports
from edgealloc._cli.inputs import Inputs, with_inputs
from edgealloc._cli.output import say, working

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)


class Network(str, Enum):
    cost239 = "cost239"
    kanto = "kanto"


class Method(str, Enum):
    threshold = "threshold"
    incremental = "incremental"
    ilp = "ilp"


class Refine(str, Enum):
    mean = "mean"
    none = "none"


File = Annotated[Path | None, typer.Argument(help="A whole problem: .npz, or the authors' format.")]
MethodOption = Annotated[Method, typer.Option(help="The fast one, or one of the paper's.")]
RefineOption = Annotated[Refine, typer.Option(help="Which of the optimal allocations.")]
Threads = Annotated[int | None, typer.Option(metavar="N", help="All by default.")]
TimeLimit = Annotated[float | None, typer.Option(metavar="SECONDS", help="For solving.")]
Json = Annotated[bool, typer.Option("--json", help="Print JSON, and nothing else.")]
Plot = Annotated[Path | None, typer.Option(metavar="FILE", help="Draw a .png, .svg or .pdf.")]
Out = Annotated[Path | None, typer.Option(metavar="FILE", help="Write a .csv or .json.")]


def _examples(*lines: str) -> str:
    return "\n\n".join(["Examples:", *(f"edgealloc {line}" for line in lines)])


def _show_version(asked: bool) -> None:
    if asked:
        say(f"edgealloc {ea.__version__}")
        raise typer.Exit


@app.callback(epilog=_examples("demo", "solve --terminals cameras.csv --servers servers.csv"))
def edgealloc(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Print it.")
    ] = False,
) -> None:
    """Place a database and assign terminals to edge servers, with the least worst delay.

    Exit status: 0 done, 1 infeasible or not verified, 2 bad input, 3 time limit, 130 Ctrl-C.
    """


@app.command(epilog=_examples("demo", "demo kanto --terminals 1000000 --plot kanto.png"))
def demo(
    network: Annotated[Network, typer.Argument(help="A network of the paper.")] = Network.cost239,
    terminals: Annotated[int, typer.Option(help="How many terminals to spread.")] = 1000,
    load: Annotated[float, typer.Option(help="The share of all slots that they fill.")] = 0.7,
    seed: Annotated[int, typer.Option(help="Seeds their positions.")] = 0,
    refine: RefineOption = Refine.mean,
    plot: Plot = None,
) -> None:
    """Solve one of the paper's networks, and check the proof."""
    output.check_picture(plot, [])
    problem = getattr(ea.networks, network.value)(terminals, load, seed)
    start = time.perf_counter()
    best = _solve(problem, Method.threshold, refine, Budget())
    seconds = time.perf_counter() - start
    ea.verify(best)
    output.write_picture(plot, best)
    say(f"{best}\n\nProof      verified: no allocation has a lower delay")
    say(f"Time       {1000 * seconds:.2f} ms")


@app.command(
    epilog=_examples(
        "solve --terminals cameras.csv --servers servers.csv --links links.csv --plot map.png",
        "solve --terminals sensors.geojson --topology backbone.gml --load 0.7 --out plan.csv",
        "solve --terminal-delay access.csv --server-delay backbone.csv --capacity 40",
        "solve --delay pings.csv --value avg --servers servers.csv --outliers 2 --json",
        "solve problem.npz",
    )
)
@with_inputs
def solve(
    inputs: Inputs,
    file: File = None,
    method: MethodOption = Method.threshold,
    refine: RefineOption = Refine.mean,
    threads: Threads = None,
    time_limit: TimeLimit = None,
    json: Json = False,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write a .csv, .json or .geojson.")
    ] = None,
    plot: Plot = None,
) -> None:
    """Find the optimal allocation, and say why its delay is no lower."""
    output.check_target(out, "--out", (".csv", ".json", ".geojson"), inputs.paths(file))
    output.check_picture(plot, inputs.paths(file))
    if out and out.suffix.lower() == ".geojson" and (inputs.delay or not inputs.terminals):
        raise InputError(f"--out {out}: GeoJSON needs coordinates, and these inputs have none")
    problem = inputs.read(file)
    budget = Budget(threads, time_limit)
    best = _solve(problem, method, refine, budget)
    try:
        with working("Explaining"):
            why = ea.explain(best, **budget.options())
    except TimeoutError:
        why = None
        say("warning: the optimum is proven, but no time was left to explain it", error=True)
    output.write_picture(plot, best)
    reports.allocation(best, why, json, out)


@app.command(epilog=_examples("failover --terminals cameras.csv --servers servers.csv"))
@with_inputs
def failover(
    inputs: Inputs,
    file: File = None,
    method: MethodOption = Method.threshold,
    refine: RefineOption = Refine.mean,
    threads: Threads = None,
    time_limit: TimeLimit = None,
    json: Json = False,
    out: Out = None,
) -> None:
    """Solve, then give the delay after the loss of each server."""
    output.check_target(out, "--out", (".csv", ".json"), inputs.paths(file))
    problem = inputs.read(file)
    budget = Budget(threads, time_limit)
    best = _solve(problem, method, refine, budget)
    reports.failover(best, ea.failover(best, **budget.options()), json, out)


@app.command(
    epilog=_examples(
        "capacity --terminals cameras.csv --servers servers.csv --plot curve.png",
        "capacity problem.npz --capacities 100,120,150",
        "capacity problem.npz --target 4.5",
    )
)
@with_inputs
def capacity(
    inputs: Inputs,
    file: File = None,
    capacities: Annotated[
        str | None, typer.Option(metavar="N,N,...", help="Try just these.")
    ] = None,
    target: Annotated[
        float | None, typer.Option(metavar="DELAY", help="Find the least capacity for this delay.")
    ] = None,
    threads: Threads = None,
    time_limit: TimeLimit = None,
    json: Json = False,
    out: Out = None,
    plot: Plot = None,
) -> None:
    """Give the optimal delay at a range of capacities, the same for every server."""
    output.check_target(out, "--out", (".csv", ".json"), inputs.paths(file))
    output.check_picture(plot, inputs.paths(file))
    try:
        wanted = None if capacities is None else [int(part) for part in capacities.split(",")]
    except ValueError:
        raise InputError(f"--capacities is {capacities!r}; write it like 10,20,40") from None
    problem = inputs.read(file, needs_capacity=False)
    budget = Budget(threads, time_limit)
    required = None
    if target is not None:
        required = ea.required_capacity(problem, target, **budget.options())
        wanted = [*(wanted or []), required]
    curve = ea.capacity_curve(problem, wanted, **budget.options())
    output.write_picture(plot, curve)
    reports.capacity(curve, target, required, json, out)


@app.command(
    epilog=_examples(
        "verify plan.json --terminals cameras.csv --servers servers.csv",
        "verify today.csv problem.npz --database Paris",
    )
)
@with_inputs
def verify(
    inputs: Inputs,
    result: Annotated[Path, typer.Argument(help="From --out, or a table of terminal and server.")],
    file: File = None,
    threads: Threads = None,
    time_limit: TimeLimit = None,
    json: Json = False,
) -> None:
    """Check a saved result and its proof, or check a deployment and compare it with the optimum."""
    from edgealloc.files._results.reading import check_saved

    if file is not None and file.suffix.lower() in (".json", ".geojson", ".csv", ".tsv", ".xlsx"):
        result, file = file, result
    problem = inputs.read(file)
    with working("Verifying"):
        allocation, optimum = check_saved(result, problem, Budget(threads, time_limit))
    reports.verdict(allocation, optimum, json)


def _solve(problem: ea.Problem, method: Method, refine: Refine, budget: Budget) -> ea.Allocation:
    options: dict[str, Any] = {"refine": "mean"} if refine is Refine.mean else {}
    with working("Solving"):
        return ea.solve(problem, method=method.value, **options, **budget.options())
