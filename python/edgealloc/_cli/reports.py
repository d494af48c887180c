"""What each command tells a person."""

from __future__ import annotations

from itertools import islice
from math import inf
from typing import TYPE_CHECKING, Any

from edgealloc._base.digits import scale_apart
from edgealloc._base.sheets import facts_text
from edgealloc._base.shortening import shortened, shortened_apart
from edgealloc._base.wording import amount, counted, listing, table
from edgealloc._model.allocation import (
    Allocation,
    is_for_the_mean,
    lower_bound_of,
    without_mean_bound,
)
from edgealloc._model.costs import money
from edgealloc._model.problem import model_of
from edgealloc._model.summary import (
    cost_facts,
    mean_facts,
    mean_standing,
    survival_facts,
    terminals_fact,
    with_database,
)
from edgealloc._planning.goal import Goal, Margin, Outcome

if TYPE_CHECKING:
    from edgealloc._base.units import Scale
    from edgealloc._model.problem import Problem
    from edgealloc._planning.capacity import CapacityCurve
    from edgealloc._planning.explain import Explanation
    from edgealloc._planning.failover import Failover
    from edgealloc._planning.series import Rows
    from edgealloc._tables.table import Table
    from edgealloc.files._inspection import Inspection
    from edgealloc.files._results.changes import Changes
    from edgealloc.files._results.current import Current

_ROWS_SHOWN, _COLUMNS_SHOWN, _CELL_WIDTH = 3, 40, 22
_MOVES_SHOWN = 20
_MEAN_UNCHECKED = "The file has a bound on the mean, which is not checked.\n"


def demo(best: Allocation, seconds: float) -> str:
    return (
        f"{best}\n\nProof      verified: no allocation has a lower delay\n"
        f"Time       {1000 * seconds:.2f} ms"
    )


def allocation(outcome: Outcome, goal: Goal, why: Explanation | None) -> str:
    plan = outcome.plan
    remark = _trade(outcome, goal) if is_for_the_mean(plan) else why
    return f"{plan}\n\n{remark}" if remark else str(plan)


def saved(plan: Allocation, why: Explanation | None, optimum: float | None) -> str:
    remark = why or f"The allocation is valid, {_finding(plan, optimum)}"
    if is_for_the_mean(plan):
        remark = f"{remark} It was chosen for its mean delay."
    return f"{plan}\n\n{remark}"


def _trade(outcome: Outcome, goal: Goal) -> str:
    """What stands in place of an explanation, when the delay was allowed above the optimum."""
    (plan, optimum), within = outcome, goal.within
    unit = model_of(plan.problem).unit
    if isinstance(within, Margin):
        allowed = f"a delay of up to {within.percent:,g}% above the optimum"
        if optimum is not None:
            allowed += f" of {scale_apart(unit, optimum, plan.delay)(optimum)}"
    elif within is None or within == inf:
        allowed = "any delay"
    else:
        allowed = f"a delay of up to {scale_apart(unit, target=within)(within)}"
    return (
        f"To lower the mean, {allowed} was allowed.\n"
        "The plan has no certificate and no explanation, as those are for the optimum."
    )


def need(plan: Allocation, target: float, is_least: bool) -> str:
    servers = counted(plan.problem.max_servers or 0, "server")
    answer = f"needs {servers}" if is_least else f"is met by {servers}, not proven the fewest"
    return f"A delay of {_target(plan, target)} {answer}."


def price(plan: Allocation, target: float, least: float) -> str:
    """No plan that meets the target costs less than `least`."""
    answer = f"costs {money(plan.cost)}"
    if least < plan.cost:
        answer = f"is met for {money(plan.cost)}, not proven the least cost"
    return f"A delay of {_target(plan, target)} {answer}."


def reach(plan: Allocation, target: float, is_most: bool) -> str:
    model, served = model_of(plan.problem), int(plan.load.sum())
    who = f"{served:,} of {counted(model.devices, model.noun)}"
    doubt = "" if is_most else ", not proven the most"
    return f"Within a delay of {_target(plan, target)}, {who} can be served{doubt}."


def _target(plan: Allocation, target: float) -> str:
    return scale_apart(model_of(plan.problem).unit, plan.delay, target=target)(target)


def failover(best: Allocation, losses: Failover) -> str:
    from edgealloc._planning.failover import reoptimized_meaning

    model = model_of(best.problem)
    delay = amount(best.delay, model.unit)
    facts = survival_facts(best) + mean_facts(best) + cost_facts(best)
    if model.demand is not None:
        devices = f"{model.devices:,}"
        if unserved := model.devices - int(best.load.sum()):
            devices += f", with {unserved:,} unserved"
        facts += [("Devices", devices), terminals_fact(best)]
    text = f"The delay is {delay}{with_database(best)}."
    if facts:
        text += f"\n{facts_text(facts)}"
    text += f"\n\n{losses}"
    if model.chooses_servers or model.survive:  # then it can be below the plan's own delay
        text += f"\n\nReoptimized {reoptimized_meaning(model)}"
    return text


def capacity(
    problem: Problem, curve: CapacityCurve, target: float | None, required: int | None
) -> str:
    scope = _scope(problem)
    if target is None:
        return f"{scope}{curve}"
    from edgealloc._planning.series import table_of

    scale = scale_apart(model_of(problem).unit, *(point.delay for point in curve), target=target)
    answer = f"A delay of {scale(target)} needs a capacity of {required:,}."
    return f"{scope}{answer}\n\n{table_of(curve, scale)}"


def curve(rows: Rows[Any]) -> str:
    return f"{_scope(rows.problem)}{rows}"


def _scope(problem: Problem) -> str:
    model = model_of(problem)
    parts = [] if model.demand is None else [model.describe_terminals()]
    if model.survive:
        parts.append("plans that survive the loss of any one site")
    return f"For {', and '.join(parts)}:\n\n" if parts else ""


def rebalancing(changes: Changes) -> str:
    after, current = changes.allocation, changes.current
    model = model_of(after.problem)
    before = current.recorded.delay if current.delay is None and current.recorded else current.delay
    scale = scale_apart(model.unit, after.delay, before or 0)
    standing = "within the target" if after.certificate is None else "the optimum"
    lines = [
        f"Moves      {_moved(changes) if changes.devices else 'none'}",
        f"Before     {_delay_before(current, model.unit, scale)}",
        f"After      {scale(after.delay)}, {standing}",
    ]
    if changes.placed:
        lines.insert(1, f"Placed     {_placed(changes)}")
    if model.has_database:
        lines.append(_fate_of_databases(changes))
    if changes.splits_many:
        lines.append(
            "Split      many: a full server keeps the devices that it has, so new ones go elsewhere"
        )
    return "\n\n".join(filter(None, ["\n".join(lines), _first_moves(changes), str(after)]))


def _placed(changes: Changes) -> str:
    noun = model_of(changes.allocation.problem).noun
    return f"{counted(changes.placed, noun)} that had no server"


def _moved(changes: Changes) -> str:
    model = model_of(changes.allocation.problem)
    moved = counted(changes.devices, model.noun)
    return moved if model.demand is None else f"{moved} of {counted(changes.terminals, 'terminal')}"


def _fate_of_databases(changes: Changes) -> str:
    after, before = changes.allocation, changes.current.databases
    sites = model_of(after.problem).servers.in_short(after.databases)
    are_several = len(before or after.databases) > 1
    title, s, they = ("Databases", "", "they were") if are_several else ("Database", "s", "it was")
    if not before:
        return f"{title:11}on {sites}; the file does not say where {they}"
    if changes.database_moves:
        return f"{title:11}move{s} from {listing(shortened_apart(before))} to {sites}"
    return f"{title:11}stay{s} on {sites}"


def _delay_before(current: Current, unit: str | None, scale: Scale) -> str:
    if current.delay is not None:
        return f"{scale(current.delay)}, on the present delays"
    text = "unknown"
    if (recorded := current.recorded) is not None:
        part = "" if recorded.is_total else " from terminal to server"
        delay, its_unit = recorded.delay, recorded.unit
        shown = scale(delay) if its_unit == unit else amount(delay, its_unit)
        text = f"{shown}{part}, as the file recorded it"
    return f"{text}\n           It is not valid now: {current.fault}"


def _first_moves(changes: Changes) -> str:
    if not (shown := list(islice(changes, _MOVES_SHOWN))):
        return ""
    model = model_of(changes.allocation.problem)
    width = 3 if model.demand is None else 4
    names = [name for move in shown for name in (move.terminal, move.origin, move.target or "")]
    short = dict(zip(names, shortened_apart(names), strict=True))
    rows = (
        [
            short[move.terminal],
            short[move.origin] + (" (lost)" if move.is_origin_lost else ""),
            "(unserved)" if move.target is None else short[move.target],
            f"{move.devices:,}",
        ][:width]
        for move in shown
    )
    text = table(["Terminal", "From", "To", "Devices"][:width], rows, left=3)
    if rest := changes.devices - sum(move.devices for move in shown):
        text += f"\nand {counted(rest, f'more {model.noun}')}; --json lists every move"
    return text


def verdict(checked: Allocation, optimum: float | None) -> str:
    doubt = "" if mean_standing(checked) is None else _MEAN_UNCHECKED
    shown = without_mean_bound(checked)
    return f"{shown}\n\n{doubt}Verified: the allocation is valid, {_finding(checked, optimum)}"


def _finding(checked: Allocation, optimum: float | None) -> str:
    if optimum is None and lower_bound_of(checked) is None:
        return "but no time was left to compare it with the optimum."
    if optimum is None:
        return "and its lower bound holds. It is not proven optimal."
    if checked.delay == optimum:
        rival = "none that survives" if checked.problem.survive else "none"
        return f"and {rival} has a lower delay."
    scale = scale_apart(model_of(checked.problem).unit, checked.delay, optimum)
    return (
        f"but not optimal: {scale(optimum)} is possible. Its own delay is {scale(checked.delay)}."
    )


def inspection(found: Inspection) -> str:
    width = max(map(len, found.facts)) + 2
    facts = (
        key.ljust(width) + text.replace("\n", "\n" + " " * width)
        for key, text in found.facts.items()
    )
    return "\n\n".join(["\n".join(facts), *(_columns(*named) for named in found.tables.items())])


def _columns(noun: str, rows: Table) -> str:
    """A line for each column, as that fits a terminal however many there are."""
    from edgealloc.files._inspection import column_roles

    def short(cell: str) -> str:
        return shortened(cell, _CELL_WIDTH)

    shown = range(min(len(rows), _ROWS_SHOWN))
    lines = [
        [
            str(k + 1),
            rows.heading(k),
            role,
            *map(short, rows.columns[k].take(slice(len(shown))).strings()),
        ]
        for k, role in enumerate(column_roles(rows)[:_COLUMNS_SHOWN])
    ]
    header = ["", "Column", "Role", *(short(rows.line(row)) for row in shown)]
    hidden = rows.width - len(lines)
    more = f"\nand {counted(hidden, 'more column')}" if hidden else ""
    title = f"{counted(len(rows), noun[:-1])} of {counted(rows.width, 'column')}"
    return f"{title}:\n{table(header, lines, left=len(header))}{more}"
