import assert from "node:assert/strict";
import test from "node:test";
import { look, recorder } from "./load.mjs";

const { euaCells, euaPaint, euaSymbols, euaThingAt } = globalThis;
const paint = (drawing) => {
  const [context, painted] = recorder();
  euaPaint(context, look, drawing);
  return painted;
};

test("a server is filled from the bottom as far as its load", () => {
  const r = look.symbols.hired.radius;
  const [paper, gauge, outline] = paint({ servers: [{ x: 50, y: 50, symbol: "hired", colour: "blue", load: 0.25 }] });
  assert.deepEqual([paper.colour, gauge.colour, outline.colour], [look.colours.paper, "blue", look.colours.ink]);
  assert.deepEqual(gauge.box, [50 - r, 50 + r / 2, 2 * r, r / 2]);
});

test("a cloud user is a cross with no link, and a served user has both a link and a dot", () => {
  const [cross, ...others] = paint({ dots: [{ x: 5, y: 5 }] });
  assert.deepEqual([cross.colour, cross.path.length, others], [look.colours.cloud, 4, []]);
  const [link, dot] = paint({ linkOpacity: 0.2, dots: [{ x: 5, y: 5, server: { x: 9, y: 9 }, colour: "blue" }] });
  assert.deepEqual([link.opacity, link.path.at(-1), dot.colour], [0.2, ["lineTo", 9, 9], "blue"]);
});

test("a crowd's slice is its share in the cloud", () => {
  const slice = paint({ dots: [{ x: 0, y: 0, scale: 2, share: 0.25 }] }).at(-1);
  const [, , , radius, from, to] = slice.path.find(([step]) => step === "arc");
  assert.deepEqual([slice.colour, radius, to - from], [look.colours.cloud, 10, Math.PI / 2]);
});

test("no two symbols look alike, and each has its colours", () => {
  const looks = Object.keys(look.symbols).map((name) => {
    const [context, painted] = recorder();
    euaSymbols(context, look)(name, [{ x: 0, y: 0 }], { colour: "blue" });
    assert.ok(painted.length && painted.every((each) => each.colour), name);
    return JSON.stringify(painted);
  });
  assert.equal(new Set(looks).size, looks.length);
});

test("cells count people, and are shaded by the share served", () => {
  const screen = { origin: { x: 0, y: 0 }, x: (all, j) => all[2 * j], y: (all, j) => all[2 * j + 1], mayShow: (x) => x < 100 };
  const source = { places: [1, 1, 2, 2, 40, 1, 500, 1], people: () => 5, unserved: (j) => (j ? 0 : 5) };
  const cells = euaCells(source, screen, look).map(({ people, colour }) => [people, colour]);
  assert.deepEqual(cells, [[10, look.shades[1][1]], [5, look.shades[3][1]]]);
});

test("the pointer finds a server before the user beneath it, and nothing far from both", () => {
  const drawing = { size: 1, serverSize: 1, cells: [], marks: [], servers: [{ x: 0, y: 0, symbol: "hired" }], dots: [{ x: 3, y: 0 }, { x: 30, y: 0 }] };
  assert.deepEqual([3, 28, 60].map((x) => euaThingAt(drawing, look, { x, y: 0 })?.kind), ["server", "user", undefined]);
});
