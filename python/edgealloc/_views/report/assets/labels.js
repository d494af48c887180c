// Names on the map, none on top of another: the sites in use in bold, and then towns, more quietly.

const MOST_NAMED_SERVERS = 60;
const FEW_SITES = 20; // with no more in view, the idle and the closed ones are named too
const AREA_A_TOWN = 20000; // in square pixels
const RIVALS_A_TOWN = 5; // so many more towns than get a name are large enough for one
const TOWNS_APART = 30;
const FARTHER = [9, 15]; // pixels, for a name that has no room beside its server
// The sides of its mark on which a name may stand, the best first.
const SIDES = [[1, 0], [-1, 0], [0, -1], [0, 1], [1, -1], [-1, -1], [1, 1], [-1, 1]];

const clamp = (value, least, most) => Math.min(Math.max(value, least), most);

// A patch of the screen is [x, y, half its width, half its height].
const overlap = (a, b) => Math.abs(a[0] - b[0]) < a[2] + b[2] && Math.abs(a[1] - b[1]) < a[3] + b[3];

function radiusOf({ tags }) {
  return tags.includes("database") || tags.includes("bottleneck") ? 11 : 6;
}

// Finds room for names, in the order in which they are added.
class Lettering {
  constructor(view, servers) {
    this.view = view;
    this.size = view.size;
    this.pixels = view.projection();
    this.pen = document.createElement("canvas").getContext("2d");
    this.marks = servers.map((server) => [...this.pixels(server), radiusOf(server), radiusOf(server)]);
    const frame = view.element.getBoundingClientRect();
    this.taken = ["zoom", "scale", "credit"].map((id) => {
      const { left, top, width, height } = byId(id).getBoundingClientRect();
      return [left - frame.left + width / 2, top - frame.top + height / 2, width / 2, height / 2];
    });
    this.leaders = [];
    const empty = () => ({ x: [], y: [], text: [], across: [], down: [] });
    this.layers = { labels: empty(), "quiet-labels": empty() };
  }

  // Returns whether there was room. A name covers no other name, and no mark unless it may.
  add(layer, place, text, radius, mayCover = false) {
    const { text_font_style: style, text_font_size: size } = this.view.layer(layer).glyph;
    this.pen.font = `${style.value} ${size.value} sans-serif`;
    const [x, y] = this.pixels(place);
    const [wide, high] = [this.pen.measureText(text).width / 2 + 2, 7.5];
    const patches = SIDES.map(([across, down]) => {
      const gap = across && down ? radius + 0.1 : radius + 2;
      // Above or below its mark, a name may slide along to stay on the map.
      const middle = across ? x + across * (wide + gap) : clamp(x, wide + 1, this.size[0] - wide - 1);
      return [middle, y + down * (high + gap), wide, high];
    }).filter((patch) => this.isFree(patch));
    const patch = patches.find((it) => !this.marks.some((mark) => overlap(it, mark))) ?? (mayCover && patches[0]);
    if (!patch) return false;
    this.taken.push(patch);
    const row = { x: place.x, y: place.y, text, across: patch[0] - x, down: patch[1] - y };
    for (const [key, value] of Object.entries(row)) this.layers[layer][key].push(value);
    return true;
  }

  // Where servers stand close together, a name has room only farther out, and a line leads to it.
  // That of a database or the bottleneck may cover a mark, if it has no other place.
  addServer(server) {
    const radius = radiusOf(server);
    if (this.add("labels", server, server.name, radius)) return;
    if (FARTHER.some((more) => this.add("labels", server, server.name, radius + more))) {
      const [x, y] = this.pixels(server);
      const [middle, level, wide, high] = this.taken.at(-1);
      const [across, down] = [clamp(x, middle - wide, middle + wide) - x, clamp(y, level - high, level + high) - y];
      const metres = (this.view.box[2] - this.view.box[0]) / this.size[0];
      this.leaders.push(server, { x: server.x + across * metres, y: server.y - down * metres }, { x: NaN, y: NaN });
    } else if (server.rank >= 2) {
      this.add("labels", server, server.name, radius, true);
    }
  }

  // Keeps names off the first pixels of a line, from both its ends.
  spare(ends) {
    for (const [[x, y], [toX, toY]] of [ends, [...ends].reverse()].map((pair) => pair.map(this.pixels))) {
      const share = Math.min(20 / Math.hypot(toX - x, toY - y), 1);
      this.marks.push([x + share * (toX - x), y + share * (toY - y), 1, 1]);
    }
  }

  isFree(patch) {
    const [x, y, wide, high] = patch;
    const isInside = x >= wide && x + wide <= this.size[0] && y >= high && y + high <= this.size[1];
    return isInside && !this.taken.some((other) => overlap(patch, other));
  }

  draw() {
    this.view.mark("leaders", this.leaders);
    for (const [name, data] of Object.entries(this.layers)) this.view.layer(name).data_source.data = data;
  }
}

// The largest towns that have room. One in the shadow of a larger town gets no name, even if that
// has none, or a suburb would stand for its city. Nor does one that a server is named after.
function nameTowns(lettering, towns, servers) {
  const { pixels, size } = lettering;
  const most = Math.max(Math.round((size[0] * size[1]) / AREA_A_TOWN), 6);
  const largest = towns.slice(0, RIVALS_A_TOWN * most);
  const named = [];
  for (const [k, town] of largest.entries()) {
    const [x, y] = pixels(town);
    const isNear = (place) => Math.hypot(pixels(place)[0] - x, pixels(place)[1] - y) < TOWNS_APART;
    const isServer = servers.some((server) => server.name.split(" (")[0] === town.label && isNear(server));
    const dot = [x, y, 2, 2];
    if (isServer || largest.slice(0, k).some(isNear) || !lettering.isFree(dot)) continue;
    if (![2, 8].some((radius) => lettering.add("quiet-labels", town, town.label, radius))) continue;
    lettering.marks.push(dot);
    named.push(town);
    if (named.length === most) break;
  }
  return named;
}

// Returns the towns that got a name.
function drawLabels(view, plan) {
  const isInView = view.sight();
  const [servers, closed, towns] = [plan.servers, plan.closed, plan.towns].map((places) => places.filter(isInView));
  const areFew = servers.length + closed.length <= FEW_SITES;
  const lettering = new Lettering(view, servers);
  const { bottleneck } = plan;
  if (bottleneck) lettering.spare(bottleneck.ends);
  const chosen = servers.filter(({ rank }) => rank > 0);
  const vital = chosen.filter(({ rank }) => rank >= 2);
  for (const server of chosen.length <= MOST_NAMED_SERVERS ? chosen : vital) {
    lettering.addServer(server);
  }
  const spare = areFew ? [...servers.filter(({ rank }) => rank === 0), ...closed] : [];
  const farEnd = bottleneck?.fromTerminal ? [{ ...bottleneck.ends[0], name: bottleneck.from }].filter(isInView) : [];
  for (const end of farEnd) lettering.add("quiet-labels", end, end.name, 13);
  const named = nameTowns(lettering, towns, [...chosen, ...spare, ...farEnd]);
  for (const site of spare) lettering.add("quiet-labels", site, site.name, radiusOf(site));
  lettering.draw();
  view.mark("towns", named);
  return named;
}
