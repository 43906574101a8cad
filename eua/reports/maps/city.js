// A whole city's users on a canvas of their own: cells from afar, and every user and link close up.
/* global EUA_CLOUD */
/* exported euaCity */

const EUA_CELL_PIXELS = 13;
const EUA_MOST_DOTS = 14000;
// By the share served, from none to all. Lightness alone tells the ends apart.
const EUA_SHADES = [
  [0.25, "#B2182B", "Under 25% served"],
  [0.75, "#EF8A62", "25–75%"],
  [1, "#F3D27A", "Most"],
  [Infinity, "#5B9BD5", "All"],
];

function euaBytes(text) {
  const plain = atob(text);
  const array = new Uint8Array(plain.length);
  for (let i = 0; i < plain.length; i++) array[i] = plain.charCodeAt(i);
  return array.buffer;
}

// To Web Mercator pixels at zoom 0, in pairs.
function euaProject(latLngs, unit) {
  const pixels = new Float64Array(latLngs.length);
  for (let i = 0; i < pixels.length; i += 2) {
    const sine = Math.sin((Math.max(-85, Math.min(85, latLngs[i] * unit)) * Math.PI) / 180);
    pixels[i] = 256 * (0.5 + (latLngs[i + 1] * unit) / 360);
    pixels[i + 1] = 256 * (0.5 - Math.log((1 + sine) / (1 - sine)) / (4 * Math.PI));
  }
  return pixels;
}

function euaCity(map, group, scene, { describe, select, tooltip }) {
  const { city, servers } = scene;
  const texts = (text) => new TextDecoder().decode(euaBytes(text)).split("\0");
  const server = new Int32Array(euaBytes(city.server));
  const count = city.count && new Int32Array(euaBytes(city.count));
  const meanCount = count && count.reduce((sum, each) => sum + each, 1e-9) / count.length;
  const places = euaProject(new Int32Array(euaBytes(city.at)), 1e-6);
  const sites = euaProject(servers.flatMap((each) => each.at), 1);
  const source = city.cells
    ? {
        places: euaProject(new Int32Array(euaBytes(city.cells.at)), 1e-6),
        count: new Int32Array(euaBytes(city.cells.count)),
        unserved: new Int32Array(euaBytes(city.cells.unserved)),
      }
    : { places, count, unserved: server.map((index, j) => (index < 0 ? (count?.[j] ?? 1) : 0)) };
  let about; // only hovering needs it

  const pane = map.getPane("city") ?? map.createPane("city");
  pane.style.zIndex = 340;
  const canvas = (map.eua.cityCanvas ??= L.DomUtil.create("canvas", "eua-city leaflet-zoom-hide", pane));
  const state = { close: false, dots: 0, focus: -1, draw };
  let scale, origin, cells, dots, hovered;

  const x = (array, i) => array[2 * i] * scale - origin.x;
  const y = (array, i) => array[2 * i + 1] * scale - origin.y;

  // Those in view, or whose link may cross it; null if they are too many or too small to tell apart.
  function visibleDots(size) {
    const found = [];
    let [length, linked] = [0, 0];
    for (let j = 0; j < server.length; j++) {
      const ax = x(places, j), ay = y(places, j);
      const bx = server[j] < 0 ? ax : x(sites, server[j]), by = server[j] < 0 ? ay : y(sites, server[j]);
      if ((ax < 0 && bx < 0) || (ay < 0 && by < 0) || (ax > size.x && bx > size.x) || (ay > size.y && by > size.y)) continue;
      if (found.push(j) > EUA_MOST_DOTS && map.getZoom() < 17) return null;
      if (server[j] >= 0) [length, linked] = [length + Math.hypot(ax - bx, ay - by), linked + 1];
    }
    return found.length < 1500 || length >= 16 * linked && linked || map.getZoom() >= 14 ? found : null;
  }

  function draw() {
    const size = map.getSize();
    const ratio = window.devicePixelRatio;
    scale = 2 ** map.getZoom();
    origin = map.getPixelBounds().min;
    Object.assign(canvas, { width: size.x * ratio, height: size.y * ratio });
    Object.assign(canvas.style, { width: `${size.x}px`, height: `${size.y}px` });
    L.DomUtil.setPosition(canvas, map.containerPointToLayerPoint([0, 0]));
    const context = canvas.getContext("2d");
    context.scale(ratio, ratio);
    dots = visibleDots(size);
    Object.assign(state, { close: Boolean(dots), dots: dots?.length ?? 0 });
    if (dots) drawDots(context);
    else drawCells(context, size);
  }

  const cellAt = (px, py) => {
    const [column, row] = [px + origin.x, py + origin.y].map((each) => Math.floor(each / EUA_CELL_PIXELS));
    return cells.get(column * 1e8 + row);
  };

  function drawCells(context, size) {
    cells = new Map();
    for (let j = 0; j < source.unserved.length; j++) {
      const px = x(source.places, j), py = y(source.places, j);
      if (px < -EUA_CELL_PIXELS || py < -EUA_CELL_PIXELS || px > size.x + EUA_CELL_PIXELS || py > size.y + EUA_CELL_PIXELS) continue;
      const column = Math.floor((px + origin.x) / EUA_CELL_PIXELS), row = Math.floor((py + origin.y) / EUA_CELL_PIXELS);
      let cell = cells.get(column * 1e8 + row);
      if (!cell) cells.set(column * 1e8 + row, (cell = { column, row, users: 0, unserved: 0 }));
      cell.users += source.count?.[j] ?? 1;
      cell.unserved += source.unserved[j];
    }
    const sizes = [...cells.values()].map((cell) => cell.users).sort((a, b) => a - b);
    const full = sizes[Math.floor(sizes.length * 0.9)] || 1;
    for (const { column, row, users, unserved } of cells.values()) {
      if (!users) continue;
      const side = (EUA_CELL_PIXELS - 1) * Math.max(0.35, Math.min(1, Math.sqrt(users / full)));
      const margin = (EUA_CELL_PIXELS - side) / 2;
      context.fillStyle = EUA_SHADES.find(([below]) => 1 - unserved / users < below)[1];
      context.fillRect(column * EUA_CELL_PIXELS - origin.x + margin, row * EUA_CELL_PIXELS - origin.y + margin, side, side);
    }
  }

  // One path a server: a single path for all of a colour is far slower to rasterise.
  function drawDots(context) {
    const usual = dots.length > 5000 ? 1.5 : dots.length > 1500 ? 2.1 : 3;
    const radius = (j) => (count ? Math.max(1, Math.min(30, 1.4 * usual * Math.sqrt(count[j] / meanCount))) : usual);
    const byServer = new Map();
    for (const j of dots) {
      const index = Math.max(server[j], -1);
      (byServer.get(index) ?? byServer.set(index, []).get(index)).push(j);
    }
    for (const links of [true, false]) {
      for (const [index, own] of byServer) {
        if (links && index < 0) continue;
        const strength = state.focus < 0 || index === state.focus ? 1 : 0.25;
        context.globalAlpha = strength * (links ? (dots.length > 5000 ? 0.3 : 0.55) : 0.9);
        context.strokeStyle = context.fillStyle = servers[index]?.colour ?? EUA_CLOUD;
        context.lineWidth = 1;
        context.beginPath();
        for (const j of own) {
          const px = x(places, j), py = y(places, j), r = radius(j);
          if (links) {
            context.moveTo(px, py);
            context.lineTo(x(sites, index), y(sites, index));
          } else if (index < 0) {
            for (const side of [-r, r]) {
              context.moveTo(px - r, py + side);
              context.lineTo(px + r, py - side);
            }
          } else if (r < 2) {
            context.fillRect(px - r, py - r, 2 * r, 2 * r);
          } else {
            context.moveTo(px + r, py);
            context.arc(px, py, r, 0, 2 * Math.PI);
          }
        }
        if (links || index < 0) context.stroke();
        else context.fill();
      }
    }
  }

  const people = (number) => `${number.toLocaleString("en")} user${number === 1 ? "" : "s"}`;

  function nearest({ x: px, y: py }) {
    let [best, least] = [-1, 7];
    for (const j of dots ?? []) {
      const away = Math.hypot(x(places, j) - px, y(places, j) - py);
      if (away < least) [best, least] = [j, away];
    }
    if (best < 0) return null;
    about ??= { id: texts(city.id), name: texts(city.name), length: new Float32Array(euaBytes(city.length)) };
    const length = about.length[best].toLocaleString("en", { maximumFractionDigits: city.unit === "m" ? 0 : 2 });
    const where =
      server[best] < 0
        ? `Cloud: ${city.reasons[-1 - server[best]] || "nobody is here"}`
        : `${length} ${city.unit} from server ${servers[server[best]].id}`;
    return { id: about.id[best], name: about.name[best], detail: count ? `${people(count[best])}. ${where}` : where };
  }

  const handlers = {
    mousemove({ containerPoint, latlng }) {
      if (map.eua.onPoint) return;
      const user = nearest(containerPoint);
      const cell = !dots && cellAt(containerPoint.x, containerPoint.y);
      const content = user
        ? describe(`User ${user.id}`, user)
        : cell?.users && describe(people(cell.users), {
            name: `${(cell.users - cell.unserved).toLocaleString("en")} served, ${cell.unserved.toLocaleString("en")} in the cloud`,
            detail: "Click to look closer",
          });
      if (content) tooltip.setLatLng(latlng).setContent(content).openOn(map);
      else if (hovered) tooltip.close();
      hovered = Boolean(content);
    },
    "mouseout movestart": () => tooltip.close(),
  };
  // Returns whether the click was on something.
  state.click = ({ containerPoint, latlng }) => {
    const user = nearest(containerPoint);
    const cell = !dots && cellAt(containerPoint.x, containerPoint.y);
    if (user) select("user", user.id);
    else if (cell) map.setView(latlng, map.getZoom() + 2.5, { animate: false });
    return Boolean(user || cell);
  };
  map.on(handlers);
  group.once("remove", () => {
    map.off(handlers);
    canvas.width = 0;
  });
  return state;
}
