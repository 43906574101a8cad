// Loads the maps' scripts as a page would, and records what they draw.
import { readdirSync, readFileSync } from "node:fs";
import { runInThisContext } from "node:vm";

const folder = new URL("../../../../eua/reports/maps/scripts/", import.meta.url);
for (const name of readdirSync(folder)) runInThisContext(readFileSync(new URL(name, folder), "utf8"), name);

// `test_scripts.py` writes these with the code that writes them for a browser.
export const given = (name) => globalThis.euaUnpack(JSON.parse(process.env[`EUA_GIVEN_${name}`]));
const { themes, ...tables } = given("LOOK");
export const look = { ...tables, colours: themes.light };

export function screenAt(zoom, mayShow = () => true) {
  const scale = 2 ** zoom;
  const along = (axis) => (places, i) => places[2 * i + axis] * scale;
  return { area: 1e6, origin: { x: 0, y: 0 }, x: along(0), y: along(1), mayShow, pixels: (metres) => metres };
}

// Returns a stand-in for a canvas, and the list of its fills and strokes, each with its path and colour.
export function recorder() {
  const painted = [];
  let path = [];
  const context = {
    beginPath: () => (path = []),
    setLineDash: (dashes) => (context.dashes = dashes),
    fill: () => painted.push({ how: "fill", colour: context.fillStyle, path }),
    stroke: () => painted.push({ how: "stroke", colour: context.strokeStyle, opacity: context.globalAlpha, dashes: context.dashes, path }),
    fillRect: (...box) => painted.push({ how: "fill", colour: context.fillStyle, box }),
  };
  for (const step of ["moveTo", "lineTo", "arc", "rect", "closePath"]) context[step] = (...values) => path.push([step, ...values]);
  return [context, painted];
}
