"""Saying why no plan survives."""

from __future__ import annotations

from math import inf

import numpy as np

from edgealloc._base.allowance import Allowance
from edgealloc._base.errors import InfeasibleError
from edgealloc._base.wording import counted
from edgealloc._engines.engine import Pick
from edgealloc._engines.fixed import Fixed
from edgealloc._engines.infeasible import devices_of, excused, with_devices, without_backup
from edgealloc._engines.survival.pick import OnPick
from edgealloc._engines.survival.placing import Refuted
from edgealloc._model.model import Model
from edgealloc._model.problem import problem_of

_NO_PLAN = "no plan survives the loss of a site"


def with_every_server(model: Model, allowance: Allowance) -> InfeasibleError | None:
    """The error, if not even all servers and all sites together survive."""
    plain = Fixed(problem_of(model.changed(survive=False).relaxed()), allowance)
    try:
        plain.solve()
    except InfeasibleError as error:
        return error
    everything = OnPick(model, Pick.everything(model), allowance)
    is_usable = everything.is_fed(inf)
    if unfed := [i for i in model.must_be_fed() if not is_usable[i]]:
        return InfeasibleError(
            f"{_NO_PLAN}: {model.servers.describe_all(unfed)} must be kept, and can neither hold "
            "a database nor reach two",
            servers=unfed,
        )
    alone = without_backup(model, is_usable, inf)
    if devices_of(model, alone) > model.outliers:
        all_fed = np.array_equal(is_usable, model.slots() > 0)
        which = "" if all_fed else " that can hold a database or reach two"
        return InfeasibleError(
            f"{_NO_PLAN}: {model.terminals.describe_all(alone)}{with_devices(model, alone)} "
            f"can reach at most one server{which}{excused(model)}",
            alone,
        )
    delay, lost = everything.worst_loss()
    if delay == inf:
        return _after_loss(model, everything, lost if lost >= 0 else int(is_usable.argmax()))
    grouping = everything.grouped(inf)
    found = everything.place(grouping.groups)
    if not isinstance(found, Refuted):
        return None
    terminals = np.flatnonzero(found.groups[grouping.group_of] & (model.weights > 0))
    servers = np.flatnonzero(grouping.groups.reach[found.groups].any(axis=0))
    return InfeasibleError(
        f"{_NO_PLAN}: however {model.terminals.describe_all(terminals)} are placed on "
        f"{model.servers.describe_all(servers)}, the spare slots are out of reach after some loss, "
        "unless others move too",
        terminals,
        servers,
    )


def under_the_limits(model: Model) -> InfeasibleError:
    """The error for a problem that would survive with more servers or databases."""
    slots, everyone = model.slots(), np.flatnonzero(model.weights)
    if model.most_open < 2:
        return InfeasibleError(
            f"with max_servers=1, {_NO_PLAN}, as a backup takes a second server", everyone
        )
    ranked = [*model.kept, *(i for i in np.argsort(-slots, kind="stable") if i not in model.kept)]
    largest = sorted(ranked[: model.most_open], key=lambda i: -slots[i])
    if (short := model.devices - model.outliers - model.room(largest[1:])) > 0:
        return InfeasibleError(
            f"{_NO_PLAN}: with max_servers={model.max_servers}, even among the largest servers, "
            f"the loss of {model.servers.describe(largest[0])} leaves "
            f"{counted(short, 'slot')} too few",
            everyone,
            sorted(largest),
        )
    limits = [] if model.max_servers is None else [f"max_servers={model.max_servers}"]
    if model.has_database:
        limits.append(f"databases={model.databases}")
    return InfeasibleError(f"with {' and '.join(limits)}, {_NO_PLAN}; allow more", everyone)


def _after_loss(model: Model, everything: OnPick, lost: int) -> InfeasibleError:
    rest = model.on([i for i in everything.pick.servers if i != lost], everything.pick.sites)
    engine = Fixed(problem_of(rest.changed(outliers=model.devices)), everything.allowance)
    short = model.devices - model.outliers - int(engine.within(inf).load.sum())
    return InfeasibleError(
        f"{_NO_PLAN}: the loss of {model.servers.describe(lost)} leaves "
        f"{counted(short, 'slot')} too few",
        np.flatnonzero(model.weights),
        [lost],
    )
