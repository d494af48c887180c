// Pointing at a server or a terminal. Names go into the page as text nodes, and never as markup.

const MOST_SPOKES = 150;

function element(tag, ...children) {
  const made = document.createElement(tag);
  made.append(...children);
  return made;
}

// A server's figures are those of its row in the table. A closed site has none.
function serverCard({ name, tags }, row) {
  const headings = byId("servers").querySelectorAll("th");
  const figures = Array.from(row?.cells ?? [])
    .slice(1)
    .flatMap((cell) => [element("dt", headings[cell.cellIndex].textContent), element("dd", cell.textContent)]);
  const whole = row?.querySelector("bdi").title; // where the name is shortened
  const badges = tags.flatMap((tag) => [" ", Object.assign(element("span", tag), { className: `tag ${tag}` })]);
  return [element("bdi", whole && !name.endsWith(whole) ? whole : name), ...badges, element("dl", ...figures)];
}

function terminalCard({ name, text }, server) {
  return ["Terminal ", element("bdi", name), element("div", `${text} `, element("bdi", server?.name ?? ""))];
}

// Lifts the terminals of a server out of the crowd; with -1, of none.
function showMembers(view, server, place) {
  const members = view.layer("members").data_source.data;
  const own = [];
  members.server.forEach((its, k) => its === server && own.push(k));
  const columns = Object.entries(members).map(([key, column]) => [key, own.map((k) => column[k])]);
  view.layer("pointed").data_source.data = Object.fromEntries(columns);
  const spokes = view.layer("spokes");
  if (spokes) {
    // A spoke across the edge of the world would go the wrong way round.
    const tied = own.length > MOST_SPOKES ? [] : own.filter((k) => Math.abs(members.x[k] - place.x) < Math.PI * RADIUS);
    const along = (axis) => tied.flatMap((k) => [place[axis], members[axis][k], NaN]);
    spokes.data_source.data = { x: along("x"), y: along("y") };
  }
  const { glyph } = view.layer("crowd");
  glyph["global_alpha" in glyph ? "global_alpha" : "fill_alpha"] = { value: own.length ? 0.2 : 0.7 };
}

function enablePointing(view, { servers, terminals }) {
  const card = byId("card");
  let current;

  function point(place) {
    if (place === current) return;
    current = place;
    const server = servers.indexOf(place);
    const row = byId("servers").querySelector(`tr[data-server="${server}"]`);
    document.querySelector("tr.pointed")?.classList.remove("pointed");
    row?.classList.add("pointed");
    showMembers(view, server, place);
    view.layer("pointer").data_source.data = place ? { x: [place.x], y: [place.y] } : { x: [], y: [] };
    card.hidden = !place;
    if (!place) return;
    card.replaceChildren(...(server < 0 ? terminalCard(place, servers[place.server]) : serverCard(place, row)));
    card.classList.toggle("aside", view.projection()(place)[0] < view.size[0] / 2);
  }

  function nearest(places, event, reach) {
    const { left, top } = view.element.getBoundingClientRect();
    const pixels = view.projection();
    let found;
    for (const place of places) {
      const [x, y] = pixels(place);
      // Of two on one spot, the one that matters more is found.
      const distance = Math.hypot(left + x - event.clientX, top + y - event.clientY) - (place.rank ?? 0) / 10;
      if (distance < reach) [found, reach] = [place, distance];
    }
    return found;
  }

  function follow(event) {
    const reach = event.pointerType === "touch" ? 22 : 10;
    point(nearest(servers, event, reach) ?? nearest(terminals, event, reach * 0.7));
  }

  view.element.addEventListener("pointerdown", follow, true);
  view.element.addEventListener("pointermove", (event) => event.buttons || follow(event), true);
  view.element.addEventListener("pointerleave", (event) => event.pointerType === "touch" || point());
  for (const row of document.querySelectorAll("tr[data-server]")) {
    row.addEventListener("click", () => point(servers[row.dataset.server]));
  }
}
