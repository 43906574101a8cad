// Draws one result on a canvas. People's text reaches the page only through textContent.
/* global EUA_SHADES, euaAddHandles, euaCity, euaOfferTools */
/* exported euaDraw */

const EUA_CLOUD = "#E03131";

// Squares, diamonds and crosses for Leaflet's canvas, which has only circles.
const EuaShape = L.CircleMarker.extend({
  _updatePath() {
    if (!this._renderer._drawing || this._empty()) return;
    const context = this._renderer._ctx;
    const { x, y } = this._point;
    const r = this._radius;
    context.beginPath();
    if (this.options.shape.includes("square")) context.rect(x - r, y - r, 2 * r, 2 * r);
    if (this.options.shape === "diamond") {
      for (const [dx, dy] of [[0, -r], [r, 0], [0, r], [-r, 0]]) context.lineTo(x + dx, y + dy);
      context.closePath();
    }
    if (this.options.shape.includes("cross")) {
      for (const side of [-r, r]) {
        context.moveTo(x - r, y + side);
        context.lineTo(x + r, y - side);
      }
    }
    this._renderer._fillStroke(context, this);
  },
});

// A row of many people: the share that is left to the cloud is a red slice.
const EuaCrowd = L.CircleMarker.extend({
  _updatePath() {
    L.CircleMarker.prototype._updatePath.call(this);
    if (!this._renderer._drawing || this._empty() || !this.options.unserved) return;
    const context = this._renderer._ctx;
    const { x, y } = this._point;
    const top = -Math.PI / 2;
    context.beginPath();
    if (this.options.unserved < 1) context.moveTo(x, y);
    context.arc(x, y, this._radius, top, top + 2 * Math.PI * this.options.unserved);
    context.closePath();
    Object.assign(context, { globalAlpha: this.options.opacity, lineWidth: 1.4, strokeStyle: EUA_CLOUD });
    context.fillStyle = this.options.color;
    context.fill();
    context.stroke();
  },
});

function euaDraw(group, scene) {
  // streamlit-folium takes old layers off the map, but would keep them all in this list.
  if (window.feature_group) window.feature_group.length = 0;
  const start = () => euaShow(group._map, group, scene);
  if (group._map) start();
  else group.once("add", start);
}

function euaShow(map, group, scene) {
  const { servers, users, crowds, reach } = scene;
  const meanCount = crowds && crowds.count.reduce((sum, each) => sum + each, 1e-9) / crowds.count.length;
  const hired = servers.filter((server) => server.colour);
  const tooltip = (map.eua.tooltip ??= L.tooltip({ direction: "top", offset: [0, -8] }));
  let { selected, coverage } = scene;
  const city = (map.eua.city = scene.city && euaCity(map, group, scene, { describe, select, tooltip }));
  const afar = () => Boolean(city && !city.close);

  function describe(title, { name, detail }) {
    const box = document.createElement("div");
    for (const [tag, text] of [["b", title], ["div", name], ["div", detail]]) {
      if (text) box.appendChild(document.createElement(tag)).textContent = text;
    }
    return box;
  }

  function select(kind, id) {
    if (scene.highlightClicks) {
      selected = kind ? [kind, id] : null;
      paint();
    }
    tell(kind, id);
  }

  // Sent as streamlit-folium would send a click, but without its quarter of a second's wait.
  // Streamlit keeps only the latest message, so each carries the last few events again.
  function tell(kind, id, place) {
    const { lat, lng } = place?.wrap() ?? {};
    const event = { kind, id, lat, lng, token: `${Date.now()} ${Math.random()}` };
    const events = (map.eua.events = [...(map.eua.events ?? []).slice(-9), event]);
    window.Streamlit?.setComponentValue({ last_active_drawing: { events } });
  }

  // A click, on something or on nothing. Returns whether a tool took it.
  function edit(kind, id, place) {
    const { tool } = map.eua;
    if (tool === "site" || tool === "crowd") {
      tell(`add ${tool}`, "", place);
      map.eua.pick("inspect");
    } else if (tool === "off" && kind === "server") {
      tell("switch", id);
    }
    return tool !== "inspect";
  }

  function click(kind, id, place) {
    if (!edit(kind, id, place)) select(kind, id);
  }

  function addPoint(layer, kind, about) {
    layer.options.bubblingMouseEvents = false;
    layer.euaPoint = { kind, id: about.id };
    layer.on("click", ({ originalEvent }) => click(kind, about.id, map.mouseEventToLatLng(originalEvent)));
    layer.on("mouseover", () => {
      map.eua.onPoint = true;
      const noun = kind === "user" ? "User" : "Server";
      tooltip.setLatLng(layer.getLatLng()).setContent(describe(`${noun} ${about.id}`, about)).openOn(map);
      if (about.radius) map.eua.glow(about);
    });
    layer.on("mouseout", unhover);
    group.addLayer(layer);
    layer.removeEventParent(group);
  }

  function unhover() {
    map.eua.onPoint = false;
    tooltip.close();
    map.eua.glow(null);
  }

  function paint() {
    group.clearLayers();
    unhover();
    const [kind, id] = selected ?? [];
    const user = kind === "user" ? users.id.indexOf(id) : -1;
    const focus =
      kind === "server" ? servers.find((server) => server.id === id) : servers[users.server[user]];
    if (city) {
      city.focus = servers.indexOf(focus);
      city.draw();
    }
    painted = looks();
    drawLegend();
    const [ink, paper] = map.eua.dark ? ["#F1F4F7", "#1A212A"] : ["#1B2733", "#FFFFFF"];
    const grey = map.eua.dark ? "#8793A1" : "#7B8794";
    const size = symbolSize();
    const strength = (server) => ((focus || user >= 0) && server !== focus ? 0.25 : 1);
    const decoration = { interactive: false, fill: false };

    for (const server of { none: [], hired, all: servers }[reach || afar() ? "none" : coverage]) {
      const style = server.colour
        ? { color: server.colour, weight: 1.4, opacity: hired.length > 60 ? 0.4 : 0.6 }
        : { color: grey, weight: 1, opacity: 0.55, dashArray: "3 4" };
      style.opacity *= strength(server);
      L.circle(server.at, { ...decoration, ...style, radius: server.radius }).addTo(group);
    }
    const reachable = new Set(kind === "server" ? reach?.[servers.indexOf(focus)] : []);
    if (reachable.size) {
      const lines = [...reachable].map((j) => [focus.at, users.at[j]]);
      const opacity = Math.max(0.3, Math.min(0.9, 20 / lines.length));
      const style = { color: focus.colour ?? grey, weight: 1, opacity, dashArray: "2 4" };
      L.polyline(lines, { ...decoration, ...style }).addTo(group);
    } else if (focus && !reach) {
      const style = { color: focus.colour ?? grey, weight: 2, fill: true, fillOpacity: 0.14 };
      L.circle(focus.at, { ...decoration, ...style, radius: focus.radius }).addTo(group);
    }

    const links = new Map(hired.map((server) => [server, []]));
    users.server.forEach((index, j) => {
      const server = servers[index];
      if (server && !users.moved[j]) links.get(server).push([server.at, users.at[j]]);
    });
    for (const [j, index] of crowds?.splits ?? []) {
      links.get(servers[index]).push([servers[index].at, users.at[j]]);
    }
    for (const [server, lines] of links) {
      const [weight, opacity] = server === focus ? [2, 0.9] : [1.4 * Math.max(size, 0.7), 0.8 * strength(server)];
      L.polyline(lines, { ...decoration, color: server.colour, weight, opacity }).addTo(group);
    }

    const anyMoved = users.moved.includes(1);
    users.at.forEach((at, j) => {
      const server = servers[users.server[j]];
      const marked = j === user || users.moved[j];
      const shown = marked || reachable.has(j) ? 1 : Math.min(strength(server ?? null), anyMoved ? 0.55 : 1);
      const common = { opacity: shown, fillOpacity: shown };
      if (server && marked) {
        L.polyline([server.at, at], { ...decoration, color: ink, weight: 1.6 }).addTo(group);
      }
      if ((!server || crowds) && marked) {
        L.circleMarker(at, { ...decoration, radius: 8, color: ink, weight: 2 }).addTo(group);
      }
      const radius = marked ? 4 + 1.5 * size : server && server === focus ? 4.8 * size : 3.4 * size;
      const layer = crowds
        ? new EuaCrowd(at, {
            opacity: shown,
            fillOpacity: 0.85 * shown,
            radius: Math.max(1, Math.min(40, 5 * size * Math.sqrt(crowds.count[j] / meanCount))),
            fillColor: server?.colour ?? grey,
            color: paper,
            weight: 0.7,
            unserved: crowds.unserved[j] / crowds.count[j],
          })
        : server
        ? L.circleMarker(at, {
            ...common,
            radius,
            fillColor: server.colour,
            color: marked ? ink : paper,
            weight: marked ? 2 : 0.7 * size,
          })
        : new EuaShape(at, {
            ...common,
            shape: "cross",
            radius: 3 * size,
            color: EUA_CLOUD,
            weight: 1.8 * size,
            fill: false,
          });
      addPoint(layer, "user", { id: users.id[j], name: users.name[j], detail: users.detail[j] });
    });
    for (const j of users.must) {
      const style = { shape: "diamond", radius: 3 + 6 * size, color: ink, weight: 1.6, lineJoin: "miter" };
      const opacity = strength(servers[users.server[j]] ?? null);
      new EuaShape(users.at[j], { ...decoration, ...style, opacity }).addTo(group);
    }

    for (const server of [...servers.filter((each) => !each.colour), ...hired]) {
      const shown = Math.max(strength(server), 0.4);
      const style = server.colour
        ? { radius: 6.5 * size, fillColor: server.colour, color: ink, weight: 1.6 * size }
        : { radius: 3.2 * size, fillColor: paper, color: grey, weight: 1.2 * size };
      if (server.spare) Object.assign(style, { fillColor: paper, color: server.colour, weight: 3.5 * size });
      if (afar()) Object.assign(style, { radius: 1.3, weight: 0, fillColor: ink });
      if (afar() && !server.colour && server !== focus) continue;
      if (server === focus) Object.assign(style, { radius: 2 + 6.5 * size, weight: 2.5, color: ink });
      const common = { shape: "square", opacity: shown, fillOpacity: shown, lineJoin: "miter" };
      addPoint(new EuaShape(server.at, { ...common, ...style }), "server", server);
      if (server.paid && !afar()) {
        const frame = { shape: "square", radius: style.radius + 3.5, color: ink, weight: 1.6 };
        new EuaShape(server.at, { ...decoration, ...frame, opacity: shown, lineJoin: "miter" }).addTo(group);
      }
      if (server.ring) {
        L.circleMarker(server.at, { ...decoration, radius: 14, color: ink, weight: 2.5 })
          .addTo(group);
      }
      if (server.label) label(server);
    }
    for (const at of scene.dropped) {
      const style = { shape: "square", radius: 7, color: ink, weight: 2, dashArray: "3 3" };
      new EuaShape(at, { ...decoration, ...style, lineCap: "butt" }).addTo(group);
    }
    for (const server of scene.off) {
      const style = { radius: 7.5, color: ink, weight: 2, fillColor: paper, fillOpacity: 1 };
      addPoint(new EuaShape(server.at, { ...style, shape: "square cross" }), "server", server);
    }
  }

  function label(server) {
    const html = document.createElement("span");
    html.textContent = server.label;
    const icon = L.divIcon({ html, className: "eua-badge", iconSize: [0, 0] });
    L.marker(server.at, { icon, interactive: false, keyboard: false }).addTo(group);
  }

  // Smaller symbols where many share the screen, so that they do not hide one another.
  function symbolSize() {
    if (city) return city.close && city.dots < 5000 ? 0.8 : 0.6;
    const [low, high] = scene.bounds.map((corner) => map.project(corner));
    const area = Math.abs((high.x - low.x) * (high.y - low.y));
    const spacing = Math.sqrt(area / (users.at.length + 6 * hired.length + 1));
    if (spacing > 70) return 1.4;
    return Math.round(Math.max(0.45, Math.min(1, spacing / 19)) * 10) / 10;
  }

  function drawLegend() {
    const cloud = users.server.filter((index) => index < 0).length;
    const must = ["must", city ? "Must be served, and is not" : "Must be served", users.must.length];
    const entries = afar() ? [["mark", "Hired server", true], must] : [
      ["hired", "Hired server", true],
      ["idle", "Idle server", true],
      ["spare", "Spare server", servers.some((server) => server.spare)],
      ["paid", "Already paid for", servers.some((server) => server.paid)],
      ["user", crowds ? "Users, by area" : "User and link", true],
      crowds && !city ? ["slice", "Share in the cloud", true] : ["cloud", "Cloud user", true],
      must,
      ["off", "Switched off", scene.off.length],
      ["dropped", "Dropped", scene.dropped.length],
      ["added", "Added", scene.handles.length],
      ["moved", "Moved", users.moved.includes(1)],
      ["ring", scene.ringLegend, servers.some((server) => server.ring)],
    ];
    const container = map.getContainer();
    const legend = (map.eua.legend ??= L.DomUtil.create("div", "eua-legend", container));
    legend.replaceChildren();
    for (const [key, label] of entries.filter((entry) => entry[2])) {
      const entry = L.DomUtil.create("span", "", legend);
      L.DomUtil.create("i", `eua-key-${key}`, entry);
      entry.append(label);
    }
    for (const [, colour, label] of afar() ? EUA_SHADES : []) {
      const entry = L.DomUtil.create("span", "", legend);
      L.DomUtil.create("i", "", entry).style.background = colour;
      entry.append(label);
    }
    if (afar()) L.DomUtil.create("span", "", legend).textContent = "Larger cells hold more users";
    if (scene.notice) L.DomUtil.create("em", "", legend).textContent = scene.notice;
    const served = users.at.length - cloud;
    container.ariaLabel = city
      ? `Map: a city's users on ${hired.length} servers`
      : `Map: ${served} users on ${hired.length} servers, ${cloud} in the cloud`;
  }

  let painted;
  const looks = () => `${symbolSize()} ${afar()}`;
  const handlers = {
    click(event) {
      if (edit(null, null, event.latlng) || city?.click(event)) return;
      if (selected && scene.highlightClicks) select(null, null);
    },
    moveend() {
      city?.draw();
      if (painted !== looks()) paint();
    },
  };
  euaOfferTools(map, scene.tools);
  const drop = ({ kind, id }, place) => tell(`move ${kind}`, id, place);
  const handles = euaAddHandles(map, scene.handles, { click, drop, describe });
  drawLegend();
  map.eua.offerCoverage(reach ? null : coverage, (choice) => {
    coverage = choice;
    paint();
    tell("coverage", choice);
  });
  map.eua.show(scene.bounds);
  if (scene.goTo) map.eua.goTo(...scene.goTo);
  map.eua.repaint = paint;
  map.eua.scene = scene;
  map.eua.repaint();
  map.on(handlers);
  group.once("remove", () => {
    map.off(handlers);
    for (const each of handles) each.remove();
  });
}
