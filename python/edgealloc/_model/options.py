"""The options of a problem, each declared once, as a line of `ProblemOptions`.

`Problem`, `replace`, `from_coordinates`, `read_problem`, the command and saved results all follow
from it. A new option also needs a field of `Model`, and a property of `Problem` that shows it.
"""

# No `from __future__ import annotations`: those of `ProblemOptions` are read when this is imported.

from collections.abc import Callable, Iterable, Mapping
from math import inf
from typing import Annotated, Any, Literal, NamedTuple, TypeAlias, TypedDict

import numpy as np
from numpy.typing import ArrayLike

from edgealloc._base.errors import InputError
from edgealloc._base.numbers import is_number, shown, whole_number
from edgealloc._base.wording import counted
from edgealloc._model import arguments
from edgealloc._model.costs import checked_amount, checked_costs, money
from edgealloc._model.model import Model
from edgealloc._model.prices import UnreadCosts, require_readable_costs

Capacity: TypeAlias = ArrayLike | Mapping[Any, float]
Demand: TypeAlias = ArrayLike | Mapping[Any, float] | None
Cost: TypeAlias = ArrayLike | Mapping[Any, float] | None
SomeServers: TypeAlias = int | str | Iterable[int | str] | None


class Flag(NamedTuple):
    """How the command takes an option. A column is named by its heading, in Python too."""

    spelling: str
    takes: Literal["integer", "amount", "switch", "servers", "column"]
    metavar: str  # empty for a switch
    help: str


class Saved(NamedTuple):
    """How a saved result states an option that its proof rests on."""

    key: str
    value: Callable[[Model], Any]
    if_absent: Any  # what a file without the key means
    # A reminder is stated only if it is set, and never checked, since older files go without it.
    is_reminder: bool = False


class Refusal(NamedTuple):
    """When the paper's two methods cannot take an option, and the end of their message."""

    applies: Callable[[Model], bool]
    reason: str


class Option(NamedTuple):
    default: Any
    check: Callable[[Any, Model], dict[str, Any]]  # from what was given, to fields of the model
    forms: str  # for the docstrings, as is `help`
    help: str
    flag: Flag
    in_npz: bool = False  # whether a problem's .npz file may hold it
    saved: Saved | None = None
    not_in_paper: Refusal | None = None


def _database_sites(given: SomeServers, model: Model) -> dict[str, Any]:
    return {"sites": arguments.sites(given, model.servers)} if model.has_database else {}


def _restricted_sites(model: Model) -> list[int]:
    is_restricted = model.has_database and len(model.sites) < model.servers.count
    return model.sites.tolist() if is_restricted else []


def _outliers(given: int, model: Model) -> dict[str, Any]:
    return {"outliers": whole_number(given, "outliers")}


def _demand(given: Demand, model: Model) -> dict[str, Any]:
    if given is None:
        return {"demand": None, "devices": model.terminals.count}
    from edgealloc._model.demand import devices

    demand, total = devices(given, model.terminals)
    return {"demand": demand, "devices": total}


def _max_servers(given: int | None, model: Model) -> dict[str, Any]:
    return {"max_servers": None if given is None else whole_number(given, "max_servers", 1)}


def _keep_servers(given: SomeServers, model: Model) -> dict[str, Any]:
    kept = [] if given is None else arguments.some_servers(given, model.servers, "keep_servers")
    return {"kept": tuple(kept)}


def _databases(given: int, model: Model) -> dict[str, Any]:
    copies = whole_number(given, "databases")
    if copies > 1 and not model.has_database:
        raise InputError(f"databases is {copies:,}, but this problem has no database")
    return {"databases": copies, "databases_raised": False}


def _survive(given: bool, model: Model) -> dict[str, Any]:
    if not isinstance(given, bool | np.bool_):
        raise InputError(f"survive is {shown(given)}; it must be True or False")
    return {"survive": bool(given)}


def _cost(given: Cost | InputError, model: Model) -> dict[str, Any]:
    if isinstance(given, InputError):  # from a reader, about a column that nobody asked for
        return {"cost": UnreadCosts(str(given))}
    return {"cost": None if given is None else checked_costs(given, model.servers)}


def _budget(given: float | None, model: Model) -> dict[str, Any]:
    is_none = given is None or (is_number(given) and given == inf)
    return {"budget": None if is_none else checked_amount(given, "budget")}


def require_kept_affordable(model: Model, budget: float, argument: str) -> None:
    if model.kept and model.costs.limit(budget, model.kept).most < 0:
        paid = [i for i in model.kept if model.costs.amounts[i] > 0]
        raise InputError(
            f"{argument} is {money(budget)}, but keeping {model.servers.describe_all(paid)} "
            f"costs {money(model.costs.total(paid))}; give a kept server that is paid for cost 0"
        )


def _reconciled(model: Model, given: Mapping[str, Any]) -> Model:
    """After the rules that bind two options, of which a call may change either."""
    if model.databases == 0:
        model = model.without_database()
    if model.databases_raised or model.databases < model.feeds_needed:
        model = model.changed(databases=model.feeds_needed, databases_raised=model.feeds_needed > 1)
    if given.get("database_sites") is not None and not model.has_database:
        raise InputError("database_sites is given, but this problem has no database")
    if model.max_servers is not None and len(model.kept) > model.max_servers:
        raise InputError(
            f"keep_servers holds {counted(len(model.kept), 'server')}, "
            f"but max_servers is {model.max_servers:,}; kept servers count toward it"
        )
    if model.budget is not None:
        require_readable_costs(model)
        require_kept_affordable(model, model.budget, "budget")
    return model


class ProblemOptions(TypedDict, total=False):
    """Type checkers read each option's type here, and `OPTIONS` reads the rest."""

    database_sites: Annotated[
        SomeServers,
        Option(
            default=None,
            check=_database_sites,
            forms="int, str or iterable of them",
            help="The servers that may hold the database, by position or name. None allows all.",
            flag=Flag("--database", "servers", "NAME", "Allow the database only on this server."),
            in_npz=True,
            saved=Saved("database_sites", _restricted_sites, if_absent=[], is_reminder=True),
        ),
    ]
    outliers: Annotated[
        int,
        Option(
            default=0,
            check=_outliers,
            forms="int",
            help="How many terminals may go unserved.",
            flag=Flag("--outliers", "integer", "K", "Let up to so many devices go unserved."),
            in_npz=True,
            saved=Saved("outliers", lambda model: model.outliers, if_absent=0, is_reminder=True),
            not_in_paper=Refusal(
                lambda model: model.outliers > 0, "cannot leave outliers unserved"
            ),
        ),
    ]
    demand: Annotated[
        Demand,
        Option(
            default=None,
            check=_demand,
            forms="int, sequence, mapping or Series",
            help="""How many devices each terminal has, given like `capacity`; else 1. Capacities
            and outliers then count devices, and those of one terminal may go to different
            servers.""",
            flag=Flag("--demand-column", "column", "COLUMN", "Terminals' devices; else 1 each."),
            in_npz=True,
            not_in_paper=Refusal(
                lambda model: model.demand is not None,
                "takes one device for each terminal, and no demand",
            ),
        ),
    ]
    max_servers: Annotated[
        int | None,
        Option(
            default=None,
            check=_max_servers,
            forms="int",
            help="At most so many servers hold terminals. `solve` chooses them.",
            flag=Flag("--max-servers", "integer", "P", "Open at most so many of the servers."),
            saved=Saved("max_servers", lambda model: model.max_servers, if_absent=None),
            not_in_paper=Refusal(
                lambda model: model.max_servers is not None, "cannot choose servers or databases"
            ),
        ),
    ]
    keep_servers: Annotated[
        SomeServers,
        Option(
            default=None,
            check=_keep_servers,
            forms="int, str or iterable of them",
            help="""Servers that exist already. They count toward `max_servers` and `budget`,
            used or not.""",
            flag=Flag(
                "--keep",
                "servers",
                "NAME",
                "A server that exists already. It counts toward the limits, used or not.",
            ),
            saved=Saved(
                "keep_servers",
                lambda model: list(model.kept) if model.chooses_servers or model.survive else [],
                if_absent=[],
            ),
        ),
    ]
    databases: Annotated[
        int,
        Option(
            default=1,
            check=_databases,
            forms="int",
            help="""Up to so many sites hold a copy of the database, and each server is fed by its
            nearest. With 0 there is no database, as if `server_delay` were None.""",
            flag=Flag(
                "--databases", "integer", "K", "Up to so many copies of the database; 0 for none."
            ),
            saved=Saved("max_databases", lambda model: model.databases, if_absent=1),
            not_in_paper=Refusal(
                lambda model: model.databases > 1, "cannot choose servers or databases"
            ),
        ),
    ]
    cost: Annotated[
        Cost,
        Option(
            default=None,
            check=_cost,
            forms="float, sequence, mapping or Series",
            help="""What each server costs if it is open, given like `capacity`; else 1. On its own
            it changes no plan.""",
            flag=Flag("--cost-column", "column", "COLUMN", "Servers' costs, or none."),
            in_npz=True,
        ),
    ]
    budget: Annotated[
        float | None,
        Option(
            default=None,
            check=_budget,
            forms="float",
            help="The open servers cost at most so much in all. `solve` chooses them.",
            flag=Flag("--budget", "amount", "AMOUNT", "Choose servers that cost at most this."),
            saved=Saved("budget", lambda model: model.budget, if_absent=None),
            not_in_paper=Refusal(
                lambda model: model.budget is not None, "cannot choose servers or databases"
            ),
        ),
    ]
    survive: Annotated[
        bool,
        Option(
            default=False,
            check=_survive,
            forms="bool",
            help="""Whether the plan must keep its delay when any one site is lost. Each device then
            has a backup with room for it, and ``databases=1`` is read as 2.""",
            flag=Flag("--survive", "switch", "", "Keep the delay if any one site is lost."),
            saved=Saved("survive", lambda model: model.survive, if_absent=False),
            not_in_paper=Refusal(lambda model: model.survive, "cannot plan to survive a loss"),
        ),
    ]


OPTIONS: dict[str, Option] = {
    name: declared.__metadata__[0] for name, declared in ProblemOptions.__annotations__.items()
}


def refuse_unknown(given: Mapping[str, Any], function: str) -> None:
    """As Python would, if the function spelled its options out."""
    for name in given:
        if name not in OPTIONS:
            raise TypeError(f"{function}() got an unexpected keyword argument {name!r}")


def with_options(model: Model, given: Mapping[str, Any]) -> Model:
    """The model with these options checked and set."""
    if not given:
        return model
    changes: dict[str, Any] = {}
    for name, value in given.items():
        changes |= OPTIONS[name].check(value, model)
    return _reconciled(model.changed(**changes), given)


def beyond_the_paper(model: Model) -> str | None:
    """Why the paper's methods cannot take this problem's options, if they cannot."""
    for option in reversed(OPTIONS.values()):  # as `survive` implies several databases
        if option.not_in_paper is not None and option.not_in_paper.applies(model):
            return option.not_in_paper.reason
    return None
