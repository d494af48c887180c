"""An allocation in words."""

from __future__ import annotations

import math

import numpy as np

from edgealloc._base.console import printable
from edgealloc._base.digits import scale_apart
from edgealloc._base.sheets import Facts, TextTable, facts_html, facts_text, for_notebook
from edgealloc._base.types import Integers
from edgealloc._base.units import Scale
from edgealloc._base.wording import amount, counted, plural
from edgealloc._model.allocation import (
    Allocation,
    has_copies,
    lower_bound_of,
    reserve_of,
    splits_of,
)
from edgealloc._model.costs import money
from edgealloc._model.idleness import idleness
from edgealloc._model.prices import has_costs, is_priced, money_column
from edgealloc._model.problem import model_of
from edgealloc._model.site_roles import (
    closed_servers,
    feeders_of,
    normal_delay,
    normal_feed,
    standby_servers,
)

_SERVERS_SHOWN = 25
_LEAST_PERCENT = 1e-4


def summary(allocation: Allocation) -> str:
    may_read = model_of(allocation.problem).delays.in_memory
    parts = [facts_text(_facts(allocation, may_read)), _server_sheet(allocation).text()]
    if may_read and (sentences := idleness(allocation)):
        parts.append(printable("\n".join(sentences)))
    return "\n\n".join(parts)


def summary_html(allocation: Allocation) -> str:
    """A notebook shows it unasked, so it reads no delay, and has no mean."""
    facts = _facts(allocation, may_read=False)
    return for_notebook(facts_html(facts), _server_sheet(allocation).html())


def in_brief(allocation: Allocation) -> str:
    model = model_of(allocation.problem)
    parts = [f"delay {amount(allocation.delay, model.unit)}"]
    if lower_bound_of(allocation) is not None:
        parts.append("not proven")
    if model.survive:
        parts.append("survives a loss")
    if model.has_database:
        parts.append(database_on(allocation))
    parts.append(model.describe_terminals())
    if model.chooses_servers:
        parts[-1] += f" on {counted(len(allocation.application_servers), 'server')}"
        parts[-1] += standby_remark(allocation)
    if is_priced(model):
        parts.append(f"cost {money(allocation.cost)}")
    return ", ".join(parts)


def database_on(allocation: Allocation) -> str:
    """As in "database on server Paris" and "databases on servers Paris and Milan"."""
    sites = model_of(allocation.problem).servers.describe_in_short(allocation.databases)
    return f"{plural('database', len(allocation.databases))} on {sites}"


def with_database(allocation: Allocation) -> str:
    """The clause of a sentence that says where the database is, if there is one."""
    if not model_of(allocation.problem).has_database:
        return ""
    return f", with the {database_on(allocation)}"


def terminals_fact(allocation: Allocation) -> tuple[str, str]:
    count = f"{len(allocation.assignment):,}"
    if (splits := splits_of(allocation)) is None:
        return "Terminals", f"{count}, none of them split"
    split = np.unique(splits[:, 0])
    names = model_of(allocation.problem).terminals.in_short(split)
    verb = "is" if len(split) == 1 else "are"
    return "Terminals", f"{count}, of which {len(split):,} {verb} split: {names}"


def mean_facts(allocation: Allocation) -> list[tuple[str, str]]:
    """There is no mean if nobody is served."""
    if not allocation.load.any():
        return []
    mean, standing = _scale(allocation)(allocation.mean_delay), mean_standing(allocation)
    return [("Mean", f"{mean}, {standing}" if standing else mean)]


def survival_facts(allocation: Allocation, may_read: bool = True) -> list[tuple[str, str]]:
    """The delay in normal running takes reading the delays."""
    if not allocation.problem.survive:
        return []
    line = "the loss of any one site"
    if may_read:
        line += f"; in normal running the delay is {_scale(allocation)(normal_delay(allocation))}"
    return [("Survives", line)]


def standby_remark(allocation: Allocation) -> str:
    """What follows the number of servers that hold a device."""
    count = int(standby_servers(allocation).sum())
    return f" ({count:,} more on standby)" if count else ""


def cost_facts(allocation: Allocation) -> list[tuple[str, str]]:
    if not is_priced(model_of(allocation.problem)):
        return []
    return [("Cost", f"{money(allocation.cost)} {cost_remark(allocation)}")]


def cost_remark(allocation: Allocation) -> str:
    """What follows the amount."""
    model = model_of(allocation.problem)
    if model.budget is None:
        return f"for {counted(len(allocation.open_servers), 'open server')}"
    remark = f"of a budget of {money(model.budget)}"
    return remark if has_costs(model) else f"{remark}, at 1 for each server"


def mean_standing(allocation: Allocation) -> str | None:
    """How far the mean is from proven, if it was sought among a choice of servers or databases."""
    mean, bound = allocation.mean_delay, allocation.mean_bound
    model = model_of(allocation.problem)
    if bound is None or not model.has_limits:
        return None
    least = "the least possible within this delay"
    if model.outliers:  # to leave more unserved may give a lower mean
        least += f", among plans that serve as many {model.noun}s"
    if bound == mean:
        return least
    if bound <= mean / 100:  # which says next to nothing
        return f"perhaps not {least}"
    return f"at most {_percent_up(mean / bound - 1)} above {least}"


def _percent_up(share: float) -> str:
    """With two digits, and rounded up, so that "at most" stays true."""
    percent = max(100 * share, _LEAST_PERCENT)
    step = 10.0 ** (math.floor(math.log10(percent)) - 1)
    return f"{math.ceil(round(percent / step, 9)) * step:,g}%"


def _facts(allocation: Allocation, may_read: bool) -> Facts:
    facts = _delay_facts(allocation) + survival_facts(allocation, may_read)
    if may_read:
        facts += mean_facts(allocation)
    model = model_of(allocation.problem)
    if model.has_database:
        facts.append(_database_fact(allocation))
    if model.chooses_servers:
        facts.append(_servers_fact(allocation, model.max_servers))
    facts += cost_facts(allocation)
    facts.append(_served_fact(allocation))
    if model.demand is not None:
        facts.append(terminals_fact(allocation))
    return facts


def _scale(allocation: Allocation) -> Scale:
    """One for the whole summary, at which a lower bound differs from the delay."""
    delay, bound = allocation.delay, lower_bound_of(allocation)
    return scale_apart(model_of(allocation.problem).unit, delay, delay if bound is None else bound)


def _delay_facts(allocation: Allocation) -> list[tuple[str, str]]:
    scale, bound = _scale(allocation), lower_bound_of(allocation)
    line = scale(allocation.delay)
    if model_of(allocation.problem).has_database:
        line += (
            f" (terminal to server {scale(allocation.max_terminal_delay)},"
            f" database to server {scale(allocation.max_database_delay)})"
        )
    if bound is None:
        return [("Delay", line)]
    return [("Delay", line), ("", f"not proven optimal: the lower bound is {scale(bound)}")]


def _database_fact(allocation: Allocation) -> tuple[str, str]:
    model = model_of(allocation.problem)
    servers, most = model.servers, model.databases
    sites = allocation.databases
    names = servers.in_short(sites, _SERVERS_SHOWN)
    if not servers.all:
        names = f"{plural('server', len(sites))} {names}"
    if most == 1:
        return "Database", names
    return "Databases", f"{len(sites):,} of at most {most:,}: {names}"


def _servers_fact(allocation: Allocation, most: int | None) -> tuple[str, str]:
    is_open, kept = ~closed_servers(allocation), len(allocation.problem.keep_servers)
    limit = "" if most is None else f" at most {most:,}, from"
    line = f"{is_open.sum():,} of{limit} {counted(len(is_open), 'candidate')}"
    return "Servers", f"{line}; {kept:,} kept" if kept else line


def _served_fact(allocation: Allocation) -> tuple[str, str]:
    used = len(allocation.application_servers)
    served = int(allocation.load.sum())
    model = model_of(allocation.problem)
    unserved = model.devices - served
    servers = counted(used, "server")
    if not model.chooses_servers:
        servers = f"{used:,} of {counted(model.servers.count, 'server')}"
    line = f"{served:,} on {servers}{standby_remark(allocation)}"
    if unserved:
        line += f", {unserved:,} unserved"
    return f"{model.noun.title()}s", line


def _server_sheet(allocation: Allocation) -> TextTable:
    is_closed, notes = closed_servers(allocation), []
    shown = np.flatnonzero(~is_closed)
    if hidden := max(len(shown) - _SERVERS_SHOWN, 0):
        taken = allocation.load + reserve_of(allocation)
        shown = shown[np.argsort(-taken[shown], kind="stable")[:_SERVERS_SHOWN]]
        measure = "load plus reserve" if allocation.problem.survive else "load"
        notes.append(f"and {hidden:,} more, none with a higher {measure}")
    if closed := int(is_closed.sum()):
        notes.append(f"and {counted(closed, 'closed server')}")
    columns = _server_columns(allocation, shown)
    return TextTable(
        list(columns), list(map(list, zip(*columns.values(), strict=True))), notes=notes
    )


def _server_columns(allocation: Allocation, shown: Integers) -> dict[str, list[str]]:
    model = model_of(allocation.problem)
    columns = {
        "Server": _tagged_names(allocation, shown),
        "Load": [f"{load:,}" for load in allocation.load[shown]],
    }
    if model.survive:
        columns["Reserve"] = [f"{slots:,}" for slots in reserve_of(allocation)[shown]]
    columns["Capacity"] = [f"{capacity:,.0f}" for capacity in model.capacity[shown]]
    if has_costs(model):
        columns["Cost"] = money_column(model.costs.amounts[shown].tolist())
    if model.has_database:
        scale = _scale(allocation)
        columns["From database"] = list(map(scale, normal_feed(allocation)[shown]))
        if has_copies(allocation):
            columns["Nearest copy"] = model.servers.short(feeders_of(allocation)[shown])
        if model.survive:
            columns["After a loss"] = list(map(scale, model.feed(allocation.databases)[shown]))
    return columns


def _tagged_names(allocation: Allocation, shown: Integers) -> list[str]:
    model, is_standby = model_of(allocation.problem), standby_servers(allocation)
    names = []
    for i, name in zip(shown, model.servers.short(shown), strict=True):
        applies = {"kept": i in model.kept, "standby": is_standby[i]}
        tags = ", ".join(tag for tag, is_so in applies.items() if is_so)
        names.append(f"{name} ({tags})" if tags else name)
    return names
