"""A result's users as columns for the browser. The largest cities are sampled."""

from typing import Any

import numpy as np

from eua.arrays import CLOUD, Floats, Ints, Mask, positions_in, renumber
from eua.model.links import shown_unit
from eua.model.results.result import Result
from eua.reports.maps.colours import Colouring, main_lengths
from eua.reports.maps.frame import Frame
from eua.reports.maps.legend import CITY_ROWS, marked_as_must
from eua.reports.maps.packing import Texts, microdegrees
from eua.reports.tables import cloud_reasons

MOST_ROWS = 200_000  # beyond this, the page's size and each redraw would grow too slow
_MOST_TEXT = 3_000_000  # characters of ids and names, which keeps a report near 10 MB at most
_GRID = 400  # cells across the map, several to each that a distant view shows


def drawn_rows(result: Result, wanted: Mask) -> Ints:
    """Return the rows to draw: all, or else the `wanted`, one for each server, and then any."""
    if result.instance.n_users <= MOST_ROWS:
        return np.arange(result.instance.n_users)
    rank = np.random.default_rng(0).random(result.instance.n_users)
    rank[wanted | marked_as_must(result) | (result.moved_users > 0)] -= 1
    rank[np.unique(result.assignment, return_index=True)[1]] -= 2
    return np.sort(np.argpartition(rank, MOST_ROWS)[:MOST_ROWS])


def user_columns(
    result: Result, rows: Ints, frame: Frame, shown_as: Ints, colours: Colouring
) -> tuple[dict[str, Any], str]:
    """Return the columns of these rows, and a notice of whatever was left out of them.

    `shown_as` gives each server's place among those that are drawn.
    """
    instance, notices = result.instance, []
    positions, has_counts = instance.user_positions[rows], instance.counts is not None
    if instance.n_users <= CITY_ROWS:
        positions = frame.fanned_out(positions)
    if len(rows) < instance.n_users:
        notices.append(
            f"Cells count everyone. Close up, {len(rows):,} of {instance.n_users:,} points "
            "are drawn, with some for every server."
        )
    ids = [instance.user_ids[row] for row in rows.tolist()]
    names = [instance.user_names[row] for row in rows.tolist()]
    is_too_long = sum(map(len, [*ids, *names])) + 2 * len(ids) > _MOST_TEXT
    if is_too_long and any(names):
        notices.append("Users' names show when they are selected.")
    waiting, reason = result.unserved[rows] > 0, np.zeros(len(rows), dtype=np.uint8)
    reasons, reason[waiting] = np.unique(cloud_reasons(result)[rows[waiting]], return_inverse=True)
    unit, size = shown_unit(instance.links)
    columns = {
        "id": Texts(ids),
        "name": Texts([] if is_too_long or not any(names) else names),
        "at": microdegrees(frame.unwrapped(positions)),
        "server": renumber(result.assignment[rows], shown_as),
        "length": main_lengths(result)[rows] / size,
        "unit": unit,
        "reason": reason,
        "reasons": reasons.tolist(),
        "colour": None if colours.users is None else colours.users[rows].astype(np.uint8),
        "palette": colours.palette,
        "count": instance.people[rows] if has_counts else None,
        "unserved": result.unserved[rows] if has_counts else None,
        "splits": _splits(result, rows, shown_as),
        "must": np.flatnonzero(marked_as_must(result)[rows]),
        "moved": np.flatnonzero(result.moved_users[rows]),
        "cells": _cells(result, frame) if len(rows) < instance.n_users else None,
    }
    return columns, " ".join(notices)


def _splits(result: Result, rows: Ints, shown_as: Ints) -> dict[str, np.ndarray]:
    """Return the parts of rows that go to another server than the one that takes most."""
    plan = result.plan
    user = positions_in(rows, result.instance.n_users)[plan.user]
    kept = (plan.server != result.assignment[plan.user]) & (user != CLOUD)
    return {
        "user": user[kept],
        "server": shown_as[plan.server[kept]],
        "count": plan.count[kept],
        "length": result.lengths[kept] / shown_unit(result.instance.links)[1],
    }


def _cells(result: Result, frame: Frame) -> dict[str, np.ndarray]:
    """Count everyone on a grid that is fine enough to be regrouped for any distant view."""
    places: Floats = frame.unwrapped(result.instance.user_positions)
    low, step = places.min(axis=0), np.ptp(places, axis=0).max() / _GRID + 1e-9
    index = ((places - low) // step).astype(np.int64)
    _, cell = np.unique(index[:, 0] * (_GRID + 1) + index[:, 1], return_inverse=True)
    sums = np.column_stack([np.bincount(cell, axis) for axis in places.T])
    return {
        "at": microdegrees(sums / np.bincount(cell)[:, None]),
        "count": np.bincount(cell, result.instance.people).astype(np.int64),
        "unserved": np.bincount(cell, result.unserved).astype(np.int64),
    }
