// The scene is MCF's plan for two crowds and a lone user on two servers, as `test_scripts.py` has it.
import assert from "node:assert/strict";
import test from "node:test";
import { given, look, screenAt } from "./load.mjs";

const { euaDrawingsOf, euaFramesOf, euaMoments, euaClock, euaWordsFor } = globalThis;
const scene = given("SCENE");
const drawn = (state) => euaDrawingsOf(scene)(screenAt(16), { look, coverage: "hired", ...state });

test("text and numbers arrive as they were", () => {
  assert.deepEqual(scene.users.id, ["<b>${x}", "基站", "far"]);
  assert.deepEqual([...scene.users.count], [6, 3, 1]);
});

test("a tooltip gives each part of a split row", () => {
  const lines = (row) => euaWordsFor(scene, { kind: "user", item: { row } })[2].split("\n");
  assert.deepEqual(lines(0), ["4 users. 10 m from server s1", "2 users. 40 m from server s2"]);
  assert.deepEqual(lines(1), ["1 user. 30 m from server s2", "2 users. Cloud: covering servers full"]);
  assert.deepEqual(lines(2), ["1 user. Cloud: out of range"]);
});

test("circles follow the coverage, and a selected server's is the only strong one", () => {
  assert.deepEqual(["none", "hired", "all"].map((coverage) => drawn({ coverage }).circles.length), [0, 2, 3]);
  const { circles, dots } = drawn({ selected: ["server", "s2"] });
  assert.deepEqual(circles.map((each) => each.opacity === 1), [false, false, true]);
  assert.deepEqual(dots.map((each) => each.opacity), [0.25, 1, 0.25]);
});

test("a replay fills the servers in turn, and ends on the plan", () => {
  const moments = [0, 1, 3].map(euaMoments(scene));
  assert.deepEqual(moments.map(({ served, hired }) => [served, hired]), [[0, 0], [6, 2], [7, 2]]);
  assert.deepEqual(drawn({ moment: moments[1] }).servers.map((each) => each.load), [1, 2 / 3, 0]);
  assert.deepEqual(drawn({ moment: moments[2] }).dots.length, drawn().dots.length);
});

test("a timeline draws a cloud user as a plan does, and a handover as a ring", () => {
  const [hired, loads, at] = [[1, 0, 0, 1], [50, 0, 0, 50], [0, 0, 0, 9, 0, 10, 0, 9]];
  const servers = [{ at: [0, 0], colour: "a" }, { at: [0, 1], colour: "b" }];
  const film = { times: [0, 1], starts: [0, 2, 4], person: [0, 1, 0, 1], server: [0, -1, 1, -1], ever: [0, 1], at, servers, hired, loads };
  const { dots, marks } = euaFramesOf(film)(screenAt(20), 0, 0.75);
  assert.deepEqual(dots.map((dot) => [dot.server?.colour, dot.share]), [["b", undefined], [undefined, undefined]]);
  assert.deepEqual(marks.map((mark) => mark.symbol), ["handover"]);
});

test("a clock starts again from its end, and stops there", (t) => {
  const frames = [];
  let now = 0;
  t.mock.method(performance, "now", () => (now += 100));
  Object.assign(globalThis, { requestAnimationFrame: (tick) => frames.push(tick), cancelAnimationFrame() {} });
  const times = [];
  const clock = euaClock({ time: 3, last: 3, perSecond: 10, show: () => times.push(clock.time) });
  clock.play();
  while (frames.length) frames.pop()();
  assert.deepEqual([times, clock.playing], [[0, 1, 2, 3], false]);
});
