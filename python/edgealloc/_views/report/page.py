"""The page, from its parts."""

from __future__ import annotations

from importlib import resources
from pathlib import Path

import jinja2
from bokeh.resources import Resources

from edgealloc._base.atomic import write_atomically
from edgealloc._base.wording import escaped
from edgealloc._model.allocation import Allocation
from edgealloc._planning.explain import Explanation
from edgealloc._planning.failover import Failover
from edgealloc._views.places import places_of
from edgealloc._views.report import charts, tables, words
from edgealloc._views.report.map import Map
from edgealloc._views.scene import Scene

_TILE_HOST = "https://tile.openstreetmap.org"


def write_page(
    allocation: Allocation,
    path: Path,
    why: Explanation | None = None,
    losses: Failover | None = None,
    title: str | None = None,
    context: str = "",
    optimum: float | None = None,
) -> None:
    """`context` is a sentence on the question that the plan answers.

    The `optimum`, if it is known, stands in for a certificate.
    """
    scene = Scene(allocation)
    places = places_of(scene, can_pan=True)
    sentences = () if why is None else why.sentences
    first_remedy = len(sentences) - (0 if why is None else len(why.remedies))
    templates = jinja2.Environment(
        loader=jinja2.FunctionLoader(_asset),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    # Bokeh defines an object before it refers to it, so the keys must keep their order.
    templates.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    page = templates.get_template("page.html").render(
        asset=_asset,
        title=escaped(title or "Edge server plan"),
        answer=words.answer(scene, optimum),
        context=context,
        standing=words.standing(scene, optimum),
        figures=words.figures(scene, optimum),
        reasons=sentences[:first_remedy],
        remedies=sentences[first_remedy:],
        particulars=words.particulars(scene),
        noun=scene.model.noun,
        map=Map(places) if places else None,
        bokeh=Resources("inline", components=["bokeh"], log_level="warn").js_raw if places else [],
        tile_host=_TILE_HOST,
        loads=charts.loads(scene),
        spread=charts.spread(scene),
        servers=tables.servers(scene),
        slowest=tables.slowest(scene),
        failover=None if losses is None else tables.failover(scene, losses),
    )
    write_atomically(path, lambda file: file.write(page.encode()))


def _asset(name: str) -> str:
    return (resources.files(__package__) / "assets" / name).read_text(encoding="utf-8")
