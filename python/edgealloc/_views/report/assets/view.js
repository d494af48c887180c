// The part of the earth that is in view. A box is [west, south, east, north], in Mercator metres.
// The plot has no axes and no border, so its element and its ranges cover the same area.

const RADIUS = 6378137;
const byId = (id) => document.getElementById(id);

class View {
  constructor(plot, element) {
    this.plot = plot;
    this.element = element;
  }

  get box() {
    const { x_range: x, y_range: y } = this.plot;
    return [x.start, y.start, x.end, y.end];
  }

  get size() {
    return [this.element.clientWidth, this.element.clientHeight];
  }

  layer(name) {
    return this.plot.renderers.find((layer) => layer.name === name);
  }

  onChange(listener) {
    let request;
    const soon = () => {
      cancelAnimationFrame(request);
      request = requestAnimationFrame(listener);
    };
    for (const range of [this.plot.x_range, this.plot.y_range]) range.change.connect(soon);
  }

  // Shows all of a box, with a metre as long across as it is up.
  fit([west, south, east, north], factor = 1) {
    const [width, height] = this.size;
    const half = (factor / 2) * Math.max((east - west) / width, (north - south) / height);
    const [x, y] = [(west + east) / 2, (south + north) / 2];
    this.plot.x_range.setv({ start: x - half * width, end: x + half * width });
    this.plot.y_range.setv({ start: y - half * height, end: y + half * height });
  }

  // A function from a place to its pixels, for the view as it is now.
  projection() {
    const [west, south, east, north] = this.box;
    const [width, height] = this.size;
    return ({ x, y }) => [(width * (x - west)) / (east - west), (height * (north - y)) / (north - south)];
  }
}

// True at the latitude in the middle of the view.
function drawScale(view) {
  const [west, south, east, north] = view.box;
  const across = (east - west) / Math.cosh((south + north) / 2 / RADIUS);
  const most = (across * 130) / view.size[0];
  const power = 10 ** Math.floor(Math.log10(most));
  const metres = power * ([5, 2].find((step) => step * power <= most) ?? 1);
  const [number, unit] = metres < 1000 ? [metres, "m"] : [metres / 1000, "km"];
  byId("scale").style.width = `${(100 * metres) / across}%`;
  byId("scale").textContent = `${number.toLocaleString("en")} ${unit}`;
}

// Names the servers in view by rank, each to its right or left, where that covers no other name.
function drawLabels(view, servers) {
  const [width, height] = view.size;
  const pixels = view.projection();
  const pen = document.createElement("canvas").getContext("2d");
  pen.font = "12px sans-serif";
  const inView = [...servers]
    .sort((a, b) => b.rank - a.rank)
    .map((server) => ({ server, at: pixels(server) }))
    .filter(({ at: [x, y] }) => x > 0 && x < width && y > 8 && y < height - 8);
  // All are named if they are few; else those in use; in a crowd, the databases and the bottleneck.
  const inUse = inView.filter(({ server }) => server.rank > 0);
  const named = inView.length <= 20 ? inView : inUse.length <= 40 ? inUse : inUse.filter(({ server }) => server.rank >= 1);

  const taken = named.map(({ at: [x, y] }) => ({ left: x - 5, right: x + 5, y, reach: 12 }));
  taken.push({ left: width - 48, right: width, y: 60, reach: 68 }); // the buttons
  const labels = { x: [], y: [], text: [], offset: [] };
  for (const { server, at: [x, y] } of named) {
    const length = pen.measureText(server.name).width + 4;
    const gap = server.rank >= 1 ? 15 : 9;
    const fits = (offset) => x + offset > 0 && x + offset + length < width;
    const isFree = (offset) =>
      taken.every((it) => Math.abs(it.y - y) > it.reach || it.right < x + offset || it.left > x + offset + length);
    const sides = [gap, -gap - length].filter(fits);
    const offset = sides.find(isFree) ?? (server.rank >= 2 ? sides[0] : undefined);
    if (offset === undefined) continue;
    taken.push({ left: x + offset, right: x + offset + length, y, reach: 16 });
    for (const [key, value] of Object.entries({ x: server.x, y: server.y, text: server.name, offset })) {
      labels[key].push(value);
    }
  }
  view.layer("labels").data_source.data = labels;
}
