"""The cloud costs that are worth trying on an instance, each for a person and a month."""

import math

import numpy as np

from eua.model.instance import Instance
from eua.model.machines import Machine
from eua.projects.goal import StatedGoal
from eua.scenarios.dataset import Dataset, gives
from eua.words import HOURS_PER_MONTH

_STEPS = 40  # at least; a slider still has a few pixels for each
_REACH = 2  # times the break-even, by when few but the loneliest users are left out
_USUAL_BREAK_EVEN = 25.0  # where nothing has a price to go by


def weighs_the_cloud(goal: StatedGoal, dataset: Dataset) -> bool:
    """True if the goal leaves out users whom it does not pay to serve."""
    has_cloud = goal.cloud_cost is not None or gives(dataset.users, "cloud_cost")
    return goal.counts_the_total and has_cloud


def cloud_steps(instance: Instance, machines: tuple[Machine, ...] | None) -> list[float]:
    """Return round amounts from 0 to well beyond what a person costs at a typical site."""
    top = _REACH * _break_even(instance, machines)
    power = 10.0 ** math.floor(math.log10(top / _STEPS))
    step = max(each * power for each in (1, 2, 5) if each * power <= top / _STEPS * (1 + 1e-9))
    return [float(f"{at * step:.6g}") for at in range(math.ceil(top / step) + 1)]


def usual_cloud_cost(instance: Instance, machines: tuple[Machine, ...] | None) -> float:
    """Return the step at which a typical site just pays."""
    even = _break_even(instance, machines)
    return next(each for each in cloud_steps(instance, machines) if each >= even)


def _break_even(instance: Instance, machines: tuple[Machine, ...] | None) -> float:
    """Return roughly what a person costs for a month at the median site, if that is filled."""
    need = instance.people @ instance.workload / max(instance.n_people, 1)
    needed = need > 0
    room = (instance.capacity[:, needed] / need[needed]).min(axis=1, initial=np.inf)
    people = np.minimum(room, instance.coverage.totals(instance.people))
    hourly, useful = 0.0, people > 0
    if instance.price is not None and useful.any():
        hourly = float(np.median(instance.price[useful] / people[useful]))
    for_one = []
    for each in machines or ():
        size = np.array([dict(each.resources).get(name, 0) for name in instance.resources])
        if needed.any() and size[needed].all():
            for_one.append(each.price * float((need[needed] / size[needed]).max()))
    return HOURS_PER_MONTH * (hourly + min(for_one, default=0)) or _USUAL_BREAK_EVEN
