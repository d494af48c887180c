"""A problem in words. Nothing here reads the terminals' delays."""

from __future__ import annotations

from math import inf

from edgealloc._base.sheets import Facts
from edgealloc._base.wording import counted
from edgealloc._model.costs import money
from edgealloc._model.model import Model
from edgealloc._model.prices import is_priced


def in_brief(model: Model) -> str:
    most, kept, databases = model.max_servers, model.kept, model.databases
    parts = [model.describe_terminals(), counted(model.servers.count, "server")]
    if most is not None:
        parts[-1] = f"at most {most:,} of {parts[-1]}"
    if model.budget is not None:
        parts.append(f"budget {money(model.budget)}")
    if kept:
        parts.append(f"{len(kept):,} kept")
    if databases > 1:
        parts.append(f"up to {databases:,} databases")
    if not model.has_database:
        parts.append("no database")
    if model.survive:
        parts.append("to survive a loss")
    return ", ".join(parts)


def overview(model: Model) -> Facts:
    servers, kept = model.servers, model.kept
    count = f"{servers.count:,}"
    if model.max_servers is not None:
        count = f"at most {model.max_servers:,} of {count}"
    if servers.labels is not None:
        count += f": {servers.in_short(range(servers.count))}"
    facts = [("Problem", model.describe_terminals()), ("Servers", count)]
    if len(kept):
        facts.append(("Kept", servers.describe_in_short(kept)))
    facts += [("Capacity", _capacity(model)), ("Database", _databases(model))]
    if is_priced(model):
        ends = sorted({float(model.costs.amounts.min()), float(model.costs.amounts.max())})
        facts.append(("Cost", f"{' to '.join(map(money, ends))} for each server"))
    if model.budget is not None:
        facts.append(("Budget", money(model.budget)))
    if model.survive:
        facts.append(("Survive", "the loss of any one site"))
    if model.outliers:
        facts.append(("Unserved", f"up to {counted(model.outliers, model.noun)}"))
    if model.unit:
        facts.append(("Delays", f"in {model.unit}"))
    return facts


def _capacity(model: Model) -> str:
    least, most = (
        "unlimited" if slots == inf else f"{slots:,.0f}"
        for slots in (model.capacity.min(), model.capacity.max())
    )
    slots = least if least == most else f"{least} to {most}"
    return f"{slots} on each server"


def _databases(model: Model) -> str:
    if not model.has_database:
        return "none"
    servers, sites = model.servers, model.sites
    copies = "one" if model.databases == 1 else f"up to {model.databases:,} copies"
    if len(sites) == servers.count:
        return f"{copies}, on any server"
    return f"{copies}, {'on' if len(sites) == 1 else 'among'} {servers.describe_in_short(sites)}"
