// Plays a timeline on a canvas over the map, with its controls and a chart beneath.
/* global EUA_CLOUD, euaBytes, euaProject */
/* exported euaPlay */

function euaPlay(map, film) {
  const STEPS_A_SECOND = Math.max(2, film.times.length / 40);
  const [USERS, SERVERS] = ["#8794A3", "#2B7BDE"];
  const ints = (text) => text && new Int32Array(euaBytes(text));
  const [person, server, count, unserved] = [film.person, film.server, film.count, film.unserved].map(ints);
  const places = euaProject(ints(film.at), 1e-6);
  const sites = euaProject(film.servers.flatMap((each) => each.at), 1);
  const hired = new Uint8Array(euaBytes(film.hired));
  const last = film.times.length - 1;
  const meanCount = count && count.reduce((sum, each) => sum + each, 1e-9) / count.length;
  const hiredAt = (step) => hired.subarray(step * film.ever.length, (step + 1) * film.ever.length);
  const fleet = film.times.map((_, step) => hiredAt(step).reduce((sum, each) => sum + each, 0));
  const calm = matchMedia("(prefers-reduced-motion: reduce)");
  const add = L.DomUtil.create;

  const container = map.getContainer();
  container.classList.add("eua-film");
  const canvas = add("canvas", "eua-film-canvas", container);
  const deck = add("div", "eua-deck", document.body);
  const button = add("button", "", deck);
  const scrubber = Object.assign(add("input", "", deck), { type: "range", min: 0, max: last, step: 1, ariaLabel: "Time" });
  const readout = add("output", "", deck);
  const chart = Object.assign(add("canvas", "", deck), { role: "img", ariaLabel: "Users and hired servers over time" });
  const state = (map.eua.scene = { time: film.demand.indexOf(Math.max(...film.demand)), playing: false, frames: 0, dots: [] });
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

  function cleared(element) {
    const ratio = window.devicePixelRatio;
    const [width, height] = element === canvas ? [container.clientWidth, container.clientHeight] : [element.clientWidth, element.clientHeight];
    if (element.width !== Math.round(width * ratio) || element.height !== Math.round(height * ratio)) {
      Object.assign(element, { width: Math.round(width * ratio), height: Math.round(height * ratio) });
      if (element === canvas) Object.assign(element.style, { width: `${width}px`, height: `${height}px` });
    }
    const context = element.getContext("2d");
    context.setTransform(ratio, 0, 0, ratio, 0, 0);
    context.clearRect(0, 0, width, height);
    return [context, width, height];
  }

  function draw() {
    const step = Math.floor(state.time);
    const part = calm.matches ? 0 : state.time - step;
    const [context] = cleared(canvas);
    const [ink, paper] = map.eua.dark ? ["#F1F4F7", "#1A212A"] : ["#1B2733", "#FFFFFF"];
    const [scale, origin] = [2 ** map.getZoom(), map.getPixelBounds().min];
    const at = (array, i) => [array[2 * i] * scale - origin.x, array[2 * i + 1] * scale - origin.y];
    const circle = (x, y, radius) => (context.beginPath(), context.arc(x, y, radius, 0, 2 * Math.PI));

    state.dots = pairs(step).map(([from, to]) => {
      const [start, end] = [at(places, from < 0 ? to : from), at(places, to < 0 ? from : to)];
      const row = to >= 0 && (part >= 0.5 || from < 0) ? to : from;
      const size = (each) => Math.min(36, 9 * Math.sqrt(count[each] / meanCount));
      return {
        x: start[0] + (end[0] - start[0]) * part,
        y: start[1] + (end[1] - start[1]) * part,
        server: server[row],
        alpha: from < 0 ? part : to < 0 ? 1 - part : 1,
        radius: count ? size(from < 0 ? to : from) * (1 - part) + size(to < 0 ? from : to) * part : 3.2,
        unserved: count ? unserved[row] / count[row] : server[row] < 0,
        flash: !count && row === to && from >= 0 && Math.min(server[from], server[to]) >= 0 && server[from] !== server[to],
      };
    });
    context.lineWidth = 1;
    for (const dot of state.dots.filter((each) => each.server >= 0)) {
      Object.assign(context, { globalAlpha: 0.4 * dot.alpha, strokeStyle: film.servers[dot.server].colour });
      context.beginPath();
      context.moveTo(dot.x, dot.y);
      context.lineTo(...at(sites, dot.server));
      context.stroke();
    }
    for (const { x, y, radius, alpha, flash, ...dot } of state.dots) {
      Object.assign(context, { globalAlpha: 0.9 * alpha, fillStyle: film.servers[dot.server]?.colour ?? paper, lineWidth: 1.6 });
      circle(x, y, radius);
      context.fill();
      if (dot.unserved) {
        Object.assign(context, { strokeStyle: EUA_CLOUD, fillStyle: paper });
        context.beginPath();
        if (dot.unserved < 1) context.moveTo(x, y);
        context.arc(x, y, radius, -Math.PI / 2, (2 * dot.unserved - 0.5) * Math.PI);
        context.closePath();
        context.fill();
        context.stroke();
      }
      if (flash) {
        Object.assign(context, { globalAlpha: 2 - 2 * part, strokeStyle: ink });
        circle(x, y, 12 * part);
        context.stroke();
      }
    }

    Object.assign(context, { globalAlpha: 1, lineWidth: 1.2, strokeStyle: USERS, fillStyle: paper });
    film.servers.forEach((_, index) => {
      const [x, y] = at(sites, index);
      context.fillRect(x - 3, y - 3, 6, 6);
      context.strokeRect(x - 3, y - 3, 6, 6);
    });
    const [now, next] = [hiredAt(step), hiredAt(Math.min(step + 1, last))];
    film.ever.forEach((index, k) => {
      const [[x, y], lit] = [at(sites, index), now[k] * (1 - part) + next[k] * part];
      const half = 3 + 3.5 * lit;
      Object.assign(context, { globalAlpha: lit, fillStyle: film.servers[index].colour, strokeStyle: ink, lineWidth: 1.6 });
      context.fillRect(x - half, y - half, 2 * half, 2 * half);
      context.strokeRect(x - half, y - half, 2 * half, 2 * half);
    });
    drawDeck(Math.round(step + part), ink);
    state.frames++;
  }

  function drawDeck(step, ink) {
    button.textContent = state.playing ? "Pause" : "Play";
    scrubber.value = step;
    scrubber.ariaValueText = film.times[step];
    if (readout.dataset.step !== String(step)) {
      readout.dataset.step = step;
      readout.replaceChildren();
      add("b", "", readout).textContent = film.times[step];
      const cloud = film.demand[step] - film.served[step];
      for (const [number, words, colour] of [[film.demand[step], film.demand[step] === 1 ? "user" : "users", USERS], [fleet[step], fleet[step] === 1 ? "server" : "servers", SERVERS], [cloud, "in the cloud", EUA_CLOUD]]) {
        if (!number && colour === EUA_CLOUD) continue;
        const line = add("span", "", readout);
        line.style.setProperty("--key", colour);
        line.textContent = `${number.toLocaleString("en")} ${words}`;
      }
    }
    const [context, width, height] = cleared(chart);
    const x = (time) => 8 + ((width - 16) * time) / Math.max(last, 1);
    const floor = height - 16;
    const trace = (values) => {
      const top = Math.max(...values, 1);
      context.beginPath();
      values.forEach((value, time) => context.lineTo(x(time), floor - ((floor - 6) * value) / top));
    };
    trace(film.demand);
    context.lineTo(x(last), floor);
    context.lineTo(x(0), floor);
    Object.assign(context, { globalAlpha: 0.35, fillStyle: USERS });
    context.fill();
    trace(fleet);
    Object.assign(context, { globalAlpha: 1, strokeStyle: SERVERS, lineWidth: 2, fillStyle: ink, font: "11px system-ui, sans-serif" });
    context.stroke();
    context.fillRect(x(state.time) - 0.5, 0, 1, floor);
    for (const [share, textAlign] of width > 420 ? [[0, "left"], [0.5, "center"], [1, "right"]] : [[0, "left"], [1, "right"]]) {
      Object.assign(context, { textAlign, globalAlpha: 0.7 });
      context.fillText(film.times[Math.round(share * last)], x(Math.round(share * last)), height - 2);
    }
  }

  let request;
  function play(playing) {
    state.playing = playing;
    cancelAnimationFrame(request);
    if (playing && state.time >= last) state.time = 0;
    if (!playing) state.time = Math.round(state.time);
    let before = performance.now();
    const tick = () => {
      const now = performance.now();
      state.time = Math.min(state.time + (Math.min(now - before, 200) / 1000) * STEPS_A_SECOND, last);
      before = now;
      if (state.time >= last) return play(false);
      draw();
      request = requestAnimationFrame(tick);
    };
    if (playing) request = requestAnimationFrame(tick);
    draw();
  }

  button.onclick = () => play(!state.playing);
  scrubber.oninput = () => {
    state.time = Number(scrubber.value);
    play(false);
  };
  const legend = (map.eua.legend = add("div", "eua-legend", container));
  const keys = { hired: "Hired server", idle: "Idle server", user: count ? "Users, by area" : "User and link", slice: "In the cloud" };
  for (const [key, label] of Object.entries(count ? keys : { ...keys, flash: "Handover" })) {
    const entry = add("span", "", legend);
    add("i", `eua-key-${key}`, entry);
    entry.append(label);
  }
  if (film.notice) add("em", "", legend).textContent = film.notice;
  map._zoomAnimated = false; // the canvas is drawn for whole views only
  map.eua.offerCoverage(null);
  map.invalidateSize();
  map.eua.show(film.bounds);
  map.eua.repaint = draw;
  map.on("move resize", draw);
  draw();
}
