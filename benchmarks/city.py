"""A city: its budget curves, and its map in Chromium."""

import statistics
import tempfile
import time
from pathlib import Path

import eua
from benchmarks.common import city, load, print_table
from tests.browser.driver import Visitor, chromium

# Two frames after the move, it has been painted.
_MOVE = """async ([lat, lng, zoom]) => {
  const started = performance.now();
  window.map_under_test().setView([lat, lng], zoom, { animate: false });
  await new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)));
  return (performance.now() - started) / 1000;
}"""
_MOVES = 60


def curve_row(name: str, seconds: float) -> list[object]:
    instance, started = load(name), time.perf_counter()
    curve = eua.budget_curve(instance, time_limit=seconds).query("allocated > 0")
    gaps = curve["allocated_bound"] / curve["allocated"] - 1
    taken = f"{time.perf_counter() - started:.0f} s"
    return [name, taken, len(curve), f"{gaps.median():.1%}", f"{gaps.max():.1%}"]


def map_row(browser: object, instance: eua.Instance) -> list[object]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "report.html")
        eua.write_result(eua.solve(instance, "mcf"), path)
        visitor = Visitor(browser, path.as_uri())
        frame, tools = (
            visitor.map(selector="iframe").frame,
            visitor.context.new_cdp_session(visitor.page),
        )
        times, heaps = [], []
        for move in range(_MOVES):
            longitude, latitude = instance.user_positions[997 * move]
            times.append(frame.evaluate(_MOVE, [latitude, longitude, 9 + move % 8]))
            if move in (_MOVES // 3, _MOVES - 1):
                tools.send("HeapProfiler.collectGarbage")
                heaps.append(f"{tools.send('Runtime.getHeapUsage')['usedSize'] / 2**20:.0f}")
        visitor.context.close()
        slow = statistics.quantiles(times, n=20)[-1]
        redraw = f"{statistics.median(times):.2f} s", f"{slow:.2f} s"
        return [
            f"{instance.n_users:,}",
            f"{path.stat().st_size / 1e6:.1f}",
            *redraw,
            " to ".join(heaps),
        ]


def main() -> None:
    with chromium() as browser:
        header = ["users", "report (MB)", "pan or zoom", "95th percentile", "heap (MB)"]
        print_table(
            header, (map_row(browser, each) for each in (load("metro-131k"), city(1, 10**6)))
        )
    rows = (curve_row(*each) for each in (("metro-13k", 10), ("metro-131k", 30)))
    print_table(["curve", "time", "points", "median gap", "widest gap"], rows)


if __name__ == "__main__":
    main()
