"""The page, from its parts."""

from __future__ import annotations

import re
from collections.abc import Sequence
from importlib import resources
from pathlib import Path

import jinja2
from bokeh.resources import Resources
from markupsafe import Markup, escape

from edgealloc._base.atomic import write_atomically
from edgealloc._base.wording import escaped
from edgealloc._model.idleness import idleness
from edgealloc._model.moves import Before
from edgealloc._planning.explain import Explanation
from edgealloc._planning.failover import Failover
from edgealloc._planning.review import Review
from edgealloc._views.curves import Curve
from edgealloc._views.places import places_of
from edgealloc._views.remote import in_full
from edgealloc._views.report import charts, tables, words
from edgealloc._views.report.change import change
from edgealloc._views.report.checks import checks
from edgealloc._views.report.curves import curve_chart
from edgealloc._views.report.map import Map
from edgealloc._views.scene import Scene

_TILE_HOST = "https://tile.openstreetmap.org"


def write_page(
    review: Review,
    path: Path,
    *,
    why: Explanation | None,
    losses: Failover | None = None,
    curves: Sequence[Curve] = (),
    before: Before | None = None,
    title: str | None = None,
    context: str = "",
    doubts: Sequence[str] = (),
) -> None:
    """`context` is a sentence on the question that the plan answers.

    `doubts` are warnings beside those that the problem holds.
    """
    plan, remote = review.plan, review.remote
    scene = Scene(plan)
    places = places_of(scene, can_pan=True)
    sentences = () if why is None else why.sentences
    first_remedy = len(sentences) - (0 if why is None else len(why.remedies))
    if losses is None:
        after_loss = review.delays_after_loss
    else:
        after_loss = {loss.server: loss.delay for loss in losses if scene.exists[loss.server]}
    doubts = list(dict.fromkeys(map(escaped, [*scene.model.doubts, *doubts])))
    unused = idleness(plan)
    changed = None if before is None else change(scene, before)
    page = _template().render(
        asset=_asset,
        title=escaped(title or "Edge server plan"),
        answer=words.answer(scene, review.optimum),
        context=context if changed is None else changed.headline,
        figures=words.figures(scene, review.optimum),
        checks=checks(scene, review, after_loss, unused, doubts),
        shopping=words.shopping(scene),
        sites=tables.sites(scene),
        doubts=doubts,
        remote=remote and in_full(plan, remote, review.trade),
        unused=unused if len(unused) > 1 else [],
        reasons=sentences[:first_remedy],
        remedies=sentences[first_remedy:],
        particulars=words.particulars(scene),
        noun=scene.model.noun,
        map=Map(places) if places else None,
        bokeh=Resources("inline", components=["bokeh"], log_level="warn").js_raw if places else [],
        tile_host=_TILE_HOST,
        change=changed,
        curves=[curve_chart(curve, plan) for curve in curves],
        loads=charts.loads(scene),
        spread=charts.spread(scene),
        servers=tables.servers(scene),
        slowest=tables.slowest(scene),
        failover=after_loss and tables.failover(scene, after_loss, losses),
        assumptions=words.assumptions(scene),
    )
    write_atomically(path, lambda file: file.write(page.encode()))


def _template() -> jinja2.Template:
    templates = jinja2.Environment(
        loader=jinja2.FunctionLoader(_asset),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    # Bokeh defines an object before it refers to it, so the keys must keep their order.
    templates.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    templates.filters["with_flags"] = _with_flags
    return templates.get_template("page.html")


def _with_flags(text: str) -> Markup:
    """Escaped, and with the command's options set as code."""
    flag = r"(?<![^ (])--[a-z-]+( \d+(\.\d+)?%?| inf)?"
    return Markup(re.sub(flag, r"<code>\g<0></code>", str(escape(text))))


def _asset(name: str) -> str:
    return (resources.files(__package__) / "assets" / name).read_text(encoding="utf-8")
