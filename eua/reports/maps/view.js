// The base map: its theme, its street grid, and a view that is kept and shared.
/* exported euaSetUp */

function euaSetUp(map, { streets, link, fit, tiles }) {
  const container = map.getContainer();
  container.classList.add("eua-map");
  map.attributionControl.setPrefix(false);

  // A page opened from a file sends no Referer, which OpenStreetMap's tile policy requires.
  if (tiles && /^https?:/.test(window.origin)) {
    const options = { attribution: tiles.attribution, maxZoom: 19, referrerPolicy: "origin" };
    L.tileLayer(tiles.url, options).addTo(map);
  }

  map.eua = { bounds: null, moved: false, repaint() {} };
  // Leaflet focuses the map at a click, which would scroll the page from under the pointer.
  container.focus = () => HTMLElement.prototype.focus.call(container, { preventScroll: true });
  if (fit) fitWindow();
  followTheme();
  addCoverageControl();
  L.control.scale({ imperial: false, position: "topright" }).addTo(map);
  const shared = link ? sharedState() : null;
  drawStreets();
  keepView();
  // streamlit-folium drops a layer that arrives while scripts are loading; this has it sent again.
  window.Streamlit?.setComponentReady();

  function fitWindow() {
    const frame = window.frameElement; // null when embedded in another site's page
    const page = frame?.closest("[data-testid=stMain]");
    if (!page) return;
    const [MARGIN, LEAST, PHONE] = [10, 280, 640];
    container.classList.add("eua-fitted");
    const resize = () => {
      const top = frame.getBoundingClientRect().top + page.scrollTop;
      const { innerWidth, innerHeight } = window.parent;
      const room = innerWidth > PHONE ? innerHeight - top - MARGIN : Math.max(innerWidth, 0.6 * innerHeight);
      frame.style.setProperty("height", `${Math.floor(Math.max(room, LEAST))}px`, "important");
    };
    // Whatever stands above the map may change its height, and so the page's or a block's.
    const sizes = new window.parent.ResizeObserver(resize);
    const watch = () => {
      sizes.disconnect();
      for (const each of [page, ...page.querySelectorAll("[data-testid=stVerticalBlock]")]) sizes.observe(each);
    };
    watch();
    window.addEventListener("message", watch);
    window.addEventListener("pagehide", () => sizes.disconnect());
  }

  function followTheme() {
    // Streamlit puts its colours in CSS variables, and sends a message when they may have changed.
    const apply = () => {
      const [red, green, blue] = getComputedStyle(container).color.match(/[\d.]+/g).map(Number);
      const dark = red + green + blue > 384;
      if (dark === map.eua.dark) return;
      map.eua.dark = dark;
      container.classList.toggle("eua-dark", dark);
      map.eua.repaint();
    };
    apply();
    window.addEventListener("message", () => setTimeout(apply));
    matchMedia("(prefers-color-scheme: dark)").addEventListener("change", apply);
  }

  function addCoverageControl() {
    const box = L.DomUtil.create("div", "eua-choices");
    L.DomUtil.create("i", "eua-key-coverage", box);
    box.append("Coverage");
    Object.assign(box, { role: "group", ariaLabel: "Coverage" });
    L.DomEvent.disableClickPropagation(box);
    Object.assign(L.control({ position: "topleft" }), { onAdd: () => box }).addTo(map);
    const buttons = ["None", "Hired", "All"].map((textContent) =>
      Object.assign(L.DomUtil.create("button", "", box), { textContent }),
    );
    map.eua.offerCoverage = (current, choose) => {
      box.style.display = current ? "" : "none"; // a table of links has no circles
      for (const button of buttons) {
        const choice = button.textContent.toLowerCase();
        button.ariaPressed = choice === current;
        button.onclick = () => {
          map.eua.offerCoverage(choice, choose);
          choose(choice);
        };
      }
    };

    // In a pane of its own, so that hovering does not repaint the canvas.
    map.createPane("glow").style.zIndex = 350;
    const style = { renderer: L.svg({ pane: "glow" }), interactive: false, fillOpacity: 0.16 };
    let circle;
    map.eua.glow = (server) => {
      circle?.remove();
      const color = server?.colour ?? "#7B8794";
      circle = server && L.circle(server.at, { ...style, color, radius: server.radius }).addTo(map);
    };
  }

  // Beneath the tiles, so it is the basemap whenever they do not arrive.
  function drawStreets() {
    map.createPane("streets").style.zIndex = 150;
    const renderer = L.svg({ pane: "streets" });
    for (const ends of Object.values(streets)) {
      const style = { renderer, className: "eua-street", weight: 5, interactive: false };
      L.polyline(ends, style).addTo(map);
    }
    const names = Object.entries(streets).map(([name, ends]) => {
      const [from, to] = ends.map((end) => map.project(end, 18));
      const along = to.subtract(from).divideBy(from.distanceTo(to));
      const label = document.createElement("span");
      label.textContent = name;
      const icon = L.divIcon({ html: label, className: "eua-street-name", iconSize: [0, 0] });
      const options = { icon, pane: "streets", interactive: false, keyboard: false };
      return { ends, along, label, marker: L.marker(ends[0], options).addTo(map) };
    });
    // Each name goes past whichever end of its street has room for it.
    map.on("moveend resize", () => {
      container.classList.toggle("eua-no-streets", map.getZoom() < 12.5);
      const room = L.bounds([6, 6], map.getSize().subtract([6, 40]));
      for (const { ends, along, label, marker } of names) {
        const reach = 12 + 5.6 * label.textContent.length;
        const end = [-reach, reach].findIndex((length, index) =>
          room.contains(map.latLngToContainerPoint(ends[index]).add(along.multiplyBy(length))),
        );
        label.hidden = end < 0 || map.getZoom() < 14.2;
        marker.setLatLng(ends[Math.max(end, 0)]);
        const shift = end ? "9px" : "calc(-100% - 9px)";
        const angle = Math.atan2(along.y, along.x);
        label.style.transform = `rotate(${angle}rad) translate(${shift}, -50%)`;
      }
    });
  }

  // Held by the page round the maps, so the view also survives a change of page.
  function sharedState() {
    try {
      const page = window.parent.document.documentElement.dataset;
      page.euaTab ??= String(Math.random());
      return { page, channel: new BroadcastChannel(link + page.euaTab) };
    } catch {
      return null; // embedded in another site's page
    }
  }

  function keepView() {
    let quiet = false;
    const quietly = (change) => {
      quiet = true;
      change();
      quiet = false;
    };
    const follow = ({ bounds, centre, zoom }) => {
      if (bounds !== map.eua.bounds) return;
      map.eua.moved = true;
      quietly(() => map.setView(centre, zoom, { animate: false }));
    };
    // Margins that leave no room would give a zoom of NaN, from which Leaflet never recovers.
    const fitTo = (places, side, above, below, more) => {
      const { x, y } = map.getSize();
      const margin = (upright) => [Math.min(side, x / 3), Math.min(upright, y / 3)];
      const margins = { paddingTopLeft: margin(above), paddingBottomRight: margin(below) };
      map.fitBounds(places, { ...margins, animate: false, ...more });
    };
    const showAll = () => {
      if (!map.eua.bounds || !container.clientWidth) return;
      const above = map.eua.strip?.hidden === false ? 52 : 18;
      const below = 22 + map.eua.legend.offsetHeight;
      quietly(() => fitTo(JSON.parse(map.eua.bounds), 18, above, below));
    };

    map.eua.show = (corners) => {
      const bounds = JSON.stringify(corners);
      if (bounds === map.eua.bounds) return;
      Object.assign(map.eua, { bounds, moved: false });
      showAll();
      if (shared?.page.euaView) follow(JSON.parse(shared.page.euaView));
    };
    map.eua.goTo = (token, places) => {
      const memory = shared?.page ?? map.eua;
      if (memory.euaWentTo === token) return;
      memory.euaWentTo = token;
      fitTo(places, 60, 60, 60, { maxZoom: 17 });
    };
    map.on("move", () => {
      if (quiet || !map.eua.bounds) return;
      map.eua.moved = true;
      if (!shared) return;
      const view = { bounds: map.eua.bounds, centre: map.getCenter(), zoom: map.getZoom() };
      shared.page.euaView = JSON.stringify(view);
      shared.channel.postMessage(view);
    });
    if (shared) shared.channel.onmessage = ({ data }) => follow(data);

    L.DomEvent.off(window, "resize", map._onResize, map);
    new ResizeObserver(() => {
      quietly(() => map.invalidateSize({ animate: false }));
      if (!map.eua.moved) showAll();
    }).observe(container);

    const button = L.control({ position: "topleft" });
    button.onAdd = () => {
      const bar = L.DomUtil.create("div", "leaflet-bar");
      const reset = L.DomUtil.create("a", "eua-fit", bar);
      Object.assign(reset, { href: "#", title: "Show everything", role: "button" });
      reset.ariaLabel = reset.title;
      L.DomEvent.disableClickPropagation(bar).on(reset, "click", (event) => {
        event.preventDefault();
        showAll();
        map.fire("move");
      });
      return bar;
    };
    button.addTo(map);
  }
}
