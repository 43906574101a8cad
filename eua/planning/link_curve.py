"""What a few more servers would buy in shorter links."""

import threading
from collections.abc import Iterable, Iterator

import numpy as np
import pandas as pd

from eua.model.instance import Instance, refuse_without_positions
from eua.model.request import checked_request
from eua.model.results.result import Result
from eua.planning.shares import TimeShares
from eua.solvers.engine import DEFAULT_TIME_LIMIT, with_extra_servers

_LINK_STEPS = 12  # enough to show the curve's shape; each takes a search
_FEWEST_ONE_IN = 3  # the plain plan gets the time of one in this many solves, as all rest on it
_SERVERS_A_STEP = 40  # on a large plan, a step is one server in this many


def link_curve(
    instance: Instance,
    *,
    extra_servers: int | None = None,
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    stop: threading.Event | None = None,
) -> pd.DataFrame:
    """Find how much shorter the links become with each few servers more than the fewest.

    Each row is a quick, checked plan, which is seldom proven.

    Args:
        instance: The servers and the users.
        extra_servers: The most extra servers to try. By default it is 12, or more on a large plan.
        time_limit: The most seconds for all the rows together, or None for no limit.
        stop: An event that another thread may set to end the work.

    Returns:
        One row for each of up to 13 numbers of servers, with the columns `extra_servers`,
        `hired`, `allocated`, `mean_distance_m`, `mean_distance_bound_m`, `p95_distance_m` and
        `optimal`. Where links are latencies, the names have `latency` and `ms` instead.

    Raises:
        InputError: If an argument cannot be used.
    """
    refuse_without_positions(instance, "a curve of links")
    most = checked_request(instance, extra_servers=extra_servers).objective.extra_servers
    time = TimeShares(time_limit, stop)
    fewest = time.solve(instance, _FEWEST_ONE_IN)
    return _link_table(link_plans(fewest, extra_steps(fewest, most), time))


def extra_steps(fewest: Result, most: int | None = None) -> list[int]:
    """Return the numbers of extra servers to try, in even steps from none up to `most`."""
    if most is None:
        most = _LINK_STEPS * max(fewest.hired // _SERVERS_A_STEP, 1)
    most = min(most, fewest.instance.n_servers - fewest.hired)
    return np.unique(np.linspace(0, most, _LINK_STEPS + 1).round().astype(int)).tolist()


def link_plans(fewest: Result, extras: list[int], time: TimeShares) -> Iterator[Result]:
    """Yield a plan for each of the `extras`, from the one before, so the mean link never grows."""
    plan = fewest
    with time.clock.until_ctrl_c():
        for done, extra in enumerate(extras):
            if time.spent and done:
                return
            limit = time.share(len(extras) - done)
            yield (plan := with_extra_servers(fewest, extra, plan, limit, time.stop))


def _link_table(plans: Iterable[Result]) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "extra_servers": plan.extra_servers,
            "hired": plan.hired,
            "allocated": plan.allocated,
            plan.instance.gauge.key("mean"): plan.mean_link,
            plan.instance.gauge.key("mean", "bound"): plan.mean_link_bound,
            plan.instance.gauge.key("p95"): _95th_percentile_link(plan),
            "optimal": plan.optimal,
        }
        for plan in plans
    )


def _95th_percentile_link(result: Result) -> float | None:
    if not result.allocated:
        return None
    weights = result.plan.count
    return float(np.percentile(result.lengths, 95, method="inverted_cdf", weights=weights))
