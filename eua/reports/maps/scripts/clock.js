// A clock that can be played, paused and scrubbed. A timeline and a replay each have one.
/* exported euaClock */

// `time` runs from 0 to `last`, and rests on whole numbers. `show` is called at each change.
function euaClock({ time, last, perSecond, show }) {
  const LONGEST_FRAME = 200; // milliseconds, so that a hidden tab does not skip ahead
  const clock = { time, playing: false, play, moveTo };
  let request;

  function moveTo(time) {
    cancelAnimationFrame(request);
    Object.assign(clock, { time: Math.round(time), playing: false });
    show();
  }

  function play() {
    cancelAnimationFrame(request);
    Object.assign(clock, { time: clock.time >= last ? 0 : clock.time, playing: true });
    let before = performance.now();
    const tick = () => {
      const now = performance.now();
      clock.time += (Math.min(now - before, LONGEST_FRAME) / 1000) * perSecond;
      before = now;
      if (clock.time >= last) return moveTo(last);
      request = requestAnimationFrame(tick);
      show();
    };
    request = requestAnimationFrame(tick);
    show();
  }
  return clock;
}
