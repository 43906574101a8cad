"""Serve the dashboard and drive it in Chromium. The benchmarks use this too."""

import os
import re
import shutil
import socket
import subprocess
import sys
import time
import urllib.request
from contextlib import contextmanager, suppress

QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
]
MAP_FRAME = "iframe[title*='st_folium']"
SCENE = "window.map_under_test().eua.scene"
_AS_LISTS = "(key, value) => (ArrayBuffer.isView(value) ? [...value] : value)"
# The report's map has a generated name, so it is found by its type.
FIND_MAP = """window.map_under_test = () =>
  Object.values(window).find((value) => { try { return value?.eua?.scene } catch {} })"""


def chromium_path():
    return (
        os.environ.get("EUA_CHROMIUM")
        or shutil.which("chromium")
        or shutil.which("chromium-browser")
    )


@contextmanager
def chromium():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium_path(), args=QUIET)


@contextmanager
def serve(command=("eua", "dashboard", "--port"), cwd=None, **environment):
    """Yields the address and process. The command must end with its flag for the port."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    env = os.environ | {"EUA_OFFLINE": "1", "STREAMLIT_SERVER_HEADLESS": "true"} | environment
    process = subprocess.Popen(
        [sys.executable, "-m", *command, str(port)], cwd=cwd, env=env, stdout=subprocess.DEVNULL
    )
    address = f"http://127.0.0.1:{port}"
    base = environment.get("STREAMLIT_SERVER_BASE_URL_PATH")
    health = "/".join(filter(None, (address, base, "_stcore/health")))
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    try:
        for _ in range(300):
            with suppress(OSError), direct.open(health, timeout=5):
                break
            time.sleep(0.2)
        yield address, process
    finally:
        process.kill()
        process.wait()


class Visitor:
    """One person's browser, with every request that is not to this machine blocked."""

    def __init__(self, browser, url, size=(1366, 650), scheme="light", touch=False):
        self.problems = []
        viewport = {"width": size[0], "height": size[1]}
        self.context = browser.new_context(viewport=viewport, color_scheme=scheme, has_touch=touch)
        self.context.set_default_timeout(60_000)
        self.context.route(
            lambda url: not url.startswith(("http://127.0.0.1:", "file:")), self._block
        )
        self.context.add_init_script(FIND_MAP)
        self.page = self.context.new_page()
        self.page.on("pageerror", lambda error: self.problems.append(str(error)))
        self.page.goto(url)

    def _block(self, route):
        self.problems.append(f"outside request: {route.request.url}")
        route.abort()

    def sees(self, text):
        self.page.get_by_text(text).first.wait_for()

    def settle(self):
        """Until the page has run and no solve is in progress."""
        self.page.wait_for_timeout(150)
        # A page's first progress bar is a skeleton until the browser has loaded its code.
        busy = "[data-testid=stProgress], [data-testid*=Skeleton]"
        self.page.wait_for_selector(f"[data-test-script-state=notRunning]:not(:has({busy}))")

    @property
    def headline(self):
        return self.page.locator(".eua-title").inner_text()

    def slider(self, label):
        return self.page.locator(f"input[type=range][aria-label='{label}']")

    def press(self, label):
        self.page.get_by_role("button", name=re.compile(rf"{re.escape(label)}$")).click()

    def choose(self, label, option):
        box = self.page.get_by_role("combobox", name=re.compile(rf"\b{label}\b"))
        wanted = self.page.get_by_role("option", name=option, exact=True)
        for _ in range(10):  # a scroll closes the list, as when its section is still opening
            box.scroll_into_view_if_needed()
            if not wanted.is_visible():
                box.click()
            with suppress(Exception):
                wanted.click(timeout=3000)
                return
        raise AssertionError(f"{label} never offered {option}")

    def map(self, index=0, selector=MAP_FRAME):
        self.page.locator(selector).nth(index).wait_for()
        if selector == MAP_FRAME:
            self.settle()
        return Map(self.page, self.page.locator(selector).nth(index).element_handle())


class Map:
    def __init__(self, page, element):
        self.page, self.element, self.frame = page, element, element.content_frame()
        # Playwright's own waiting can hang if it begins while the frame is still blank.
        for _ in range(600):
            with suppress(Exception):
                if self.frame.evaluate("!!window.map_under_test?.()"):
                    return
            page.wait_for_timeout(100)
        raise AssertionError("the map was never drawn")

    def scene(self, condition="true"):
        """What is drawn, once `condition` holds of it."""
        self.frame.wait_for_function(f"(scene => {condition})({SCENE})")
        scene = self.frame.evaluate(f"JSON.parse(JSON.stringify({SCENE}, {_AS_LISTS}))")
        if users := scene.get("users"):
            degrees = [each / 1e6 for each in users["at"]]
            users["at"] = list(map(list, zip(degrees[::2], degrees[1::2], strict=True)))
        return scene

    def run(self, expression):
        return self.frame.evaluate(f"(map => {expression})(window.map_under_test())")

    def view(self):
        return self.run("[map.getCenter().lat, map.getCenter().lng, map.getZoom()]")

    def points(self, kind):
        return self.run(f"map.eua.drawn.{'dots' if kind == 'user' else 'servers'}.length")

    def coloured_pixels(self):
        return self.run(
            "(c => c.getContext('2d').getImageData(0, 0, c.width, c.height).data"
            ".filter((value, i) => i % 4 == 3 && value > 200).length)"
            "(document.querySelector('.leaflet-overlay-pane canvas'))"
        )

    def hover(self, at):
        point, box = self.run(f"map.latLngToContainerPoint({at})"), self.element.bounding_box()
        self.page.wait_for_timeout(60)  # Leaflet ignores a move that follows another too closely
        self.page.mouse.move(box["x"] + point["x"], box["y"] + point["y"])

    def click(self, at):
        self.hover(at)
        self.page.mouse.down()
        self.page.mouse.up()

    def tooltip(self):
        return self.frame.locator(".leaflet-tooltip").last.inner_text()
