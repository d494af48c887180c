"""The answer in sentences and in a few figures."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from edgealloc._base.digits import scale_apart
from edgealloc._base.types import Integers
from edgealloc._base.wording import counted, sentence
from edgealloc._model.costs import money
from edgealloc._model.delays.coordinates import Coordinates
from edgealloc._model.prices import is_priced
from edgealloc._model.site_roles import normal_delay
from edgealloc._model.summary import cost_remark, standby_remark
from edgealloc._views.scene import Bottleneck, Scene


class KeyFigure(NamedTuple):
    label: str
    value: str
    remark: str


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


def figures(scene: Scene, optimum: float | None) -> list[KeyFigure]:
    model, plan = scene.model, scene.allocation
    path = "" if scene.bottleneck is None else scene.bottleneck.kind
    when = "in normal running" if model.survive else f"{model.noun} to server"
    if model.survive:
        path = f"after any loss; {scene.scale(normal_delay(plan))} normally"
    found = [KeyFigure("Largest delay", _delay(scene, optimum), path)]
    if (mean := scene.mean_delay) is not None:
        found.append(KeyFigure("95% within", scene.scale(scene.delay_of_share(0.95)), when))
        found.append(KeyFigure("Mean delay", scene.scale(mean), when))
    if is_priced(model):
        found.append(KeyFigure(cost_title(scene), money(plan.cost), _cost_remark(scene)))
    if unserved := model.devices - int(scene.load.sum()):
        found.append(KeyFigure("Unserved", f"{unserved:,}", f"of {model.outliers:,} allowed"))
    return found


def cost_title(scene: Scene) -> str:
    unit = scene.model.costs.unit
    return "Cost" if unit is None else f"Cost, {unit}"


def _cost_remark(scene: Scene) -> str:
    remark = cost_remark(scene.allocation)
    if unpriced := int((scene.is_database & scene.is_closed & ~scene.is_kept).sum()):
        remark += f"; leaves out {counted(unpriced, 'database site')}"
    return remark


def shopping(scene: Scene) -> str:
    """The heading of the list of sites."""
    model, count = scene.model, len(scene.allocation.open_servers)
    if not model.chooses_servers:
        return f"Use {count:,} of the {counted(model.servers.count, 'server')}"
    kept = int((scene.is_kept & ~scene.is_closed).sum())
    among = counted(model.servers.count, "candidate")
    if not kept:
        return f"Build {count:,} of the {among}"
    if count == kept:
        return f"Keep {counted(kept, 'server')}, and build none"
    return f"Keep {kept:,} and build {count - kept:,} of the {among}"


def assumptions(scene: Scene) -> str:
    """What the figures leave out."""
    sentences = []
    if is_priced(scene.model) and scene.databases:
        sentences.append("Databases are not priced.")
    if isinstance(delays := scene.model.delays, Coordinates) and scene.model.unit == "ms":
        speed = f"{delays.km_per_ms:g} km per ms"
        sentences.append(
            f"Delays are one way, in a straight line at {speed}; real routes are longer."
        )
    return " ".join(sentences)


def particulars(scene: Scene) -> list[str]:
    """Where the bottleneck is, and which terminals are not served whole."""
    found = [] if scene.bottleneck is None else [_bottleneck(scene, scene.bottleneck)]
    if len(split := np.unique(scene.split.terminals)):
        found.append(f"Split: {_some_terminals(scene, split)}.")
    if len(unserved := scene.unserved.terminals):
        label = "With unserved devices" if scene.counts_devices else "Unserved"
        found.append(f"{label}: {_some_terminals(scene, unserved)}.")
    return found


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
    """The plan's, with enough digits to tell it from a bound, and from a round number below it."""
    bound = scene.lower_bound or optimum or scene.delay
    round_number = min(float(f"{scene.delay:.1g}"), scene.delay)
    return scale_apart(scene.model.unit, scene.delay, bound, round_number)(scene.delay)
