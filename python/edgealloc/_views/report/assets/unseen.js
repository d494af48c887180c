// The line under the map, which says what of the plan is out of view.

const MOST_UNSEEN_NAMES = 5;

// As in "a, b and c". Each item is a list of nodes and texts.
function listing(items, comma = ", ", and = " and ") {
  return items.flatMap((item, k) => [k === 0 ? "" : k === items.length - 1 ? and : comma, ...item]);
}

function unseenSites(sites, one, many) {
  if (!sites.length) return [];
  const names = sites.slice(0, MOST_UNSEEN_NAMES).map(({ name }) => [element("bdi", name)]);
  if (sites.length > names.length) names.push([`${(sites.length - names.length).toLocaleString("en")} more`]);
  return [[`${sites.length > 1 ? many : one} `, ...listing(names)]];
}

// Of the devices that are served. A cell of the density counts as seen if any of it is.
function unseenShare(view) {
  const isInView = view.sight();
  let [unseen, all] = [0, 0];
  function count(devices, isSeen) {
    all += devices;
    if (!isSeen) unseen += devices;
  }
  for (const layer of [view.layer("crowd"), view.layer("remote")].filter(Boolean)) {
    const { x, y, devices, image } = layer.data_source.data;
    devices?.forEach((its, k) => count(its, isInView({ x: x[k], y: y[k] })));
    if (!image) continue;
    const [west, south, east, north] = view.box;
    const columns = image[0].shape[1];
    const cell = layer.glyph.dw.value / columns;
    image[0].forEach((its, k) => {
      if (!its) return;
      const left = layer.glyph.x.value + cell * (k % columns);
      const bottom = layer.glyph.y.value + cell * Math.floor(k / columns);
      count(its, left + cell >= west && left <= east && bottom + cell >= south && bottom <= north);
    });
  }
  return all ? unseen / all : 0;
}

function percent(share) {
  if (share < 0.001) return "under 0.1%";
  if (share > 0.99 && share < 1) return "over 99%";
  return `${Number((100 * share).toPrecision(share < 0.01 ? 1 : 2))}%`;
}

function tellUnseen(view, { servers, terminals, bottleneck, noun }) {
  const isInView = view.sight();
  const sites = servers.filter((server) => !isInView(server));
  const items = [
    ...unseenSites(sites.filter(({ serves }) => serves), "the server at", "the servers at"),
    ...unseenSites(sites.filter(({ tags }) => tags.includes("database")), "the database at", "the databases at"),
  ];
  if (bottleneck && !bottleneck.ends.every(isInView)) {
    items.push(["the bottleneck, from ", element("bdi", bottleneck.from), " to ", element("bdi", bottleneck.to)]);
  }
  const share = unseenShare(view);
  if (share) items.push([`${percent(share)} of the ${noun}s`]);
  if (terminals.some((terminal) => !isInView(terminal) && terminal.parts.some(({ server }) => !server))) {
    items.push([`some unserved ${noun}s`]);
  }
  byId("unseen").hidden = !items.length;
  byId("unseen").firstChild.replaceChildren("Out of view: ", ...listing(items, "; ", "; "), ".");
}
