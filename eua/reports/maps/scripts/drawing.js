// Turns a scene into what the painter draws, for one view, one selection and one moment of a replay.
/* global euaCells, euaMean, euaProject */
/* exported euaDrawingsOf */

// Returns a function of the screen, and of { look, coverage, selected, moment }.
function euaDrawingsOf(scene) {
  const FAINT = 0.25; // the opacity of whatever is not selected
  const { users, reach } = scene;
  const places = euaProject(users.at, 1e-6);
  const sites = euaProject(scene.servers.flatMap((each) => each.at));
  const corners = euaProject(scene.bounds.flat());
  const cellPlaces = users.cells && euaProject(users.cells.at, 1e-6);
  const meanCount = users.count && euaMean(users.count);
  const isCity = Boolean(scene.distantLegend);
  const people = (j) => users.count?.[j] ?? 1;
  const unserved = (j) => users.unserved?.[j] ?? Number(users.server[j] < 0);

  // Those in view, or whose link may cross it. Null if they are too many or too close to tell apart.
  function rowsInView(screen, density) {
    const [rows, metres] = [[], 1 / screen.pixels(1, scene.bounds[0][0])];
    let [length, linked] = [0, 0];
    for (let j = 0; j < users.server.length; j++) {
      const [server, ax, ay] = [users.server[j], screen.x(places, j), screen.y(places, j)];
      const [bx, by] = server < 0 ? [ax, ay] : [screen.x(sites, server), screen.y(sites, server)];
      if (isCity && !screen.mayShow(ax, ay, bx, by)) continue;
      if (rows.push(j) > density.most_dots && metres > density.closest_metres) return null;
      if (server >= 0) [length, linked] = [length + Math.hypot(ax - bx, ay - by), linked + 1];
    }
    const areShort = length <= density.shortest_link * linked && metres > density.close_metres;
    return isCity && rows.length >= density.few_dots && areShort ? null : rows;
  }

  // Smaller symbols where many share the screen, so that they do not hide one another.
  function sizes(screen, rows, density) {
    const area = Math.abs((screen.x(corners, 1) - screen.x(corners, 0)) * (screen.y(corners, 1) - screen.y(corners, 0)));
    // A city is far denser in some parts than in others, so only what is in view counts.
    const each = isCity ? screen.area / ((rows?.length ?? Infinity) + 1) : area / (rows.length + 2 * scene.servers.length + 1);
    const spacing = Math.sqrt(each);
    const size = spacing > density.roomy_spacing ? density.largest : Math.max(density.smallest, Math.min(1, spacing / density.spacing));
    return { size, serverSize: Math.max(size, Math.min(0.8, 1.3 * size)) };
  }

  function cellsInView(screen, look, isPlaced) {
    const source = users.cells
      ? { places: cellPlaces, people: (j) => users.cells.count[j], unserved: (j) => users.cells.unserved[j] }
      : { places, people: (j) => people(j) * isPlaced(j), unserved: (j) => unserved(j) * isPlaced(j) };
    return euaCells(source, screen, look);
  }

  return function drawing(screen, { look, coverage, selected, moment }) {
    const [kind, id] = selected ?? [];
    const chosenRow = kind === "user" ? users.id.indexOf(id) : -1;
    const focus = kind === "server" ? scene.servers.findIndex((each) => each.id === id) : (users.server[chosenRow] ?? -1);
    const strength = (index) => ((focus >= 0 || chosenRow >= 0) && (index !== focus || index < 0) ? FAINT : 1);
    const isPlaced = moment?.isPlaced ?? (() => true);
    const rows = rowsInView(screen, look.density);
    const at = (j) => ({ x: screen.x(places, j), y: screen.y(places, j) });
    const placed = (latLng) => ({ x: screen.x(euaProject(latLng), 0), y: screen.y(euaProject(latLng), 0) });

    const servers = scene.servers.map((about, index) => {
      const isHired = Boolean(about.colour) && (moment?.isHired(index) ?? true);
      const load = about.load * (moment?.filled(index) ?? 1);
      return {
        about,
        isHired,
        x: screen.x(sites, index),
        y: screen.y(sites, index),
        symbol: !isHired ? "idle" : !rows && index !== focus ? "distant" : about.spare ? "spare" : "hired",
        colour: isHired ? about.colour : look.colours.grey,
        load,
        detail: moment && (isHired ? `${Math.round(100 * load)}% full so far` : "Not hired so far"),
        opacity: Math.max(strength(index), 0.4),
        scale: index === focus ? 1.25 : 1,
      };
    });
    const shown = servers.filter((each, index) => screen.mayShow(each.x, each.y) && (rows || each.isHired || index === focus));

    const circleOf = ({ x, y, colour, about }, style) => ({ x, y, colour, radius: screen.pixels(about.radius, about.at[0]), ...style });
    const circles = (reach || !rows || coverage === "none" ? [] : servers)
      .filter((each) => each.isHired || coverage === "all")
      .map((each) => circleOf(each, { dashed: !each.isHired, opacity: scene.opacity[coverage] * strength(-1) }))
      .filter(({ x, y, radius }) => screen.mayShow(x, y, x, y, radius));
    if (focus >= 0 && !reach) circles.push(circleOf(servers[focus], { opacity: 1, width: 2, filled: true }));

    const reachable = new Set(kind === "server" ? reach?.[focus] : []);
    const singled = new Set([...(moment ? [] : users.moved), ...(chosenRow < 0 ? [] : [chosenRow])].filter(isPlaced));
    const usual = users.moved.length ? 0.55 : 1;
    const colourOf = (j, server) => (users.colour ? users.palette[users.colour[j]] : server?.colour);
    const dots = (rows ?? []).filter(isPlaced).map((row) => {
      const server = servers[users.server[row]];
      const opacity = singled.has(row) || reachable.has(row) ? 1 : Math.min(strength(users.server[row]), usual);
      const dot = { row, x: screen.x(places, row), y: screen.y(places, row), server, colour: colourOf(row, server), opacity };
      if (users.count) Object.assign(dot, { scale: Math.min(8, Math.sqrt(people(row) / meanCount)), share: unserved(row) / (people(row) || 1) });
      return dot;
    });

    const [links, marks] = [[], []];
    users.splits.user.forEach((row, part) => {
      const [index, server] = [users.splits.server[part], servers[users.splits.server[part]]];
      if (rows && isPlaced(row)) links.push({ ...at(row), server, colour: colourOf(row, server), opacity: scene.opacity.links * strength(index) });
    });
    for (const row of reachable) {
      const opacity = Math.max(0.3, Math.min(0.9, 20 / reachable.size));
      links.push({ ...at(row), server: servers[focus], colour: servers[focus].colour, opacity, width: 1, dashed: true });
    }
    for (const dot of focus < 0 ? [] : dots) {
      if (dot.server === servers[focus]) links.push({ ...dot, opacity: 0.85, width: 2 });
    }
    for (const row of singled) {
      const server = servers[users.server[row]];
      if (server) links.push({ ...at(row), server, colour: look.colours.ink, width: 1.6 });
      marks.push({ ...at(row), ...(server ? { symbol: "moved", colour: colourOf(row, server) } : { symbol: "ring", scale: 0.5 }) });
    }
    for (const row of users.must.filter(isPlaced)) marks.push({ ...at(row), symbol: "must", opacity: strength(users.server[row]) });
    for (const { x, y, opacity, about } of shown) {
      if (about.paid && rows) marks.push({ x, y, opacity, symbol: "paid" });
      if (about.ring) marks.push({ x, y, symbol: "ring" });
    }
    marks.push(...scene.dropped.map((each) => ({ ...placed(each), symbol: "dropped" })));
    if (!scene.tools.length) marks.push(...scene.handles.map((each) => ({ ...placed(each.at), symbol: "added" })));
    marks.push(...scene.off.map((about) => ({ ...placed(about.at), symbol: "off", about })));

    const cells = rows ? [] : cellsInView(screen, look, isPlaced);
    return { ...sizes(screen, rows, look.density), isDistant: !rows, linkOpacity: scene.opacity.links, circles, cells, dots, links, servers: shown, marks };
  };
}
