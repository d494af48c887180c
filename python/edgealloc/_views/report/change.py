"""A rebalancing: the network before and after."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from edgealloc._base.digits import scale_apart
from edgealloc._base.wording import counted, listing
from edgealloc._model.allocation import Allocation
from edgealloc._model.moves import Before, Deployment, moves, placed
from edgealloc._model.problem import model_of
from edgealloc._model.site_roles import copies_of
from edgealloc._planning.deployment import deployment_of
from edgealloc._views.report.charts import Bar, Chart
from edgealloc._views.scene import Scene


class Change(NamedTuple):
    headline: str
    sentences: list[str]
    loads: Chart


def before_of(running: Allocation, plan: Allocation) -> Before:
    model = model_of(running.problem)
    sites = [model.servers[site] for site in copies_of(running)]
    deployment = deployment_of(plan.problem, running)
    if model.unit != model_of(plan.problem).unit or not running.load.any():
        return Before(deployment, sites, None, None)
    return Before(deployment, sites, running.delay, running.mean_delay)


def change(scene: Scene, before: Before) -> Change:
    model, plan = scene.model, scene.allocation
    moved, new = int(moves(before.deployment, plan).devices.sum()), placed(before.deployment, plan)
    sites = [model.servers[site] for site in scene.databases]
    database_moves = model.has_database and before.database_moves(plan)
    headline = (
        "From the running deployment, this plan moves "
        f"{counted(moved, model.noun) if moved else f'no {model.noun}'}"
        f"{', and a database' if database_moves else ''}."
    )
    if new:
        headline += f" It places {counted(new, model.noun)} that had no server."

    sentences = []
    for what, old, now in (
        ("largest", before.delay, scene.delay),
        ("mean", before.mean_delay, plan.mean_delay),
    ):
        if old is not None:
            scale = scale_apart(model.unit, old, now)
            sentences.append(f"The {what} delay was {scale(old)}, and is {scale(now)}.")
    if len(closed := np.flatnonzero(scene.is_kept & ~scene.exists)):
        headline += f" It closes {listing(map(scene.whole_name, closed.tolist()))}."
    if database_moves:
        sentences.append(
            f"Databases: on {listing(before.databases)} before, on {listing(sites)} now."
        )
    return Change(headline, sentences, _loads(scene, before.deployment))


def _loads(scene: Scene, running: Deployment) -> Chart:
    """The last of each array is for the servers that no longer exist."""
    old, new = running.load(scene.model.weights, len(scene.load)), np.append(scene.load, 0)
    shown = np.flatnonzero(old + new)
    shown = shown[np.argsort(-abs(new - old)[shown], kind="stable")]
    top = max(old.max(), new.max(), 1)
    bars = [
        Bar(
            scene.whole_name(i) if i < len(scene.load) else "Servers that are gone",
            f"{old[i]:,} \N{RIGHTWARDS ARROW} {new[i]:,}",
            new[i] / top,
            before=old[i] / top,
        )
        for i in shown.tolist()
    ]
    return Chart(bars, f"{scene.load_title} on each server, the largest change first.")
