"""From a slider's release or a click to the redrawn map, in Chromium, and memory over 100 moves."""

import statistics
from collections.abc import Callable
from pathlib import Path

import psutil

from benchmarks.common import print_table
from tests.browser.driver import Map, Visitor, chromium, serve

_SCENE = "window.map.eua.scene"
_NOTE_RELEASE = "addEventListener('pointerup', () => (window.releasedAt = Date.now()), true)"
# Two frames after the change, it has been painted.
_TIME_OF_CHANGE = """(state) => {
  const read = new Function('return ' + state), before = read();
  window.changed = new Promise((resolve) => {
    const check = () => read() === before ? requestAnimationFrame(check)
      : requestAnimationFrame(() => requestAnimationFrame(() => resolve(Date.now())));
    check();
  });
}"""
_CLOUD_COST = "Cloud cost (a person and month)"
# A plan that never comes within 1% counts as 5 seconds.
_TIME_OF_A_NEAR_PLAN = """() => {
  const before = window.map.eua.scene, end = Date.now() + 5000;
  window.changed = new Promise((resolve) => {
    const check = () => {
      const { scene } = window.map.eua, isNear = scene !== before && (scene.gap ?? 1) <= 0.01;
      if (!isNear && Date.now() < end) requestAnimationFrame(check);
      else requestAnimationFrame(() => requestAnimationFrame(() => resolve(Date.now())));
    };
    check();
  });
}"""


def drag(visitor: Visitor, frame: object, state: str, move: int) -> float:
    """Each move lands on a new count near 512 users, so that no answer comes from a cache."""
    page, track = visitor.page, visitor.page.get_by_role("group", name="Users", exact=True)
    box = track.bounding_box()
    thumb = visitor.slider("Users").bounding_box()
    offset = (move % 12 + 1) * 2 * (-1) ** move
    frame.evaluate(_TIME_OF_CHANGE, state)
    page.mouse.move(thumb["x"], thumb["y"])
    page.mouse.down()
    page.mouse.move(box["x"] + 0.625 * box["width"] + offset, thumb["y"])
    page.mouse.up()
    seconds = (frame.evaluate("window.changed") - page.evaluate("window.releasedAt")) / 1000
    visitor.settle()
    return seconds


def times(visitor: Visitor, frame: object, state: str, after: Callable[[int], None]) -> list[float]:
    visitor.page.evaluate(_NOTE_RELEASE)
    seconds = []
    for move in range(1, 121):
        seconds.append(drag(visitor, frame, state, move))
        after(move)
    return seconds[20:]


def add_site(visitor: Visitor, picture: Map, move: int) -> float:
    """Each is in a new place, and is undone afterwards."""
    picture.frame.get_by_role("button", name="Add site").click()
    picture.hover([-37.818 + move % 6 / 1000, 144.958 + move // 6 / 500])
    picture.frame.evaluate(_NOTE_RELEASE)
    picture.frame.evaluate(_TIME_OF_CHANGE, _SCENE)
    visitor.page.mouse.down()
    visitor.page.mouse.up()
    seconds = (picture.frame.evaluate("window.changed.then(at => at - window.releasedAt)")) / 1000
    visitor.settle()
    visitor.press("Undo")
    picture.scene("!scene.handles.length")
    visitor.settle()
    return seconds


def drag_the_cloud_cost(visitor: Visitor, picture: Map, move: int) -> float:
    """Return the seconds until a plan within 1% of its bound is drawn. Each cost is a new one."""
    page = visitor.page
    box = page.get_by_role("group", name=_CLOUD_COST, exact=True).bounding_box()
    thumb = visitor.slider(_CLOUD_COST).bounding_box()
    picture.frame.evaluate(_TIME_OF_A_NEAR_PLAN)
    page.mouse.move(thumb["x"], thumb["y"])
    page.mouse.down()
    page.mouse.move(box["x"] + (0.95 - 0.08 * move) * box["width"], thumb["y"])
    page.mouse.up()
    seconds = (picture.frame.evaluate("window.changed") - page.evaluate("window.releasedAt")) / 1000
    visitor.settle()
    return seconds


def main() -> None:
    memory = []
    with chromium() as browser:
        bare_app = str(Path(__file__).with_name("bare_app.py"))
        with serve(("streamlit", "run", bare_app, "--server.port")) as (address, _):
            visitor = Visitor(browser, address)
            visitor.sees("512 users")
            text = "document.querySelector('[data-testid=stText]').textContent"
            bare = times(visitor, visitor.page, text, lambda move: None)
            visitor.context.close()
        with serve() as (address, server):
            visitor = Visitor(browser, address)
            frame, tools = visitor.map().frame, visitor.context.new_cdp_session(visitor.page)
            visitor.settle()

            def note_memory(move: int) -> None:
                if move % 20 == 0:
                    tools.send("HeapProfiler.collectGarbage")
                    heap = tools.send("Runtime.getHeapUsage")["usedSize"]
                    resident = psutil.Process(server.pid).memory_info().rss
                    memory.append((move - 20, round(heap / 2**20), round(resident / 2**20)))

            ours = times(visitor, frame, _SCENE, note_memory)
            visitor.page.goto(address)
            picture = visitor.map()
            clicks = [add_site(visitor, picture, move) for move in range(30)]
            visitor.choose("Scenario", "The business case")
            picture.scene("scene.users.must.length")
            visitor.settle()
            visitor.page.evaluate(_NOTE_RELEASE)
            clouds = [drag_the_cloud_cost(visitor, picture, move) for move in range(10)]
            assert not visitor.problems, visitor.problems

    def row(name: str, seconds: list[float]) -> list[str]:
        median, slow = statistics.median(seconds), statistics.quantiles(seconds, n=20)[-1]
        return [
            name,
            f"{median:.2f} s",
            f"{slow:.2f} s",
            f"{median / statistics.median(bare):.1f}×",
        ]

    header = ["release to repaint", "median", "95th percentile", "against a bare rerun"]
    timed = {"a bare Streamlit page": bare, "a slider": ours, "a click that adds a site": clicks}
    timed["the cloud cost, to within 1% of the bound"] = clouds
    print_table(header, [row(*each) for each in timed.items()])
    print_table(["moves after warm-up", "browser heap (MB)", "server (MB)"], memory)


if __name__ == "__main__":
    main()
