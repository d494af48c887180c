// Starts the map, with its buttons, its street tiles and its copy for paper.

function showBackground(view, detail) {
  const [west, south, east, north] = view.box;
  const hasTiles = byId("tiles").checked;
  const worldWide = detail[2] - detail[0] > 6 * RADIUS;
  const isCovered = west >= detail[0] && south >= detail[1] && east <= detail[2] && north <= detail[3];
  const isNear = worldWide || isCovered || east - west < Math.min(2 * (detail[2] - detail[0]), RADIUS);
  const overlaps = west < detail[2] && east > detail[0] && south < detail[3] && north > detail[1];
  // The world's outlines are too coarse for a view of less than some hundred kilometres.
  const shown = hasTiles ? "tiles" : (isNear && overlaps) || east - west < 5e5 ? "region" : "world";
  for (const layer of view.plot.renderers) {
    if (["tiles", "region", "world"].includes(layer.name)) layer.visible = layer.name === shown;
  }
  byId("tile-credit").hidden = !hasTiles;
  byId("outline-credit").hidden = hasTiles || !view.layer(shown);
}

// On a phone, the buttons and the scale bar need a margin.
function show(view, box) {
  view.fit(box, view.size[0] < 600 ? 1.12 : 1);
}

function enableZoom(view, { home, everything }) {
  byId("zoom-in").addEventListener("click", () => view.fit(view.box, 0.5));
  byId("zoom-out").addEventListener("click", () => view.fit(view.box, 2));
  byId("zoom-home").addEventListener("click", () => show(view, home));
  byId("zoom-all").addEventListener("click", () => show(view, everything));

  // The wheel scrolls the page until the reader has taken hold of the map.
  let isHeld = false;
  view.element.addEventListener("pointerdown", () => (isHeld = true), true);
  view.element.addEventListener("pointerleave", () => (isHeld = false));
  view.element.addEventListener("wheel", (event) => isHeld || event.ctrlKey || event.stopPropagation(), true);
}

// A canvas does not follow the width of the paper, but a picture of it does.
function copyForPaper(plotView) {
  const { canvas } = plotView.export("png", true);
  const paper = Object.assign(byId("paper"), { width: canvas.width, height: canvas.height });
  paper.getContext("2d").drawImage(canvas, 0, 0);
}

// Servers come by falling rank, and towns by falling size. A closed site has a rank below 0.
function planOf({ servers, terminals, towns, bottleneck, noun }) {
  const indexed = (places) => new Map(places.map((place) => [place.id, place]));
  const terminalsById = indexed(terminals);
  return {
    servers: servers.filter(({ rank }) => rank >= 0).sort((a, b) => b.rank - a.rank),
    closed: servers.filter(({ rank }) => rank < 0),
    serversById: indexed(servers),
    terminals,
    towns: towns.map(([id, label]) => Object.assign(terminalsById.get(id), { label })),
    namedTowns: [],
    bottleneck,
    noun,
  };
}

async function start() {
  const data = JSON.parse(byId("map-data").textContent);
  byId("map").hidden = false;
  const [plotView] = (await Bokeh.embed.embed_item(data.plot, "plot")).roots;
  const view = new View(plotView.model, byId("plot"));
  const plan = planOf(data);

  function refresh() {
    showBackground(view, data.detail);
    drawScale(view);
    plan.namedTowns = drawLabels(view, plan);
    tellUnseen(view, plan);
  }

  let fitted;
  function resize() {
    const [width, height] = view.size;
    if (!width || !height || `${view.size}` === `${fitted}` || matchMedia("print").matches) return;
    if (fitted?.[0] === width) view.fit(view.box);
    else show(view, data.home);
    fitted = view.size;
    byId("frame").style.cssText = `--width: ${width}px; --height: ${height}px; --aspect: ${width / height}`;
  }

  view.onChange(refresh);
  resize();
  refresh();
  new ResizeObserver(resize).observe(view.element);
  enableZoom(view, data);
  enablePointing(view, plan);
  byId("tiles").addEventListener("change", ({ target }) => {
    view.layer("tiles").tile_source.url = `${target.dataset.host}/{Z}/{X}/{Y}.png`;
    refresh();
  });
  addEventListener("beforeprint", () => copyForPaper(plotView));
  byId("map").classList.add("ready");
}

await start();
