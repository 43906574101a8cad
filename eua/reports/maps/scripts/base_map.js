// The base map: its tiles, its theme, its controls, and its line to the dashboard.
/* global euaDrawStreets, euaFitWindow, euaKeepView */
/* exported euaSetUp */

function euaSetUp(map, { streets, syncGroup, fit, tiles, themes, ...tables }) {
  const container = map.getContainer();
  container.classList.add("eua-map");
  map.attributionControl.setPrefix(false);
  if (tiles && (!tiles.needsReferer || /^https?:/.test(window.origin))) {
    L.tileLayer(tiles.url, { attribution: tiles.credit, maxZoom: 19, referrerPolicy: "origin" }).addTo(map);
  }

  const page = syncGroup ? sharedState() : null;
  const channel = (topic) => page && new BroadcastChannel(`${syncGroup} ${topic} ${page.euaTab}`);
  // What outlives a scene is kept in `map.eua`. Each script sets its own part:
  //   base_map.js  look, dark, page, channel(), tell(), offerCoverage(), glow()
  //   viewport.js  bounds, moved, show(), refit(), goTo()
  //   tools.js     tool, pick(), strip, hint
  //   canvas.js, legend.js and replay.js  canvas, legend and replay
  //   plan.js or timeline.js  repaint(), and `drawn` and `scene`, which say what is on the map
  map.eua = { bounds: null, moved: false, page, channel, tell, repaint() {} };
  // Leaflet focuses the map at a click, which would scroll the page from under the pointer.
  container.focus = () => HTMLElement.prototype.focus.call(container, { preventScroll: true });
  if (fit) euaFitWindow(container);
  followTheme();
  addCoverageControl();
  L.control.scale({ imperial: false, position: "topright" }).addTo(map);
  euaDrawStreets(map, streets);
  euaKeepView(map);
  if (window.parent !== window && matchMedia("(pointer: coarse)").matches) leaveSwipesToThePage();
  if (page) tellTheViewForPictures();
  // streamlit-folium drops a layer that arrives while scripts are loading; this has it sent again.
  window.Streamlit?.setComponentReady();

  // Sent as streamlit-folium would send a click, but without its quarter of a second's wait.
  // Streamlit keeps only the latest message, so each carries the last few events again.
  function tell(kind, id, more) {
    const event = { kind, id, ...more, token: `${Date.now()} ${Math.random()}` };
    const events = (map.eua.events = [...(map.eua.events ?? []).slice(-9), event]);
    window.Streamlit?.setComponentValue({ last_active_drawing: { events } });
  }

  // Telling of every pan would run the page again, so it is told only when a picture may be wanted.
  function tellTheViewForPictures() {
    const onClick = ({ target }) => {
      if (!target.closest?.(".st-key-picture")) return;
      const edges = map.getBounds().toBBoxString().split(",").map(Number);
      tell("view", "", { edges: map.eua.moved ? edges : null });
    };
    window.parent.document.addEventListener("click", onClick, true);
    window.addEventListener("pagehide", () => window.parent.document.removeEventListener("click", onClick, true));
  }

  // One finger then scrolls the page, and two move the map.
  function leaveSwipesToThePage() {
    map.dragging.disable();
    const hint = L.DomUtil.create("div", "eua-hint", container);
    const say = (words) => (hint.textContent = words);
    container.addEventListener("touchmove", ({ touches }) => say(touches.length === 1 ? "Use two fingers to move the map" : ""), { passive: true });
    for (const end of ["touchend", "touchcancel"]) container.addEventListener(end, () => say(""));
  }

  function followTheme() {
    // Streamlit puts its colours in CSS variables, and sends a message when they may have changed.
    const apply = () => {
      const [red, green, blue] = getComputedStyle(container).color.match(/[\d.]+/g).map(Number);
      const dark = red + green + blue > 384;
      if (dark === map.eua.dark) return;
      const colours = themes[dark ? "dark" : "light"];
      Object.assign(map.eua, { dark, look: { ...tables, colours } });
      container.classList.toggle("eua-dark", dark);
      for (const name of ["ground", "street", "muted"]) container.style.setProperty(`--${name}`, colours[name]);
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
    map.createPane("glow").style.zIndex = 410;
    const style = { renderer: L.svg({ pane: "glow" }), interactive: false, fillOpacity: 0.16 };
    let circle;
    map.eua.glow = (server) => {
      circle?.remove();
      const color = server?.colour ?? map.eua.look.colours.grey;
      circle = server && L.circle(server.at, { ...style, color, radius: server.radius }).addTo(map);
    };
  }

  // Held by the page round the maps, so the view also survives a change of page.
  function sharedState() {
    try {
      const state = window.parent.document.documentElement.dataset;
      state.euaTab ??= String(Math.random());
      return state;
    } catch {
      return null; // embedded in another site's page
    }
  }
}
