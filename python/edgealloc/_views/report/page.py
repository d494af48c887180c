"""The page, from its parts."""

from __future__ import annotations

from importlib import resources
from pathlib import Path

import jinja2
from bokeh.resources import Resources

from edgealloc._base.atomic import write_atomically
from edgealloc._base.wording import escaped
from edgealloc._model.allocation import Allocation
from edgealloc._model.delays.coordinates import Coordinates
from edgealloc._model.problem import model_of
from edgealloc._planning.explain import Explanation
from edgealloc._planning.failover import Failover
from edgealloc._views.report import charts, tables, words
from edgealloc._views.report.facts import Facts
from edgealloc._views.report.map import Map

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
    facts, geography = Facts(allocation), model_of(allocation.problem).delays
    has_map = isinstance(geography, Coordinates)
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
        answer=words.answer(facts, optimum),
        context=context,
        standing=words.standing(facts, optimum),
        figures=words.figures(facts, optimum),
        reasons=sentences[:first_remedy],
        remedies=sentences[first_remedy:],
        particulars=words.particulars(facts),
        noun=model_of(facts.problem).noun,
        map=Map(facts, geography) if isinstance(geography, Coordinates) else None,
        bokeh=Resources("inline", components=["bokeh"], log_level="warn").js_raw if has_map else [],
        tile_host=_TILE_HOST,
        loads=charts.loads(facts),
        spread=charts.spread(facts),
        servers=tables.servers(facts),
        slowest=tables.slowest(facts),
        failover=None if losses is None else tables.failover(facts, losses),
    )
    write_atomically(path, lambda file: file.write(page.encode()))


def _asset(name: str) -> str:
    return (resources.files(__package__) / "assets" / name).read_text(encoding="utf-8")
