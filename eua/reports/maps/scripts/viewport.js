// What part of the world a map shows, which is kept and shared, and how much of the window it takes.
/* exported euaKeepView, euaFitWindow */

function euaKeepView(map) {
  const container = map.getContainer();
  const [page, channel] = [map.eua.page, map.eua.channel("view")];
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
    const above = container.querySelector(".eua-tools:not([hidden])") ? 50 : 18;
    const below = 16 + map.eua.legend.offsetHeight;
    quietly(() => fitTo(JSON.parse(map.eua.bounds), 12, above, below));
  };

  map.eua.refit = () => map.eua.moved || showAll();
  map.eua.show = (corners) => {
    const bounds = JSON.stringify(corners);
    if (bounds === map.eua.bounds) return;
    Object.assign(map.eua, { bounds, moved: false });
    showAll();
    if (page?.euaView) follow(JSON.parse(page.euaView));
  };
  map.eua.goTo = (token, places) => {
    const memory = page ?? map.eua;
    if (memory.euaWentTo === token) return;
    memory.euaWentTo = token;
    fitTo(places, 60, 60, 60, { maxZoom: 17 });
  };
  map.on("move", () => {
    if (quiet || !map.eua.bounds) return;
    map.eua.moved = true;
    if (!channel) return;
    const view = { bounds: map.eua.bounds, centre: map.getCenter(), zoom: map.getZoom() };
    page.euaView = JSON.stringify(view);
    channel.postMessage(view);
  });
  if (channel) channel.onmessage = ({ data }) => follow(data);

  L.DomEvent.off(window, "resize", map._onResize, map);
  new ResizeObserver(() => {
    quietly(() => map.invalidateSize({ animate: false }));
    map.eua.refit();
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

function euaFitWindow(container) {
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
