// Plays a timeline on a map: users glide between steps, and servers fill and empty.
/* global euaCanvas, euaTimelineControls, euaMean, euaClock, euaProject, euaShowLegend */
/* exported euaFramesOf, euaPlay */

// Returns a function that gives the drawing at a `part` of the way from a step to the next.
function euaFramesOf(film) {
  const { person, server, count, unserved } = film;
  const places = euaProject(film.at, 1e-6);
  const sites = euaProject(film.servers.flatMap((each) => each.at));
  const meanCount = count && euaMean(count);
  const last = film.times.length - 1;
  let pairing = { step: -1 };

  // For each row of a step, the same person's row in the next, or -1; and who is new there.
  function pairs(step) {
    if (pairing.step !== step) {
      const rows = (at) => Array.from({ length: film.starts[at + 1] - film.starts[at] }, (_, i) => film.starts[at] + i);
      const next = new Map(step < last ? rows(step + 1).map((row) => [person[row], row]) : []);
      const both = rows(step).map((row) => [row, next.get(person[row]) ?? -1]);
      for (const [row] of both) next.delete(person[row]);
      pairing = { step, both: [...both, ...[...next.values()].map((row) => [-1, row])] };
    }
    return pairing.both;
  }

  return function frame(screen, step, part) {
    const between = (from, to) => from + (to - from) * part;
    const servers = film.servers.map(({ colour }, index) => ({ x: screen.x(sites, index), y: screen.y(sites, index), symbol: "idle", colour }));
    const hired = film.ever.map((index, k) => {
      const [now, next] = [step, Math.min(step + 1, last)].map((at) => at * film.ever.length + k);
      const [opacity, load] = [between(film.hired[now], film.hired[next]), between(film.loads[now], film.loads[next]) / 100];
      return { ...servers[index], symbol: "hired", opacity, load };
    });
    const marks = [];
    const dots = pairs(step).map(([from, to]) => {
      const [start, end] = [from < 0 ? to : from, to < 0 ? from : to];
      const row = part < 0.5 ? start : end;
      const dot = {
        x: between(screen.x(places, start), screen.x(places, end)),
        y: between(screen.y(places, start), screen.y(places, end)),
        server: servers[server[row]],
        colour: servers[server[row]]?.colour,
        opacity: between(from >= 0, to >= 0),
      };
      if (count) {
        dot.scale = Math.min(7, 1.8 * Math.sqrt(between(count[start], count[end]) / meanCount));
        dot.share = unserved[row] / (count[row] || 1);
      } else if (row === end && Math.min(server[start], server[end]) >= 0 && server[start] !== server[end]) {
        marks.push({ x: dot.x, y: dot.y, symbol: "handover", scale: part, opacity: 2 - 2 * part });
      }
      return dot;
    });
    return { size: 0.9, linkOpacity: 0.4, dots, marks, servers: [...servers, ...hired.filter((each) => each.opacity)] };
  };
}

function euaPlay(map, film) {
  const frame = euaFramesOf(film);
  const calm = matchMedia("(prefers-reduced-motion: reduce)");
  const clock = euaClock({
    time: film.demand.indexOf(Math.max(...film.demand)),
    last: film.times.length - 1,
    perSecond: Math.max(2, film.times.length / 40),
    show: () => map.eua.repaint(),
  });
  const showDeck = euaTimelineControls(film, clock);
  map.getContainer().classList.add("eua-film");
  map.eua.offerCoverage(null);
  map.invalidateSize();
  map.eua.repaint = euaCanvas(map, (screen) => {
    const step = Math.floor(clock.time);
    const part = calm.matches ? 0 : clock.time - step;
    euaShowLegend(map, film.legend, [film.notice]);
    showDeck(Math.round(step + part), map.eua.look.colours);
    return (map.eua.drawn = frame(screen, step, part));
  });
  map.eua.repaint();
  map.eua.show(film.bounds);
  map.eua.scene = clock;
}
