// A city from afar: its users are counted in square cells.
/* exported euaCells */

// `source` has projected `places`, `people(j)` and `unserved(j)`. A shade is [a limit on the share served, a colour].
function euaCells(source, screen, { shades, density }) {
  const cells = new Map();
  const { origin } = screen; // cells are fixed to the world, so that a pan does not regroup them
  for (let j = 0; j < source.places.length / 2; j++) {
    const [x, y] = [screen.x(source.places, j), screen.y(source.places, j)];
    if (!screen.mayShow(x, y)) continue;
    const column = Math.floor((x + origin.x) / density.cell);
    const row = Math.floor((y + origin.y) / density.cell);
    let cell = cells.get(column * 1e8 + row);
    if (!cell) {
      cell = { x: (column + 0.5) * density.cell - origin.x, y: (row + 0.5) * density.cell - origin.y, people: 0, unserved: 0 };
      cells.set(column * 1e8 + row, cell);
    }
    cell.people += source.people(j);
    cell.unserved += source.unserved(j);
  }
  const peopled = [...cells.values()].filter((cell) => cell.people);
  const full = peopled.map((cell) => cell.people).sort((a, b) => a - b)[Math.floor(peopled.length * 0.9)];
  for (const cell of peopled) {
    cell.scale = Math.max(0.35, Math.min(1, Math.sqrt(cell.people / full)));
    cell.colour = shades.find(([limit]) => 1 - cell.unserved / cell.people < limit)[1];
  }
  return peopled;
}
