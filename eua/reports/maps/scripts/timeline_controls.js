// The controls beneath a timeline's map: play, a scrubber, the step's figures and a chart.
/* global euaCount */
/* exported euaTimelineControls */

// Returns a function that shows the state of the `clock` at a step.
function euaTimelineControls(film, clock) {
  const [USERS, SERVERS] = film.chartColours;
  const [add, last] = [L.DomUtil.create, film.times.length - 1];
  const deck = add("div", "eua-deck", document.body);
  const button = add("button", "", deck);
  const scrubber = Object.assign(add("input", "", deck), { type: "range", min: 0, max: last, step: 1, ariaLabel: "Time" });
  const readout = add("output", "", deck);
  const chart = Object.assign(add("canvas", "", deck), { role: "img", ariaLabel: "Users and hired servers over time" });
  button.onclick = () => (clock.playing ? clock.moveTo(clock.time) : clock.play());
  scrubber.oninput = () => clock.moveTo(Number(scrubber.value));

  function showFigures(step, colours) {
    const [users, servers, cloud] = [film.demand[step], film.fleet[step], film.demand[step] - film.served[step]];
    const lines = [[euaCount(users, "user"), USERS], [euaCount(servers, "server"), SERVERS]];
    if (cloud) lines.push([`${cloud.toLocaleString("en")} in the cloud`, colours.cloud]);
    readout.replaceChildren();
    add("b", "", readout).textContent = film.times[step];
    for (const [words, colour] of lines) {
      const line = add("span", "", readout);
      line.style.setProperty("--key", colour);
      line.textContent = words;
    }
  }

  function drawChart(colours) {
    const [ratio, width, height] = [window.devicePixelRatio, chart.clientWidth, chart.clientHeight];
    const context = Object.assign(chart, { width: width * ratio, height: height * ratio }).getContext("2d");
    context.scale(ratio, ratio);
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
    trace(film.fleet);
    Object.assign(context, { globalAlpha: 1, strokeStyle: SERVERS, lineWidth: 2, fillStyle: colours.ink, font: "11px system-ui, sans-serif" });
    context.stroke();
    context.fillRect(x(clock.time) - 0.5, 0, 1, floor);
    for (const [share, textAlign] of width > 420 ? [[0, "left"], [0.5, "center"], [1, "right"]] : [[0, "left"], [1, "right"]]) {
      Object.assign(context, { textAlign, globalAlpha: 0.7 });
      context.fillText(film.times[Math.round(share * last)], x(Math.round(share * last)), height - 2);
    }
  }

  return (step, colours) => {
    button.textContent = clock.playing ? "Pause" : "Play";
    Object.assign(scrubber, { value: step, ariaValueText: film.times[step] });
    if (readout.dataset.step !== String(step)) showFigures(step, colours);
    readout.dataset.step = step;
    drawChart(colours);
  };
}
