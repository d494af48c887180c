"""Remote terminals in words, for the command's summary and the page."""

from __future__ import annotations

from edgealloc._base.digits import scale_apart
from edgealloc._base.units import Scale
from edgealloc._base.wording import counted, listing, percent
from edgealloc._model.allocation import Allocation
from edgealloc._model.problem import model_of
from edgealloc._planning.remote import Remote
from edgealloc._planning.review import Trade

_WORTH_TELLING = 0.01  # of the mean


def in_a_line(plan: Allocation, remote: Remote) -> str:
    model = model_of(plan.problem)
    who = model.terminals.in_short(remote.terminals, 2)
    share = percent(remote.devices / model.devices)
    delay = _scale(plan, remote)(remote.delay)
    taking = f", and take {counted(len(remote.databases), 'database')}" if remote.databases else ""
    return (
        f"Remote terminals ({who}; {share} of the {model.noun}s) decide this plan{taking}. "
        f"Without them{_how(plan, remote)}, the others get {delay} or less."
    )


def in_full(plan: Allocation, remote: Remote, trade: Trade | None) -> list[str]:
    """Who they are, and then what could be done about them."""
    model = model_of(plan.problem)
    scale = _scale(plan, remote)
    names = listing((model.terminals[k] for k in remote.terminals), len(remote.terminals), 5)
    devices = f"{remote.devices:,} of the {counted(model.devices, model.noun)}"
    who = f"Far from all the rest: {names}, with {devices}."
    taken = [
        f"{counted(len(sites), noun)} ({listing(model.servers[site] for site in sites)})"
        for noun, sites in (("server", remote.servers), ("database", remote.databases))
        if sites
    ]
    if taken:
        who += f" They take {listing(taken)}."
    sentences = [
        who,
        f"Serve them some other way{_how(plan, remote)}, and the largest delay of "
        f"the others falls from {scale(plan.delay)} to {scale(remote.delay)} or less. "
        "Their mean may then rise.",
    ]
    if trade is not None:
        sentences.append(_gain_in_mean(*trade))
    return sentences


def _gain_in_mean(plan: Allocation, loose: Allocation) -> str:
    if loose.delay <= plan.delay or loose.mean_delay > (1 - _WORTH_TELLING) * plan.mean_delay:
        return "To let them be slower (--within) would hardly lower the mean."
    scale = scale_apart(model_of(plan.problem).unit, plan.mean_delay, loose.mean_delay, loose.delay)
    return (
        f"Or let them be slower (--within inf), and the mean falls from {scale(plan.mean_delay)} "
        f"to {scale(loose.mean_delay)}. The largest delay is then {scale(loose.delay)}."
    )


def _how(plan: Allocation, remote: Remote) -> str:
    return f" (--outliers {remote.outliers})" if model_of(plan.problem).takes_every_option else ""


def _scale(plan: Allocation, remote: Remote) -> Scale:
    return scale_apart(model_of(plan.problem).unit, plan.delay, remote.delay)
