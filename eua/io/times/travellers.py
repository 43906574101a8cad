"""Columns that say who each row is, judged by their values alone."""

import numpy as np
import pandas as pd

from eua.arrays import Floats, Ints
from eua.io.points import Reading


def by_their_values(reading: Reading, time: pd.Series, taken: set[int]) -> list[int]:
    """List the columns whose values come back as travellers do, those that move least first."""
    table, moment, found = reading.table, pd.factorize(time, sort=True)[0], []
    at_once = np.bincount(moment)
    for at in table.columns_except(taken):
        if (coded := table.cells.coded(at, len(moment) * 2 // 3)) is None:
            continue
        who, texts = coded[0], pd.Series(coded[1][:-1], dtype=str).str.strip()
        if len(texts) < 2 or (who < 0).any() or texts.str.fullmatch(r"|-?\d*[.,]\d+").any():
            continue  # a blank names nobody, and a fraction is a measurement
        rows = np.bincount(who)
        twice = pd.Series(who.astype(np.int64) * len(at_once) + moment).duplicated().any()
        if twice or (rows[who] > 1).mean() < 0.8:
            continue
        hop, spread = _hop_and_spread(reading.positions.points, who, moment)
        # Values that meant something else would have met at one time by chance.
        chances = (at_once * (at_once - 1) / 2).sum() * ((rows / len(who)) ** 2).sum()
        never_meet = chances >= 1 and (at_once[moment] > 1).mean() >= 0.5
        are_places = not spread and "count" in reading.columns
        leave_trails = hop <= 0.6 * spread and np.median(rows) >= 4
        if (never_meet or (leave_trails and spread > 0)) and not are_places:
            found.append((hop, at))
    return [at for _, at in sorted(found)]


def _hop_and_spread(points: Floats, who: Ints, moment: Ints) -> tuple[float, float]:
    """Return how far a value's next row is, and how far the one half its rows away, in degrees."""
    order = np.lexsort((moment, who))
    points, who, rows = points[order], who[order], np.bincount(who)
    first = (np.cumsum(rows) - rows)[who]
    opposite = first + (np.arange(len(who)) - first + rows[who] // 2) % rows[who]
    hops = np.linalg.norm(np.diff(points, axis=0), axis=1)[np.diff(who) == 0]
    return float(hops.mean()), float(np.linalg.norm(points - points[opposite], axis=1).mean())
