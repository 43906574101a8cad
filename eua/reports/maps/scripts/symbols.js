// Draws the symbols of `symbols.py`. The map and its legend both come through here.
/* exported euaSymbols */

// `look` holds the table of symbols and the theme's colours.
function euaSymbols(context, look) {
  const SMALLEST_ROUND = 2; // a smaller circle looks like a square, which is far quicker to fill

  function trace(shape, x, y, r) {
    if (shape.includes("square") || (shape === "circle" && r < SMALLEST_ROUND)) {
      context.rect(x - r, y - r, 2 * r, 2 * r);
    } else if (shape === "circle") {
      context.moveTo(x + r, y);
      context.arc(x, y, r, 0, 2 * Math.PI);
    } else if (shape === "diamond") {
      context.moveTo(x, y - r);
      for (const [dx, dy] of [[r, 0], [0, r], [-r, 0]]) context.lineTo(x + dx, y + dy);
      context.closePath();
    }
    for (const side of shape.includes("cross") ? [-r, r] : []) {
      context.moveTo(x - r, y + side);
      context.lineTo(x + r, y - side);
    }
  }

  // A share of a circle, clockwise from the top.
  function traceSlice(x, y, r, share) {
    context.moveTo(x, share < 1 ? y : y - r);
    context.arc(x, y, r, -Math.PI / 2, (2 * share - 0.5) * Math.PI);
    context.closePath();
  }

  // Draws one symbol at each point, in one path. A point may have a `scale`, and a `share` of a circle.
  return function draw(name, points, { colour, opacity = 1, size = 1, load = 1 } = {}) {
    const symbol = look.symbols[name];
    const shrunk = symbol.shrinks ? size : 1;
    const radiusOf = (point) => Math.max(symbol.radius * shrunk * (point.scale ?? 1), 1);
    const named = (each) => (each === "own" ? colour : look.colours[each]);
    const traceAll = () => {
      context.beginPath();
      for (const point of points) {
        if (name === "slice") traceSlice(point.x, point.y, radiusOf(point), point.share ?? 1);
        else trace(symbol.shape, point.x, point.y, radiusOf(point));
      }
    };
    context.globalAlpha = opacity;
    traceAll();
    if (symbol.fill) {
      context.fillStyle = named(symbol.is_gauge ? "paper" : symbol.fill);
      context.fill();
    }
    for (const point of symbol.is_gauge && load > 0 ? points : []) {
      const r = radiusOf(point);
      context.fillStyle = colour;
      context.fillRect(point.x - r, point.y + r - 2 * r * load, 2 * r, 2 * r * load);
    }
    const width = symbol.width * shrunk;
    if (symbol.outline && width > 0.45) {
      Object.assign(context, { strokeStyle: named(symbol.outline), lineWidth: width, lineJoin: "miter" });
      context.setLineDash(symbol.dashed ? [3, 3] : []);
      context.stroke();
    }
  };
}
