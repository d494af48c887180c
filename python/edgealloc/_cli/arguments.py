"""What each command takes, and its help."""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Callable, Sequence
from itertools import takewhile
from pathlib import Path
from typing import NamedTuple

from edgealloc import __version__
from edgealloc._cli import commands, coverage, curves, saved, spending
from edgealloc._cli.inputs import add_inputs, add_reading
from edgealloc._cli.pages import CURVES
from edgealloc._cli.parser import USAGE_ERROR, Parser, integer, is_option


class Command(NamedTuple):
    run: Callable[[Namespace], None]
    declare: Callable[[Parser], None]
    operands: str
    summary: str
    examples: list[str]


def parse(words: Sequence[str]) -> tuple[Callable[[Namespace], None], Namespace]:
    """The command that the words ask for, and its options. Exits for help or a mistake."""
    program = program_parser()
    if not words:
        program.print_help()
        program.exit(USAGE_ERROR)
    leading = list(takewhile(is_option, words))
    program.read(leading)
    if len(leading) == len(words):
        program.error("a command is missing")
    name, *rest = words[len(leading) :]
    if name not in COMMANDS:
        program.refuse_unknown("command", name, COMMANDS)
    return COMMANDS[name].run, command_parser(name).read(rest)


def program_parser() -> Parser:
    description = [
        "Place a database and assign terminals to edge servers, with the least worst delay.",
        "\nCommands:",
        *(f"  {name:11}{command.summary}" for name, command in COMMANDS.items()),
        "\nExit status:",
        "  0 done, 1 infeasible or not verified, 2 bad input, 3 time limit, 130 Ctrl-C",
    ]
    examples = "demo", "solve --terminals cameras.csv --servers servers.csv", "solve --help"
    parser = Parser("edgealloc", "COMMAND ...", "\n".join(description), examples)
    parser.option("--version", "Print it.", action="version", version=f"edgealloc {__version__}")
    _add_help(parser)
    return parser


def command_parser(name: str) -> Parser:
    command = COMMANDS[name]
    parser = Parser(f"edgealloc {name}", command.operands, command.summary, command.examples)
    command.declare(parser)
    _add_help(parser)
    return parser


def _demo(parser: Parser) -> None:
    text = "A network of the paper. Default: %(default)s."
    parser.operand("network", text, nargs="?", choices=["cost239", "kanto"], default="cost239")
    parser.option(
        "--terminals", "How many terminals to spread.", type=integer, metavar="N", default=1000
    )
    parser.option("--load", "The share of slots they fill.", type=float, metavar="A", default=0.7)
    parser.option("--seed", "Seeds their positions.", type=integer, metavar="S", default=0)
    _add_refine(parser)
    _add_plot(parser)
    _add_report(parser)


def _solve(parser: Parser) -> None:
    _add_problem(parser)
    _add_method(parser)
    _add_refine(parser)
    _add_within(parser)
    _add_gap(parser)
    _add_out(parser, ".csv, .json or .geojson")
    _add_views(parser)


def _show(parser: Parser) -> None:
    _add_plan(parser, "PLAN")
    _add_problem(parser)
    _add_out(parser, ".csv, .json or .geojson")
    _add_views(parser)


def _failover(parser: Parser) -> None:
    _add_plan(parser, "PLAN", nargs="?")
    _add_problem(parser)
    _add_method(parser)
    _add_refine(parser)
    _add_within(parser)
    _add_gap(parser)
    _add_out(parser, ".csv or .json")
    _add_report(parser)


def _capacity(parser: Parser) -> None:
    _add_problem(parser)
    parser.option("--capacities", "Try just these capacities.", metavar="N,N,...")
    _add_target(parser, "Find the least capacity that meets this delay.")
    _add_out(parser, ".csv or .json")
    _add_plot(parser)


def _servers(parser: Parser) -> None:
    _add_problem(parser)
    parser.option("--counts", "Try just these numbers of servers.", metavar="N,N,...")
    _add_least(parser, "Give the plan with the fewest servers that meets this delay.")


def _budget(parser: Parser) -> None:
    _add_problem(parser)
    parser.option("--budgets", "Try just these budgets.", metavar="N,N,...")
    _add_least(parser, "Give the cheapest plan that meets this delay.")


def _coverage(parser: Parser) -> None:
    _add_problem(parser)
    _add_target(parser, "Serve the most devices within this delay.")
    _add_out(parser, ".csv, .json or .geojson")
    _add_views(parser)


def _mean(parser: Parser) -> None:
    _add_problem(parser)
    text = "Try just these delays, each as in 5ms, 25%% (above the optimum) or inf."
    parser.option("--delays", text, metavar="DELAY,DELAY,...")
    _add_gap(parser)
    _add_out(parser, ".csv or .json")
    _add_plot(parser)


def _rebalance(parser: Parser) -> None:
    _add_plan(parser, "CURRENT")
    _add_problem(parser)
    _add_target(parser, "Allow this delay; by default the optimum.")
    _add_out(parser, ".csv, .json or .geojson")
    _add_views(parser)


def _verify(parser: Parser) -> None:
    _add_plan(parser, "RESULT")
    _add_problem(parser)
    _add_report(parser)


def _inspect(parser: Parser) -> None:
    parser.operand("file", "Any file that edgealloc reads.", type=Path, metavar="FILE")
    add_reading(parser)


def _add_plan(parser: Parser, metavar: str, nargs: str | None = None) -> None:
    text = "A plan from --out, or a table with the columns terminal and server."
    parser.operand("plan", text, type=Path, metavar=metavar, nargs=nargs)


def _add_problem(parser: Parser) -> None:
    """What every command takes that reads a problem."""
    text = "A whole problem: .npz, or the authors' format."
    parser.operand("file", text, type=Path, nargs="?", metavar="FILE")
    parser.option(
        "--threads", "How many threads to use; all by default.", type=integer, metavar="N"
    )
    parser.option("--time-limit", "Stop solving after so long.", type=float, metavar="SECONDS")
    parser.option("--json", "Print JSON, and nothing else.", action="store_true")
    add_inputs(parser)


def _add_method(parser: Parser) -> None:
    text, methods = (
        "The fast method, or one of the paper's two.",
        ["threshold", "incremental", "ilp"],
    )
    parser.option("--method", text, choices=methods, default="threshold")


def _add_refine(parser: Parser) -> None:
    text = "Of the optimal plans, take that of least mean delay, or any."
    parser.option("--refine", text, choices=["mean", "none"], default="mean")


def _add_within(parser: Parser) -> None:
    text = "Allow this delay, for a lower mean. As in 5ms, 25%% (above the optimum) or inf."
    parser.option("--within", text, metavar="DELAY")


def _add_gap(parser: Parser) -> None:
    text = (
        "Choose servers and databases until the mean is proven this near the least, "
        "as in 1%% or 0. Without it, the effort is fixed."
    )
    parser.option("--gap", text, metavar="SHARE")


def _add_target(parser: Parser, purpose: str) -> None:
    text = f"{purpose} As in 60us or 4.5ms; a bare number is in the input's unit."
    parser.option("--target", text, metavar="DELAY")


def _add_least(parser: Parser, purpose: str) -> None:
    """What a command takes that gives a curve, or with a target a plan."""
    _add_target(parser, purpose)
    _add_refine(parser)
    _add_out(parser, ".csv or .json; with --target also .geojson")
    _add_views(parser)


def _add_out(parser: Parser, formats: str) -> None:
    parser.option("--out", f"Save the result as {formats}.", type=Path, metavar="FILE")


def _add_views(parser: Parser) -> None:
    text = "Save the sites that the plan needs, as .csv or .geojson."
    parser.option("--build-list", text, type=Path, metavar="FILE")
    _add_plot(parser)
    _add_report(parser)


def _add_plot(parser: Parser) -> None:
    parser.option("--plot", "Draw the result as .png, .svg or .pdf.", type=Path, metavar="FILE")


def _add_report(parser: Parser) -> None:
    parser.option("--report", "Write the plan as an .html page.", type=Path, metavar="FILE")
    text = f"Draw a curve on the page: {', '.join(CURVES)}. Repeatable."
    parser.option("--curve", text, action="append", choices=list(CURVES), metavar="KIND")


def _add_help(parser: Parser) -> None:
    parser.option("--help", "Show this help.", action="help")


COMMANDS = {
    "demo": Command(
        commands.demo,
        _demo,
        "[NETWORK]",
        "Solve one of the paper's networks, and check the proof.",
        ["demo", "demo kanto --terminals 1000000 --plot kanto.png"],
    ),
    "solve": Command(
        commands.solve,
        _solve,
        "[FILE]",
        "Find the optimal allocation, and say why its delay is no lower.",
        [
            "solve --terminals cameras.csv --servers servers.csv --links links.csv --plot map.png",
            "solve --terminals sensors.geojson --topology backbone.gml --load 0.7 --out plan.csv",
            "solve --terminal-delay access.csv --server-delay backbone.csv --capacity 40",
            "solve --delay pings.csv --value avg --servers servers.csv --outliers 2 --json",
            "solve problem.npz --max-servers 20 --keep Paris,Milan --databases 3",
            "solve problem.npz --max-servers 20 --within 25% --gap 1%",
            "solve --terminals towns.csv --servers quotes.csv --cost-column capex --budget 250,000",
            "solve problem.npz --max-servers 20 --databases 3 --survive",
            "solve problem.npz --report plan.html",
        ],
    ),
    "show": Command(
        saved.show,
        _show,
        "PLAN [FILE]",
        "Explain, draw or report a saved plan.",
        [
            "show plan.json --terminals cameras.csv --servers servers.csv --report plan.html",
            "show plan.json problem.npz --max-servers 20 --build-list build.csv",
        ],
    ),
    "failover": Command(
        commands.failover,
        _failover,
        "[PLAN] [FILE]",
        "Give the delay after each loss, for a saved plan or the optimal one.",
        [
            "failover plan.json --terminals cameras.csv --servers servers.csv",
            "failover problem.npz",
        ],
    ),
    "capacity": Command(
        commands.capacity,
        _capacity,
        "[FILE]",
        "Give the optimal delay at a range of equal capacities.",
        [
            "capacity --terminals cameras.csv --servers servers.csv --plot curve.png",
            "capacity problem.npz --capacities 100,120,150",
            "capacity problem.npz --target 4.5",
        ],
    ),
    "servers": Command(
        spending.servers,
        _servers,
        "[FILE]",
        "Give the optimal delay for each number of servers.",
        [
            "servers --terminals cameras.csv --servers candidates.csv --plot curve.png",
            "servers problem.npz --target 4.5 --keep Paris --out plan.json",
        ],
    ),
    "budget": Command(
        spending.budget,
        _budget,
        "[FILE]",
        "Give the optimal delay for each budget, or the cheapest plan.",
        [
            "budget --terminals towns.csv --servers quotes.csv --plot curve.png",
            "budget problem.npz --budgets 100000,250000",
            "budget problem.npz --target 4.5 --out plan.json",
        ],
    ),
    "coverage": Command(
        coverage.coverage,
        _coverage,
        "[FILE]",
        "Serve the most devices within a delay.",
        [
            "coverage --terminals towns.csv --servers quotes.csv --budget 250,000 --target 1ms",
            "coverage problem.npz --max-servers 5 --target 4.5 --out plan.json",
        ],
    ),
    "mean": Command(
        curves.mean,
        _mean,
        "[FILE]",
        "Give the least mean delay within each of a range of delays.",
        [
            "mean --terminals towns.csv --servers candidates.csv --max-servers 5 --plot curve.png",
            "mean problem.npz --delays 0%,25%,5ms,inf --gap 1%",
        ],
    ),
    "rebalance": Command(
        saved.rebalance,
        _rebalance,
        "CURRENT [FILE]",
        "Change a running deployment with the fewest moves.",
        [
            "rebalance plan.json --terminals cameras.csv --servers servers.csv --out next.json",
            "rebalance today.csv problem.npz --target 4.5",
        ],
    ),
    "verify": Command(
        saved.verify,
        _verify,
        "RESULT [FILE]",
        "Check a saved result or a deployment, and whether it is optimal.",
        [
            "verify plan.json --terminals cameras.csv --servers servers.csv",
            "verify today.csv problem.npz --database Paris",
        ],
    ),
    "inspect": Command(
        commands.inspect,
        _inspect,
        "FILE",
        "Show how a file is read, without solving.",
        ["inspect cameras.csv", "inspect sites.xlsx --sheet Servers"],
    ),
}
