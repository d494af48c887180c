// The part of the earth that is in view. A box is [west, south, east, north], in Mercator metres.
// The plot has no axes and no border, so its element and its ranges cover the same area.

const RADIUS = 6378137;
const byId = (id) => document.getElementById(id);

// Names go into the page as text nodes, and never as markup.
function element(tag, ...children) {
  const made = document.createElement(tag);
  made.append(...children);
  return made;
}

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

  // A function that tells whether a place is in the view as it is now.
  sight() {
    const [west, south, east, north] = this.box;
    return ({ x, y }) => x >= west && x <= east && y >= south && y <= north;
  }

  // Sets the places of a layer's marks.
  mark(name, places) {
    this.layer(name).data_source.data = { x: places.map(({ x }) => x), y: places.map(({ y }) => y) };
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
