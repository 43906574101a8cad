"""A synthetic working day on Melbourne's street grid: people arrive, go to lunch and leave."""

from dataclasses import replace

import geopandas as gpd
import numpy as np

from eua.arrays import Floats
from eua.model.labels import NO_LABELS
from eua.scenarios.dataset import Dataset, Steps
from eua.scenarios.streets import BLOCKS, on_the_grid

PEOPLE = 816  # as many as the Melbourne data has
_FIRST_HOUR, _STEPS, _STEPS_AN_HOUR = 7, 48, 4
# In blocks east and south of the north-west corner.
_STATIONS = np.array([(0, 3), (5, 4), (5, 0), (8, 2)], dtype=float)
_LUNCH_SPOTS = np.array([(4.5, 2), (5.5, 1), (2.5, 3), (6.5, 2)])
_BLOCKS_A_STEP = 2  # slow enough that a walk shows over several steps
_NOTE = "The day is synthetic: people arrive, walk along the streets, gather at lunch and leave."


def synthetic_day(melbourne: Dataset, seed: int) -> Dataset:
    """Generate a working day of 816 people, from 07:00 to 19:00 in steps of 15 minutes.

    Args:
        melbourne: The dataset from `load_melbourne`, whose sites are kept.
        seed: Which day to generate. The same seed gives the same day.

    Returns:
        A dataset with times, for `build_period`.
    """
    rng = np.random.default_rng([7, seed])
    station = _STATIONS[rng.integers(len(_STATIONS), size=PEOPLE)]
    office = np.column_stack(
        [rng.uniform(0, BLOCKS[0], PEOPLE), rng.integers(BLOCKS[1] + 1, size=PEOPLE)]
    )
    blocks = np.abs(office[:, None] - _LUNCH_SPOTS).sum(axis=2)
    reluctance = blocks + 2 * rng.random(blocks.shape)  # the nearest spot is not always chosen
    lunch = _LUNCH_SPOTS[reluctance.argmin(axis=1)] + rng.uniform(-0.5, 0.5, (PEOPLE, 1)) * (1, 0)
    lunch = np.where(rng.random((PEOPLE, 1)) < 0.75, lunch, office)
    hours = rng.normal((8.1, 12.2, 16.7), (0.7, 0.35, 0.7), (PEOPLE, 3))
    arrives, goes_out, leaves = ((hours - _FIRST_HOUR) * _STEPS_AN_HOUR).T
    legs = [
        (arrives, station, office), (goes_out, office, lunch),
        (goes_out + rng.uniform(4, 6, PEOPLE), lunch, office), (leaves, office, station),
    ]  # fmt: skip
    kerb = rng.normal(0, 0.06, (PEOPLE, 2))
    rows = []
    for step in range(_STEPS):
        place = station.copy()
        for start, origin, goal in legs:
            walked = (step - start) * _BLOCKS_A_STEP
            place = np.where((walked >= 0)[:, None], _along_streets(origin, goal, walked), place)
        gone = (step - 1 - leaves) * _BLOCKS_A_STEP > np.abs(office - station).sum(axis=1)
        here = np.flatnonzero((step >= arrives) & ~gone)
        positions = on_the_grid((place + kerb)[here])
        rows.append(np.column_stack([here, np.full(len(here), step), positions]))
    person, steps, longitude, latitude = np.vstack(rows).T
    users = gpd.GeoDataFrame(
        {"id": [f"p{each + 1:.0f}" for each in person], "name": "", "step": steps.astype(int)},
        geometry=gpd.points_from_xy(longitude, latitude),
        crs=4326,
    )
    minutes = [60 * _FIRST_HOUR + step * 60 // _STEPS_AN_HOUR for step in range(_STEPS)]
    times = tuple(f"{each // 60:02}:{each % 60:02}:00" for each in minutes)
    return replace(
        melbourne,
        name=f"a synthetic day on {melbourne.name}",
        users=users,
        user_labels=NO_LABELS,
        steps=Steps(times, 1 / _STEPS_AN_HOUR),
        notes=(*melbourne.notes, _NOTE),
    )


def _along_streets(origin: Floats, goal: Floats, walked: Floats) -> Floats:
    """Return where each walker is, going east or west, along a cross street, and on again."""
    corner = np.rint((origin[:, 0] + goal[:, 0]) / 2)
    place, left = origin.copy(), np.maximum(walked, 0)
    for axis, target in ((0, corner), (1, goal[:, 1]), (0, goal[:, 0])):
        way = target - place[:, axis]
        place[:, axis] += np.sign(way) * np.minimum(np.abs(way), left)
        left = np.maximum(left - np.abs(way), 0)
    return place
