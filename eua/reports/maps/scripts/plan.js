// Shows one result on a map, and answers the pointer. People's text reaches the page only as text.
/* global euaAddHandles, euaCanvas, euaDrawingsOf, euaOfferTools, euaReplay, euaShowLegend, euaThingAt, euaWordsFor */
/* exported euaDraw */

function euaDraw(group, scene) {
  // streamlit-folium takes old layers off the map, but would keep them all in this list.
  if (window.feature_group) window.feature_group.length = 0;
  const start = () => euaShow(group._map, group, scene);
  if (group._map) start();
  else group.once("add", start);
}

function euaShow(map, group, scene) {
  const { eua } = map;
  const container = map.getContainer();
  const tooltip = (eua.tooltip ??= L.tooltip({ direction: "top", offset: [0, -8] }));
  const drawingOf = euaDrawingsOf(scene);
  const state = { selected: scene.selected, coverage: scene.coverage, moment: null };
  let hovered;

  function showLegend(isDistant) {
    const chooser = { choices: scene.colourChoices, chosen: scene.colourBy, choose: (choice) => eua.tell("colour", choice) };
    const colours = scene.users.colour ? ` Zoom in to see the colours by ${scene.colourBy}.` : "";
    if (isDistant) euaShowLegend(map, scene.distantLegend, [`Larger cells hold more users.${colours}`, scene.notice]);
    else euaShowLegend(map, scene.legend, [scene.notice], chooser);
  }

  function describe(...lines) {
    const box = document.createElement("div");
    lines.forEach((text, index) => {
      if (text) box.appendChild(document.createElement(index ? "div" : "b")).textContent = text;
    });
    return box;
  }

  function hover(thing) {
    if (thing?.item === hovered) return;
    hovered = thing?.item;
    container.classList.toggle("eua-pointing", Boolean(thing));
    eua.glow(thing?.kind === "server" && !scene.reach && thing.item.about.radius ? thing.item.about : null);
    if (thing) tooltip.setLatLng(map.layerPointToLatLng(thing.item)).setContent(describe(...euaWordsFor(scene, thing))).openOn(map);
    else tooltip.close();
  }

  // A click on something, or with no `kind` on nothing.
  function click(kind, id, place) {
    if (eua.tool === "site" || eua.tool === "crowd") {
      eua.tell(`add ${eua.tool}`, "", place.wrap());
      eua.pick("inspect");
    } else if (eua.tool === "off") {
      if (kind === "server") eua.tell("switch", id);
    } else if (kind === "cell") {
      map.setView(place, map.getZoom() + 2.5, { animate: false });
    } else if (kind || state.selected) {
      if (scene.highlightClicks) change({ selected: kind ? [kind, id] : null });
      eua.tell(kind, id);
    }
  }

  function change(values) {
    Object.assign(state, values);
    hover(null);
    eua.repaint();
  }

  const thingAt = (event) => euaThingAt(eua.drawn, eua.look, event.layerPoint);
  const handlers = {
    click(event) {
      const { kind = null, item } = thingAt(event) ?? {};
      click(kind, item?.about?.id ?? scene.users.id[item?.row] ?? null, event.latlng);
    },
    mousemove: (event) => hover(event.originalEvent.target.closest(".leaflet-control, .eua-choices, .eua-handle") ? null : thingAt(event)),
    "mouseout movestart": () => hover(null),
  };

  for (const { at, badge } of scene.servers.filter((each) => each.badge)) {
    const html = Object.assign(document.createElement("span"), { textContent: badge });
    const icon = L.divIcon({ html, className: "eua-badge", iconSize: [0, 0] });
    L.marker(at, { icon, interactive: false, keyboard: false }).addTo(group);
  }
  euaOfferTools(map, scene.tools);
  const drop = ({ kind, id }, place) => eua.tell(`move ${kind}`, id, place.wrap());
  const handles = euaAddHandles(map, scene.tools.length ? scene.handles : [], { click, drop, describe });
  eua.offerCoverage(scene.reach ? null : state.coverage, (coverage) => {
    change({ coverage });
    eua.tell("coverage", coverage);
  });
  container.ariaLabel = scene.description;
  eua.repaint = euaCanvas(map, (screen) => {
    eua.drawn = drawingOf(screen, { ...state, look: eua.look });
    showLegend(eua.drawn.isDistant);
    return eua.drawn;
  });
  const removeReplay = scene.replay && euaReplay(map, scene, (moment) => change({ moment }));
  eua.repaint(); // for the legend, which the view must leave room for
  eua.show(scene.bounds);
  if (scene.goTo) eua.goTo(...scene.goTo);
  eua.scene = scene;
  map.on(handlers);
  group.once("remove", () => {
    hover(null);
    map.off(handlers);
    removeReplay?.();
    for (const each of handles) each.remove();
  });
}
