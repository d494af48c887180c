// Pointing at a server or a terminal: its card, its terminals, and its lines to servers and backups.

const MOST_SPOKES = 150;

const styled = (className, made) => Object.assign(made, { className });

// A server's figures are those of its row in the table. A closed site has none.
function serverCard({ name, tags, backups, rest }, row, nameOf) {
  const headings = row?.closest("table").querySelectorAll("th");
  const figures = Array.from(row?.cells ?? [])
    .slice(1)
    .flatMap((cell) => [element("dt", headings[cell.cellIndex].textContent), element("dd", cell.textContent)]);
  const whole = row?.querySelector("bdi").textContent; // where the name is shortened
  const badges = tags.flatMap((tag) => [" ", styled(`tag ${tag}`, element("span", tag))]);
  const card = [element("bdi", whole && !name.endsWith(whole) ? whole : name), ...badges, element("dl", ...figures)];
  if (!backups) return card;
  const lines = backups.map(([backup, devices]) => element("div", `${devices} to `, nameOf(backup)));
  return [...card, styled("backup", element("div", "If it is lost:", ...lines, rest ?? ""))];
}

function terminalCard({ name, parts, rest }, nameOf) {
  const lines = parts.flatMap(({ devices, server, backup }) => {
    if (!server) return [element("div", devices ? `${devices} unserved` : "Unserved")];
    const usual = element("div", devices ? `${devices}, ` : "", `${server[1]} to `, nameOf(server[0]));
    return backup ? [usual, styled("backup", element("div", `Backup: ${backup[1]} to `, nameOf(backup[0])))] : [usual];
  });
  return ["Terminal ", element("bdi", name), ...lines, rest ?? ""];
}

// Lines from a place to others. One that leaves the world at one edge comes back at the other.
function tie(view, name, place, others) {
  const gap = { x: NaN, y: NaN };
  const points = others.flatMap((other) => {
    const turn = 2 * Math.PI * RADIUS * Math.round((other.x - place.x) / (2 * Math.PI * RADIUS));
    if (!turn) return [place, other, gap];
    return [place, { x: other.x - turn, y: other.y }, gap, { x: place.x + turn, y: place.y }, other, gap];
  });
  view.mark(`${name}-halo`, points);
  view.mark(name, points);
}

function showTies(view, place, serversById) {
  const sites = (pairs) => [...new Set(pairs.filter(Boolean).map(([id]) => serversById.get(id)))];
  const parts = place?.parts ?? [];
  const backups = sites(place?.backups ?? parts.map(({ backup }) => backup));
  tie(view, "to-server", place, sites(parts.map(({ server }) => server)));
  tie(view, "to-backup", place, backups);
  view.mark("backups", backups);
}

// Lifts the terminals of a server out of the crowd; with -1, of none.
function showMembers(view, server, place) {
  const members = view.layer("members").data_source.data;
  const own = [...members.server.keys()].filter((k) => members.server[k] === server);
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

function enablePointing(view, plan) {
  const card = byId("card");
  const nameOf = (server) => element("bdi", plan.serversById.get(server).name);
  let current;

  function point(place) {
    if (place === current) return;
    current = place;
    const server = place && !place.parts ? place.id : -1;
    const row = byId("servers").querySelector(`tr[data-server="${server}"]`);
    document.querySelector("tr.pointed")?.classList.remove("pointed");
    row?.classList.add("pointed");
    showMembers(view, server, place);
    showTies(view, place, plan.serversById);
    view.mark("pointer", place ? [place] : []);
    card.hidden = !place;
    if (!place) return;
    card.replaceChildren(...(server < 0 ? terminalCard(place, nameOf) : serverCard(place, row, nameOf)));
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
    point(
      nearest(plan.servers, event, reach) ??
        nearest(plan.namedTowns, event, reach * 0.4) ??
        nearest(plan.terminals, event, reach * 0.7) ??
        nearest(plan.closed, event, reach * 0.7),
    );
  }

  view.element.addEventListener("pointerdown", follow, true);
  view.element.addEventListener("pointermove", (event) => event.buttons || follow(event), true);
  view.element.addEventListener("pointerleave", (event) => event.pointerType === "touch" || point());
  for (const row of document.querySelectorAll("tr[data-server]")) {
    row.addEventListener("click", () => point(plan.serversById.get(Number(row.dataset.server))));
  }
}
