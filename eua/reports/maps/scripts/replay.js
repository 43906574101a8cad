// "Watch it fill": a plan's users are placed one by one, and maps that share a view keep in step.
/* global euaClock, euaCount */
/* exported euaMoments, euaReplay */

// Returns a function that gives the state of the plan once so many rows have had their turn.
function euaMoments({ users, servers, replay }) {
  const turn = new Int32Array(replay.order.length);
  replay.order.forEach((row, index) => (turn[row] = index));

  function totals(turns) {
    const [people, room] = [new Float64Array(servers.length), new Float64Array(servers.length)];
    const add = (row, server, count) => {
      if (turn[row] >= turns || server < 0) return;
      people[server] += count;
      room[server] += count * replay.size[row];
    };
    users.server.forEach((server, row) => add(row, server, users.count ? users.count[row] - users.unserved[row] : 1));
    users.splits.user.forEach((row, part) => {
      add(row, users.splits.server[part], users.splits.count[part]);
      add(row, users.server[row], -users.splits.count[part]);
    });
    return { people, room };
  }

  const end = totals(turn.length);
  return (turns) => {
    const { people, room } = totals(turns);
    const isHired = (server) => Boolean(servers[server].colour) && (people[server] > 0 || servers[server].paid || !end.people[server]);
    return {
      isPlaced: (row) => turn[row] < turns,
      isHired,
      filled: (server) => room[server] / (end.room[server] || 1),
      arrived: replay.order.subarray(0, turns).reduce((sum, row) => sum + (users.count?.[row] ?? 1), 0),
      served: people.reduce((sum, each) => sum + each, 0),
      hired: servers.filter((_, server) => isHired(server)).length,
    };
  };
}

// Adds the controls. `show` is given each moment, or null for the whole plan. Returns a way to remove them.
function euaReplay(map, scene, show) {
  const SECONDS = 10;
  const [add, container] = [L.DomUtil.create, map.getContainer()];
  const [momentAfter, last] = [euaMoments(scene), scene.replay.order.length];
  const strip = add("div", "eua-choices eua-tools eua-replay", container);
  const button = add("button", "", strip);
  const scrubber = Object.assign(add("input", "", strip), { type: "range", min: 0, max: last, step: 1, ariaLabel: "Users placed" });
  const tally = Object.assign(add("output", "eua-tally", container), { ariaLive: "off" });
  const channel = map.eua.channel("replay");
  // A click or another colour brings a new scene of the same plan, and the replay then goes on.
  const plan = scene.users.server.reduce((hash, server) => (hash * 31 + server) | 0, last);
  const earlier = map.eua.replay;
  let isPlaying = false;

  function showAt(time, playing) {
    isPlaying = playing;
    map.eua.replay = { plan, time, playing, isLeading: clock.playing };
    const moment = momentAfter(Math.floor(time));
    button.textContent = playing ? "❚❚ Pause" : "▶ Watch it fill";
    Object.assign(scrubber, { value: time, ariaValueText: `${euaCount(moment.served, "user")} on ${euaCount(moment.hired, "server")}` });
    const served = moment.served < moment.arrived ? `${moment.served.toLocaleString("en")} of ` : "";
    tally.replaceChildren(Object.assign(add("b"), { textContent: euaCount(moment.hired, "server") }), ` for ${served}${euaCount(moment.arrived, "user")}`);
    if (scene.replay.note && time < last) add("small", "", tally).textContent = scene.replay.note;
    show(time < last ? moment : null);
  }

  // The map whose controls were last touched keeps the time, and the others follow it.
  let isFollowing = false;
  const clock = euaClock({
    time: last,
    last,
    perSecond: Math.max(last / SECONDS, 2),
    show() {
      if (isFollowing) return;
      channel?.postMessage({ share: clock.time / last, playing: clock.playing });
      showAt(clock.time, clock.playing);
    },
  });
  const follow = ({ share, playing }) => {
    isFollowing = true;
    clock.moveTo(share * last);
    isFollowing = false;
    showAt(playing ? share * last : clock.time, playing);
  };
  if (channel) channel.onmessage = ({ data }) => {
    // Its last frames may still be on their way, so a map that is stopped says where.
    if (clock.playing && !data.playing) channel.postMessage(data);
    follow(data);
  };
  button.onclick = () => (isPlaying ? clock.moveTo(clock.time) : clock.play());
  scrubber.oninput = () => clock.moveTo(Number(scrubber.value));
  L.DomEvent.disableClickPropagation(strip);
  if (earlier?.plan === plan && earlier.time < last) {
    follow({ share: earlier.time / last, playing: earlier.playing });
    if (earlier.isLeading) clock.play();
  } else {
    if (earlier?.time < last) clock.moveTo(last); // and so does the other map
    showAt(last, false);
    tally.replaceChildren(); // until it is played, the page says as much
  }

  return () => {
    isFollowing = true; // so that it stops, and tells nobody
    clock.moveTo(last);
    channel?.close();
    strip.remove();
    tally.remove();
  };
}
