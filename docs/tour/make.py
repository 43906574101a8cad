"""Invent the town of the tour, and draw the manual's pictures: `python -m docs.tour.make`."""

import re
import shlex
import tempfile
from contextlib import chdir
from pathlib import Path
from shutil import copytree

import numpy as np
import pandas as pd
from PIL import Image

from eua.arrays import Floats
from eua.cli import main
from tests.browser.driver import Visitor, chromium, serve
from tests.browser.test_tour import PAGE, compare_on_the_dashboard

HERE = Path(__file__).parent.resolve()
TOWN = HERE.parents[1] / "data/town"
# Each has a centre and a spread in kilometres, its people and its sites.
DISTRICTS = {
    "Centre": ((0.0, 0.0), 0.55, 420, 22),
    "Harbour": ((2.3, -0.7), 0.40, 200, 11),
    "Campus": ((-2.1, 0.6), 0.35, 190, 9),
    "Hillside": ((1.6, 1.3), 0.35, 90, 3),
}
PREMIUM_SHARE = 0.1
MACHINES = {"name": ["small", "large"], "capacity": [10, 30], "price_per_month": [60, 150]}
PICTURE_WIDTH = 1100


def in_degrees(kilometres: Floats) -> dict[str, Floats]:
    east, north = kilometres.T
    return {"latitude": (-40 + north / 111).round(5), "longitude": (150 + east / 85).round(5)}


def invent() -> None:
    rng, sites, users = np.random.default_rng(3), [], []
    for name, (centre, spread, people, masts) in DISTRICTS.items():
        users.append(pd.DataFrame(in_degrees(rng.normal(centre, spread, (people, 2)))))
        names = [f"{name} {number + 1}" for number in range(masts)]
        places = in_degrees(rng.normal(centre, 1.15 * spread, (masts, 2)))
        sites.append(pd.DataFrame({"name": names, **places}))
    table = pd.concat(sites, ignore_index=True)
    table["radius_m"] = rng.choice([500, 600, 700], len(table))
    table["capacity"] = rng.choice([30, 40, 60], len(table))
    table["price_per_month"] = (table["capacity"] * rng.uniform(6, 11, len(table))).round(-1)
    table.to_csv(TOWN / "sites.csv", index=False, float_format="%.10g")
    everyone = pd.concat(users)
    everyone["tier"] = np.where(rng.random(len(everyone)) < PREMIUM_SHARE, "premium", "basic")
    everyone.to_csv(TOWN / "users.csv", index=False)
    pd.DataFrame(MACHINES).to_csv(TOWN / "machines.csv", index=False)


def draw() -> None:
    """By the tour's own commands."""
    commands = re.findall(r"^eua (.*)", PAGE, re.M)
    with tempfile.TemporaryDirectory() as scratch, chdir(scratch):
        copytree(TOWN, ".", dirs_exist_ok=True)
        for command in commands:
            if command.startswith("dashboard"):
                with chromium() as browser:
                    Path("compare.png").write_bytes(compare_on_the_dashboard(browser, command)[1])
            else:
                main(shlex.split(command))
        for path in Path().glob("*.png"):
            picture = Image.open(path).convert("RGB")
            picture.thumbnail((PICTURE_WIDTH, PICTURE_WIDTH), Image.Resampling.LANCZOS)
            picture.save(HERE / path.name, optimize=True)


def photograph_the_dashboard() -> None:
    """On the synthetic stand-in, as the real data is not ours to publish."""
    with chromium() as browser, serve(EUA_DATA_DIR="") as (address, _):
        visitor = Visitor(browser, address, size=(1366, 720))
        visitor.sees("Synthetic stand-in data")
        visitor.sees("more users")
        visitor.map().scene()
        visitor.page.screenshot(path=HERE.with_name("dashboard.png"))


if __name__ == "__main__":
    invent()
    draw()
    photograph_the_dashboard()
