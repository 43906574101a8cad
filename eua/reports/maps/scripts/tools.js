// The strip that picks what a click does, and handles for dragging what was added.
/* exported euaOfferTools, euaAddHandles */

const EUA_TOOLS = {
  inspect: ["Inspect", ""],
  site: ["Add site", "Click where the new site should stand"],
  crowd: ["Add crowd", "Click where the crowd gathers"],
  off: ["Switch off", "Click a server to switch it off, or on again"],
};

// The chosen tool is `map.eua.tool`, which outlives each drawing.
function euaOfferTools(map, offered) {
  const container = map.getContainer();
  const strip = (map.eua.strip ??= L.DomUtil.create("div", "eua-choices eua-tools", container));
  const hint = (map.eua.hint ??= L.DomUtil.create("div", "eua-hint", container));
  map.eua.pick = (tool) => {
    map.eua.tool = tool;
    container.dataset.tool = tool;
    hint.textContent = EUA_TOOLS[tool][1];
    for (const button of strip.children) button.ariaPressed = button.value === tool;
  };
  if (strip.dataset.offered !== String(offered)) {
    Object.assign(strip, { role: "group", ariaLabel: "What a click does", hidden: !offered.length });
    strip.dataset.offered = offered;
    strip.replaceChildren(
      ...["inspect", ...offered].map((value) =>
        Object.assign(document.createElement("button"), {
          value,
          textContent: EUA_TOOLS[value][0],
          onclick: () => map.eua.pick(value),
        }),
      ),
    );
    L.DomEvent.disableClickPropagation(strip);
    document.onkeydown = ({ key }) => key === "Escape" && map.eua.pick("inspect");
    map.eua.pick("inspect");
  }
}

// Returns the markers, which stay as they are while the canvas beneath is repainted.
function euaAddHandles(map, handles, { click, drop, describe }) {
  return handles.map((handle) => {
    const icon = L.divIcon({ className: `eua-handle eua-handle-${handle.kind}`, iconSize: [26, 26] });
    const marker = L.marker(handle.at, { icon, draggable: true, alt: handle.title }).addTo(map);
    marker.getElement().ariaLabel = handle.title;
    const about = describe(handle.title, "Drag to move it, or click to resize it");
    marker.bindTooltip(about, { direction: "top", offset: [0, -12] });
    marker.on("click", ({ latlng }) => click(handle.kind, handle.id, latlng));
    marker.on("dragend", () => drop(handle, marker.getLatLng()));
    return marker;
  });
}
