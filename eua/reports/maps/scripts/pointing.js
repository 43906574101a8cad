// What is under the pointer, and the words for it.
/* global euaCount */
/* exported euaThingAt, euaWordsFor */

// Returns { kind, item } for a server, a user or a cell of a drawing, or null. Servers lie on top.
function euaThingAt(drawing, look, { x, y }) {
  const REACH = 3; // pixels beyond a symbol that still hit it
  const nearest = (kind, items, radiusOf) => {
    let [best, least] = [null, Infinity];
    for (const item of items) {
      const away = Math.hypot(item.x - x, item.y - y);
      if (away < least && away <= radiusOf(item) + REACH) [best, least] = [{ kind, item }, away];
    }
    return best;
  };
  const radius = (name, size, scale = 1) => look.symbols[name].radius * size * scale;
  const servers = [...drawing.servers, ...drawing.marks.filter((mark) => mark.about)];
  return (
    nearest("server", servers, (each) => radius(each.symbol, drawing.serverSize)) ??
    nearest("user", drawing.dots, (dot) => radius(dot.share === undefined ? "user" : "crowd", drawing.size, dot.scale)) ??
    nearest("cell", drawing.cells, () => look.density.cell / 2)
  );
}

// Returns the title, name and detail of a tooltip.
function euaWordsFor(scene, { kind, item }) {
  const MOST_PARTS = 6;
  const number = (value, digits = 0) => value.toLocaleString("en", { maximumFractionDigits: digits });
  const people = (count) => euaCount(count, "user");
  if (kind === "server") return [`Server ${item.about.id}`, item.about.name, item.detail ?? item.about.detail];
  if (kind === "cell") {
    return [people(item.people), `${number(item.people - item.unserved)} served, ${number(item.unserved)} in the cloud`, "Click to look closer"];
  }

  const [{ users, servers }, { row }] = [scene, item];
  const link = (server, length) => `${number(length, users.unit === "m" ? 0 : 2)} ${users.unit} from server ${servers[server].id}`;
  const parts = [];
  users.splits.user.forEach((each, part) => {
    if (each === row) parts.push([users.splits.count[part], link(users.splits.server[part], users.splits.length[part])]);
  });
  const unserved = users.unserved?.[row] ?? Number(users.server[row] < 0);
  const onItsServer = (users.count?.[row] ?? 1) - unserved - parts.reduce((sum, [count]) => sum + count, 0);
  if (users.server[row] >= 0) parts.unshift([onItsServer, link(users.server[row], users.length[row])]);
  parts.length = Math.min(parts.length, MOST_PARTS);
  if (unserved) parts.push([unserved, `Cloud: ${users.reasons[users.reason[row]]}`]);
  const lines = parts.map(([count, words]) => (users.count ? `${people(count)}. ${words}` : words));
  if (users.must.includes(row)) lines.unshift("Must be served");
  return [`User ${users.id[row]}`, users.name[row], lines.join("\n") || "Nobody is here"];
}
