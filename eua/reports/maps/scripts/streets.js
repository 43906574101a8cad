// Melbourne's street grid. It lies beneath the tiles, so it is the basemap whenever they do not arrive.
/* exported euaDrawStreets */

function euaDrawStreets(map, streets) {
  const container = map.getContainer();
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
