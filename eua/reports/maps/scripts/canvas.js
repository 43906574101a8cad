// The canvas that lies over a map, and the way from the map's plane to its pixels.
/* global euaPaint */
/* exported euaCanvas, euaScreen */

// Returns a function that paints what `describe(screen)` returns. Leaflet calls it too, after a pan or a zoom.
function euaCanvas(map, describe) {
  const Canvas = L.Canvas.extend({
    _draw() {
      if (this._bounds) euaPaint(this._ctx, map.eua.look, this.describe(euaScreen(map, this._bounds)));
    },
  });
  // One canvas serves every scene of a map, so that a new scene never shows a blank frame.
  const canvas = (map.eua.canvas ??= new Canvas({ padding: 0.1 }));
  canvas.describe = describe;
  if (!map.hasLayer(canvas)) {
    canvas.addTo(map);
    canvas._container.style.pointerEvents = "none";
  }
  return () => canvas._redraw();
}

// `x` and `y` take an array from `euaProject` and a place in it.
function euaScreen(map, { min, max }) {
  const [scale, origin] = [2 ** map.getZoom(), map.getPixelOrigin()];
  const EQUATOR_METRES = 40075017;
  return {
    area: (max.x - min.x) * (max.y - min.y),
    origin,
    x: (places, i) => places[2 * i] * scale - origin.x,
    y: (places, i) => places[2 * i + 1] * scale - origin.y,
    // Whether anything within `margin` of the line from a to b may be in view.
    mayShow: (ax, ay, bx = ax, by = ay, margin = 20) =>
      Math.max(ax, bx) > min.x - margin && Math.min(ax, bx) < max.x + margin &&
      Math.max(ay, by) > min.y - margin && Math.min(ay, by) < max.y + margin,
    pixels: (metres, latitude) => (metres * 256 * scale) / (EQUATOR_METRES * Math.cos((latitude * Math.PI) / 180)),
  };
}
