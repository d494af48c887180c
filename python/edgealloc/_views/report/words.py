"""The answer in sentences and in a few figures."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from edgealloc._base.digits import scale_apart
from edgealloc._base.types import Integers
from edgealloc._base.wording import counted, listing, sentence
from edgealloc._model.allocation import is_for_the_mean, normal_delay
from edgealloc._model.costs import money
from edgealloc._model.prices import is_priced
from edgealloc._model.summary import cost_remark, mean_standing, standby_remark
from edgealloc._views.scene import Bottleneck, Scene


class KeyFigure(NamedTuple):
    label: str
    value: str
    remark: str


class Standing(NamedTuple):
    """Whether the delay is proven to be the least, and that in words."""

    is_proven: bool
    text: str


def answer(scene: Scene, optimum: float | None) -> str:
    model, served = scene.model, int(scene.load.sum())
    if not served:
        return f"No {model.noun} is served."
    who = counted(model.devices, model.noun)
    if served < model.devices:
        who = f"{served:,} of {who}"
    elif served > 1:
        who = f"all {who}"
    verb = "is" if served == 1 else "are"
    delay = _delay(scene, optimum).replace(" ", "\xa0")
    within = delay if model.unit else f"a delay of {delay}"
    text = f"{who} {verb} served within {within}, by {counted(scene.is_used.sum(), 'server')}"
    text += standby_remark(scene.allocation)
    if len(scene.databases) > 1:
        text += f" and {counted(len(scene.databases), 'database')}"
    elif scene.databases:
        text += f", with the database on {scene.name(scene.databases[0])}"
    if model.survive:
        text += ", even if any one site is lost"
    return sentence(f"{text}.")


def standing(scene: Scene, optimum: float | None) -> Standing:
    if scene.allocation.certificate is not None or scene.delay in (optimum, scene.lower_bound):
        rival = "allocation that survives" if scene.model.survive else "allocation"
        return Standing(True, f"Proven optimal: no {rival} has a lower delay.")
    if is_for_the_mean(scene.allocation):
        least = "may be lower" if optimum is None else f"is {_apart(scene, optimum, scene.delay)}"
        text = f"Chosen for its mean delay. The optimum of the largest delay {least}."
    elif optimum is not None:
        text = f"Valid, but not optimal: {_apart(scene, optimum, scene.delay)} is possible."
    elif scene.lower_bound is not None:
        least = _apart(scene, scene.lower_bound, scene.delay)
        text = f"Not proven optimal: the search was cut short. The optimum is at least {least}."
    else:
        text = "Valid, but not proven optimal: another allocation may have a lower delay."
    return Standing(False, text)


def figures(scene: Scene, optimum: float | None) -> list[KeyFigure]:
    model, served = scene.model, int(scene.load.sum())
    path = "" if scene.bottleneck is None else scene.bottleneck.kind
    found = [KeyFigure("Largest delay", _delay(scene, optimum), path)]
    if model.survive:
        normal = scene.scale(normal_delay(scene.allocation))
        found.append(KeyFigure("In normal running", normal, "the largest delay with no site lost"))
    if (mean := scene.mean_delay) is not None:
        remarks = f"{model.noun} to server", mean_standing(scene.allocation)
        found.append(KeyFigure("Mean delay", scene.scale(mean), "; ".join(filter(None, remarks))))
    among = f"of {counted(model.servers.count, 'server')}"
    if model.chooses_servers:
        among = f"of {counted(model.servers.count, 'candidate')}"
    if model.max_servers is not None:
        among = f"at most {model.max_servers:,}, {among}"
    among += standby_remark(scene.allocation)
    found.append(KeyFigure("Servers in use", f"{scene.is_used.sum():,}", among))
    if is_priced(model):
        found.append(KeyFigure("Cost", money(scene.allocation.cost), cost_remark(scene.allocation)))
    if served and np.isfinite(slots := scene.capacity[scene.is_used].sum(dtype=float)):
        full = int(scene.is_full.sum())
        how_many = {0: "none is", 1: "1 is"}.get(full, f"{full:,} are")
        remark = f"of their slots; {how_many} full"
        found.append(KeyFigure("Capacity used", percent(served / slots), remark))
    if unserved := model.devices - served:
        found.append(KeyFigure("Unserved", f"{unserved:,}", f"of {model.outliers:,} allowed"))
    return found


def particulars(scene: Scene) -> list[str]:
    """Where the bottleneck and the databases are, and which terminals are not served whole."""
    found = [] if scene.bottleneck is None else [_bottleneck(scene, scene.bottleneck)]
    if len(scene.databases) > 1:
        found.append(f"The databases are on {listing(map(scene.name, scene.databases))}.")
    if len(split := np.unique(scene.split.terminals)):
        found.append(f"Split: {_some_terminals(scene, split)}.")
    if len(unserved := scene.unserved.terminals):
        label = "With unserved devices" if scene.counts_devices else "Unserved"
        found.append(f"{label}: {_some_terminals(scene, unserved)}.")
    return found


def percent(share: float) -> str:
    """Only all is 100%, and only nothing is 0%."""
    if 0 < share < 0.01:
        return "<1%"
    return f"{min(share, 0.99) if share < 1 else share:.0%}"


def _bottleneck(scene: Scene, path: Bottleneck) -> str:
    if path.database is not None:
        start = f"the database on {scene.name(path.database)}"
    else:
        start = _some_terminals(scene, np.array([path.terminal]))
    when = "" if path.lost is None else f", after the loss of {scene.name(path.lost)}"
    return f"The bottleneck is the path from {start} to {scene.name(path.server)}{when}."


def _some_terminals(scene: Scene, terminals: Integers) -> str:
    noun = "terminals" if len(terminals) > 1 else "terminal"
    return f"{noun} {scene.model.terminals.in_short(terminals, 5)}"


def _delay(scene: Scene, optimum: float | None) -> str:
    bound = scene.lower_bound or optimum
    return _apart(scene, scene.delay, scene.delay if bound is None else bound)


def _apart(scene: Scene, delay: float, other: float) -> str:
    """A delay, with enough digits to tell it from the other."""
    return scale_apart(scene.model.unit, delay, other)(delay)
