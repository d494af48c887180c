"""What a reader must know before trusting the plan: a sentence or two on each matter."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from math import inf
from typing import Literal, NamedTuple

from edgealloc._base.digits import scale_apart
from edgealloc._base.wording import counted, listing
from edgealloc._model.allocation import is_for_the_mean
from edgealloc._model.costs import money
from edgealloc._model.summary import mean_standing
from edgealloc._planning.review import Review
from edgealloc._views.remote import in_a_line
from edgealloc._views.scene import Scene

_DOUBTFUL_MEAN = 1.25  # times its bound

Verdict = Literal["fault", "caution", "sound", "plain"]


class Check(NamedTuple):
    """`details` is the id of the section that says more."""

    name: str
    verdict: Verdict
    text: str
    details: str | None = None


def checks(
    scene: Scene,
    review: Review,
    after_loss: Mapping[int, float] | None,
    idleness: Sequence[str],
    doubts: Sequence[str],
) -> list[Check]:
    """Nothing is ticked as sound beside a fault."""
    found = [_standing(scene, review.optimum)]
    if scene.is_used.any():
        found.append(_failure(scene, after_loss))
    if (cost := review.lower_cost) is not None:
        text = f"The same largest delay can be had for {money(cost)} or less."
        found.append(Check("cheaper", "caution", f"{text} The mean may then be higher."))
    if (remote := review.remote) is not None:
        found.append(Check("far", "caution", in_a_line(scene.allocation, remote), "remote"))
    if doubts:
        text = f"The input gave {counted(len(doubts), 'warning')}. Check before you sign."
        found.append(Check("doubt", "caution", text, "doubts"))
    if idleness:
        found.append(Check("idle", "plain", idleness[0], "unused" if len(idleness) > 1 else None))
    if all(check.verdict != "fault" for check in found):
        return found
    found.sort(key=lambda check: check.verdict != "fault")
    return [c._replace(verdict="plain") if c.verdict == "sound" else c for c in found]


def _standing(scene: Scene, optimum: float | None) -> Check:
    def apart(delay: float) -> str:
        return scale_apart(scene.model.unit, delay, scene.delay)(delay)

    verdict: Verdict = "caution"
    if scene.allocation.certificate is not None or scene.delay in (optimum, scene.lower_bound):
        verdict, text = "sound", f"Proven optimal: no {_rival(scene)} has a lower delay."
    elif is_for_the_mean(scene.allocation):
        least = "may be lower" if optimum is None else f"is {apart(optimum)}"
        text = f"Chosen for its mean delay. The optimum of the largest delay {least}."
    elif optimum is not None:
        text = f"Valid, but not optimal: {apart(optimum)} is possible."
    elif scene.lower_bound is not None:
        least = apart(scene.lower_bound)
        text = f"Not proven optimal: the search was cut short. The optimum is at least {least}."
    else:
        text = "Valid, but not proven optimal: another allocation may have a lower delay."
    if scene.is_used.any() and (mean := mean_standing(scene.allocation)):
        text += f" The mean is {mean}."
        plan = scene.allocation
        if verdict == "sound" and plan.mean_delay > _DOUBTFUL_MEAN * (plan.mean_bound or 0):
            verdict, text = "caution", f"{text} --within 25% may lower it."
    return Check("standing", verdict, text)


def _rival(scene: Scene) -> str:
    """Those that a proof is about."""
    model = scene.model
    counts = [] if model.max_servers is None else [counted(model.max_servers, "server")]
    if model.databases > 1:
        counts.append(counted(model.databases, "database"))
    rival = "allocation that survives" if model.survive else "allocation"
    if counts:
        rival += f" with up to {listing(counts)}"
    if model.budget is not None:
        rival += " within this budget"
    given = [f"the {counted(len(model.kept), 'kept server')}"] if model.kept else []
    if model.has_database and len(model.sites) < model.servers.count:
        given.append("the sites allowed for a database")
    return f"{rival}, given {listing(given)}," if given else rival


def _failure(scene: Scene, after_loss: Mapping[int, float] | None) -> Check:
    if after_loss is None:
        return Check("failure", "caution", "What happens if a site fails was not checked.")
    verdict, text = _worst_loss(scene, after_loss)
    if provisos := _provisos(scene):
        verdict, text = "fault" if verdict == "fault" else "caution", " ".join([text, *provisos])
    if verdict != "sound" and scene.model.takes_every_option:
        text += " To plan for a failure, solve with --survive."
    return Check("failure", verdict, text, "failover")


def _provisos(scene: Scene) -> list[str]:
    """What the delays after a loss take for granted."""
    model, provisos = scene.model, []
    if model.survive:
        return []
    if spare := model.outliers - (model.devices - int(scene.load.sum())):
        provisos.append(f"Up to {counted(spare, f'more {model.noun}')} may then go unserved.")
    if len(scene.databases) == 1:
        provisos.append("The database has no second copy.")
    return provisos


def _worst_loss(scene: Scene, after_loss: Mapping[int, float]) -> tuple[Verdict, str]:
    noun = scene.model.noun
    if scene.model.survive:
        backup = f"each {noun} that is served has a backup with room for it"
        return "sound", f"Survives the loss of any one site: {backup}, within the same delay."
    if fatal := [site for site, delay in after_loss.items() if delay == inf]:
        which = listing(map(scene.whole_name, fatal), len(fatal), 3)
        if len(fatal) > 1:
            is_any = all(after_loss[i] == inf for i in after_loss if scene.is_used[i])
            which = "any one server" if is_any else f"any one of {which}"
        return "fault", (
            f"Does not survive a failure. After the loss of {which}, "
            "the displaced cannot all be served."
        )
    worst = max(after_loss, key=after_loss.__getitem__)
    if after_loss[worst] <= scene.delay:
        return "sound", "If any one site fails, the delay is no higher."
    delay = scale_apart(scene.model.unit, scene.delay, after_loss[worst])(after_loss[worst])
    site = scene.whole_name(worst)
    return "caution", f"A failure can raise the delay: to {delay}, if {site} is lost."
