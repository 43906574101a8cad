"""A result with too many users for one map object each, as packed arrays for `city.js`."""

import base64
from typing import Any

import numpy as np

from eua.arrays import CLOUD, Floats, Ints
from eua.model.results.result import Result
from eua.reports.maps.frame import Frame
from eua.reports.tables import cloud_reasons, plan_with_cloud

MOST_POINTS = 200_000  # beyond this, the page's size and each redraw would grow too slow
_MOST_TEXT = 3_000_000  # characters of ids and names, which keeps a report near 10 MB at most
_GRID = 400  # cells across the map, several to each that a distant view shows


def city(result: Result, frame: Frame, shown_as: Ints) -> tuple[dict[str, Any], str]:
    """Return a point for each part of each row, and a notice of whatever was simplified."""
    instance, (plan, lengths) = result.instance, plan_with_cloud(result)
    places = frame.unwrapped(instance.user_positions[plan.user])
    cells, notices = None, []
    if len(plan.user) > MOST_POINTS:
        cells = _cells(places, plan.count, plan.server == CLOUD)
        kept = _sample(plan.server)
        notices.append(
            f"Cells count everyone. Close up, {len(kept):,} of {len(plan.user):,} points "
            "are drawn, with some for every server."
        )
        plan, lengths, places = plan.where(kept), lengths[kept], places[kept]
    reasons, reason = np.unique(
        cloud_reasons(result)[plan.user[plan.server == CLOUD]], return_inverse=True
    )
    server = np.append(shown_as, CLOUD)[plan.server]
    server[plan.server == CLOUD] = -1 - reason
    ids = [instance.user_ids[user] for user in plan.user.tolist()]
    names = [instance.user_names[user] for user in plan.user.tolist()]
    if sum(map(len, [*ids, *names])) + 2 * len(ids) > _MOST_TEXT or not any(names):
        if any(names):
            notices.append("Users' names show when they are selected.")
        names = []
    arrays = {
        "at": packed(np.rint(places * 1e6), "<i4"),
        "server": packed(server, "<i4"),
        "length": packed(np.nan_to_num(lengths), "<f4"),
        "count": None if instance.counts is None else packed(plan.count, "<i4"),
        "id": _text(ids),
        "name": _text(names),
        "reasons": reasons.tolist(),
        "unit": instance.gauge.unit,
        "cells": cells,
    }
    return arrays, " ".join(notices)


def _sample(server: Ints) -> Ints:
    """Return the indices of the points to keep: one for each server, and then any."""
    rank = np.random.default_rng(0).random(len(server))
    rank[np.unique(server, return_index=True)[1]] = -1
    return np.sort(np.argpartition(rank, MOST_POINTS)[:MOST_POINTS])


def _cells(places: Floats, count: Ints, in_cloud: np.ndarray) -> dict[str, str]:
    """Count everyone on a grid that is fine enough to be regrouped for any distant view."""
    low, step = places.min(axis=0), np.ptp(places, axis=0).max() / _GRID + 1e-9
    index = ((places - low) // step).astype(np.int64)
    _, cell = np.unique(index[:, 0] * (_GRID + 1) + index[:, 1], return_inverse=True)
    centres = (
        np.column_stack([np.bincount(cell, axis) for axis in places.T]) / np.bincount(cell)[:, None]
    )
    return {
        "at": packed(np.rint(centres * 1e6), "<i4"),
        "count": packed(np.bincount(cell, count), "<i4"),
        "unserved": packed(np.bincount(cell, count * in_cloud), "<i4"),
    }


def packed(values: np.ndarray, kind: str) -> str:
    return base64.b64encode(values.astype(kind).tobytes()).decode()


def _text(texts: list[str]) -> str:
    return base64.b64encode("\0".join(texts).encode(errors="replace")).decode()
