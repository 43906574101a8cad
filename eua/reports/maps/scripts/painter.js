// The one painter: a plan, a city, a replay and a timeline are all drawn by it, from the back to the front.
/* global euaSymbols */
/* exported euaPaint */

// Everything in the `drawing` is in the canvas's pixels, and any list may be left out.
//   circles: { x, y, radius, colour, opacity, width, dashed, filled }
//   cells:   { x, y, scale, colour }
//   dots:    { x, y, server, colour, opacity }. A crowd has a `scale`, and a `share` in the cloud
//   links:   { x, y, server, colour, opacity, width, dashed }, beside the link that each dot has
//   servers: { x, y, symbol, colour, load, opacity, scale }
//   marks:   { x, y, symbol, colour, opacity, scale }, over everything else
function euaPaint(context, look, drawing) {
  const { circles = [], cells = [], dots = [], links = [], servers = [], marks = [] } = drawing;
  const { size = 1, serverSize = size, linkOpacity = 1 } = drawing;
  const draw = euaSymbols(context, look);

  // One path for each server: a single path for all of a colour is far slower to rasterise.
  function batches(items) {
    const byServer = new Map();
    for (const item of items) {
      const own = byServer.get(item.server) ?? byServer.set(item.server, []).get(item.server);
      const batch = own.find(([{ colour, opacity }]) => colour === item.colour && opacity === item.opacity);
      if (batch) batch.push(item);
      else own.push([item]);
    }
    return [...byServer.values()].flat();
  }

  function stroke(colour, opacity, width, dashed) {
    Object.assign(context, { strokeStyle: colour, globalAlpha: opacity, lineWidth: width });
    context.setLineDash(dashed ? [3, 4] : []);
    context.stroke();
  }

  function drawLinks(lines, fading) {
    for (const batch of batches(lines)) {
      const [{ server, colour, opacity = 1, width = 1.4 * Math.max(size, 0.7), dashed }] = batch;
      context.beginPath();
      for (const { x, y } of batch) {
        context.moveTo(x, y);
        context.lineTo(server.x, server.y);
      }
      stroke(colour, opacity * fading, width, dashed);
    }
  }

  for (const { x, y, radius, colour, opacity, width = 1.2, dashed, filled } of circles) {
    context.beginPath();
    context.arc(x, y, radius, 0, 2 * Math.PI);
    if (filled) Object.assign(context, { fillStyle: colour, globalAlpha: 0.14 }).fill();
    stroke(colour, opacity, width, dashed);
  }
  for (const cell of cells) draw("cell", [cell], cell);
  drawLinks(dots.filter((dot) => dot.server), linkOpacity);
  drawLinks(links, 1);
  for (const batch of batches(dots)) {
    const [{ server, colour, opacity, share }] = batch;
    const style = { colour: server ? colour : look.colours.grey, opacity, size };
    if (share === undefined) {
      draw(server ? "user" : "cloud", batch, style);
    } else {
      draw("crowd", batch, { ...style, opacity: 0.85 * (opacity ?? 1) });
      draw("slice", batch.filter((dot) => dot.share), style);
    }
  }
  const idleFirst = [true, false].flatMap((idle) => servers.filter(({ symbol }) => (symbol === "idle") === idle));
  for (const server of idleFirst) draw(server.symbol, [server], { ...server, size: serverSize });
  for (const mark of marks) draw(mark.symbol, [mark], { ...mark, size: serverSize });
}
