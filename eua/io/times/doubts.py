"""Doubts about a file over time: whether its ids recur, and whether its users are in step."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from eua.io.columns import ignoring, picking
from eua.io.points import Reading
from eua.io.tables.assumptions import assuming
from eua.io.tables.table import USERS
from eua.io.times.columns import TimeColumns, recurring_ids
from eua.io.times.moments import Moments
from eua.io.times.steps import RowsInSteps, step_of_at_least
from eua.io.times.travellers import by_their_values
from eua.remedies import Remedy
from eua.words import count

_FAIR_SHARE = 0.6  # of the users who are about at a step's time


def about_one_moment(reading: Reading, when: TimeColumns, picks: Mapping[str, str]) -> None:
    table = reading.table
    if "one-moment" in table.assumed:
        return
    heading, time = repr(table.header[when.time]), table.cells[when.time]
    if "id" in picks or not _doubt_the_ids(reading, time, {*when.columns.values()}):
        taken = f"all rows are taken as one moment. To follow {heading}, use "
        table.note(taken, Remedy("over_time"), ".")


def about_steps(
    reading: Reading,
    moments: Moments,
    stepped: RowsInSteps,
    who: pd.Series | None,
    picks: Mapping[str, str],
    step: str | None,
    *,
    lasting: bool,
) -> None:
    time = pd.Series(moments.exact)
    if who is not None and not who.is_unique:
        if not lasting and step is None:
            _doubt_the_steps(reading, moments, stepped, pd.factorize(who)[0])
    elif "id" not in picks:
        doubted = _doubt_the_ids(reading, time, set())
        if not doubted and who is None and not lasting:
            _doubt_missing_ids(reading, moments, stepped)


def _doubt_the_ids(reading: Reading, time: pd.Series, taken: set[int]) -> bool:
    """Raise a doubt if each row is a user although a column's values recur. True if it did."""
    table, own = reading.table, reading.columns.get("id")
    used = taken | {each.at for field, each in reading.columns.items() if field != "name"}
    if time.nunique() < 2:
        return False
    found = recurring_ids(table, time, used, binned=False) or by_their_values(reading, time, used)
    if not found:
        return False
    heading, travellers = repr(table.header[found[0]]), table.cells[found[0]].nunique()
    rows = count(len(table.cells), "id" if own else "row")
    table.doubt(
        f"{rows}, and none recurs; {heading} has {travellers:,}. "
        "Each row counts as a user of its own.",
        picking("id", USERS, table.pick_for(found[0]), f"follow {heading}"),
        picking("id", USERS, table.pick_for(own.at) if own else "", "keep each row a user"),
    )
    return True


def _doubt_missing_ids(reading: Reading, moments: Moments, stepped: RowsInSteps) -> None:
    """Raise a doubt if rows without ids may be readings of the same people."""
    table, times = reading.table, len(np.unique(moments.exact))
    alone = times == len(moments.exact) > 2 and "count" not in reading.columns
    steps = len(np.unique(stepped.step))
    if not alone and times == steps:
        return
    effect = "readings in one step are added up" if times > steps else "nobody is followed"
    one = [assuming("one-traveller", "take all the rows for one traveller")] if alone else []
    table.doubt(
        f"it has no ids, so its {count(len(moments.exact), 'row')} are all different people, "
        f"and {effect}.",
        *one,
        ignoring("id", USERS, "keep them different"),
    )


def _doubt_the_steps(
    reading: Reading, moments: Moments, stepped: RowsInSteps, person: np.ndarray
) -> None:
    """Raise a doubt if pings a few seconds apart each make a step with hardly anyone in it."""
    rows = pd.DataFrame({"person": person, "step": stepped.step, "time": moments.exact})
    rows = rows.sort_values(["person", "step"])
    gaps = rows.groupby("person")[["step", "time"]].diff().dropna()
    users, in_a_step = person.max() + 1, len(rows) / rows["step"].nunique()
    seldom_skip_steps = gaps["step"].median() <= 1 / _FAIR_SHARE
    if seldom_skip_steps or in_a_step > _FAIR_SHARE * users:
        return
    reading.table.doubt(
        f"its {count(users, 'user')} are not in step: a step holds "
        f"{in_a_step:.3g} of them, so far too few servers are hired.",
        step_of_at_least(float(gaps["time"].median()), moments),
    )
