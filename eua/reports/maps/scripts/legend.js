// The legend. Its entries come from Python, and its keys from the painter's own symbols.
/* global euaSymbols */
/* exported euaShowLegend */

// `chooser` is { choices, chosen, choose }, for what the colours mean.
function euaShowLegend(map, entries, notes, chooser) {
  const add = L.DomUtil.create;
  const legend = (map.eua.legend ??= add("div", "eua-legend", map.getContainer()));
  const state = JSON.stringify([entries, notes, chooser, map.eua.dark]);
  if (legend.euaState === state) return; // so that an open list stays open
  legend.euaState = state;
  const height = legend.offsetHeight;
  legend.replaceChildren();
  for (const [symbol, label, colour] of entries) add("span", "", legend).append(key(symbol, colour), label);
  if (chooser?.choices.length) {
    const label = add("label", "", legend);
    label.append("Colour:");
    const list = Object.assign(add("select", "", label), { ariaLabel: "Colour by", onchange: () => chooser.choose(list.value) });
    list.append(...chooser.choices.map((each) => new Option(each, each, false, each === chooser.chosen)));
    L.DomEvent.disableClickPropagation(label);
  }
  for (const note of notes.filter(Boolean)) add("em", "", legend).textContent = note;
  // The view leaves room for it, but must not change in the middle of a painting.
  if (height && legend.offsetHeight !== height) setTimeout(map.eua.refit);

  function key(name, colour) {
    const [SIDE, MOST_RADIUS, ratio] = [16, 6.5, window.devicePixelRatio];
    const width = name === "user" ? 22 : SIDE;
    const canvas = Object.assign(add("canvas"), { width: width * ratio, height: SIDE * ratio });
    Object.assign(canvas.style, { width: `${width}px`, height: `${SIDE}px` });
    const context = canvas.getContext("2d");
    context.scale(ratio, ratio);
    if (name === "user") Object.assign(context, { fillStyle: colour }).fillRect(8, SIDE / 2 - 0.7, width, 1.4);
    const scale = Math.min(1, MOST_RADIUS / map.eua.look.symbols[name].radius);
    euaSymbols(context, map.eua.look)(name, [{ x: SIDE / 2, y: SIDE / 2, scale, share: 0.7 }], { colour, load: 0.6 });
    return canvas;
  }
}
