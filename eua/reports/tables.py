"""A result as tables: one row a user, or one row a server."""

from dataclasses import replace
from weakref import WeakKeyDictionary

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from numpy.typing import ArrayLike

from eua.arrays import CLOUD, Floats, Ints, Mask, marked
from eua.io.headings.words import simplify
from eua.model.costs import cloud_prices, site_rents
from eua.model.instance import Instance
from eua.model.labels import Labels
from eua.model.levels import needs_of
from eua.model.links import DISTANCE
from eua.model.machines import Catalogue
from eua.model.pairs import Pairs
from eua.model.plan import Plan
from eua.model.previous import earlier_plan
from eua.model.results.cost_words import mix
from eua.model.results.fitting import within, would_fit
from eua.model.results.result import Result
from eua.solvers import is_exact
from eua.solvers.problem import fitting_prefix

OUT_OF_RANGE = "out of range"
TOO_LARGE = "too large for any covering server"
FULL = "covering servers full"
NOT_HIRED = "no covering server with room is hired"
NOT_PLACED = "not placed, though a hired server has room"
FULL_AT_THIS_QUALITY = "covering servers full, at their users' levels"
DOES_NOT_PAY = "does not pay to serve"

# Every name that an export may use, or that `read_allocation` or a GIS gives a meaning.
_OUR_COLUMNS = """
    user_id server_id count distance_m latency_ms reason name servers_in_range must_serve cloud_cost
    unprotected previous_server_id moved hired users utilisation binding_resource radius_m spare
    required price machines rent kind time id fid geom geometry
""".split()


def user_table(result: Result) -> gpd.GeoDataFrame:
    """Return a table of the users, with each one's server or its reason for being in the cloud.

    Args:
        result: What `solve` or `expand` returned.

    Returns:
        A point for each user, with `user_id`, `server_id` (empty for the cloud), `distance_m` or
            `latency_ms`, `reason`, `name`, `servers_in_range` and its workload. A row of several
            people has a point, with a `count`, for each place that some of them go to.
            Users who have them also have `must_serve` and an hourly `cloud_cost`, and
            their own columns come last, as text. With levels, each has its `level`, whose needs
            are its workload.
    """
    return _with_points(user_rows(result), user_places(result), result.instance)


def server_table(result: Result) -> gpd.GeoDataFrame:
    """Return a table of the servers, hired or not.

    Args:
        result: What `solve` or `expand` returned.

    Returns:
        A point for each server, with `server_id`, `name`, `hired`, `users`, `utilisation`, the
            `binding_resource` that is fullest, and the load and capacity of each resource. With
            a catalogue it has its `machines` and their `rent`, and the capacity is theirs. The
            sites' own columns come last, as text.
    """
    return _with_points(server_rows(result), result.instance.server_positions, result.instance)


def link_lines(result: Result) -> gpd.GeoDataFrame:
    """Return a line from each served user to its server, the short way round the globe."""
    instance, (plan, _) = result.instance, plan_with_cloud(result)
    served = plan.server != CLOUD
    users = instance.user_positions[plan.user[served]]
    servers = instance.server_positions[plan.server[served]]
    servers[:, 0] += 360 * np.round((users[:, 0] - servers[:, 0]) / 360)
    rows = allocation_rows(result).drop(columns="reason")[served].reset_index(drop=True)
    lines = shapely.linestrings(np.stack([users, servers], axis=1))
    return gpd.GeoDataFrame(rows, geometry=lines, crs=4326)


def plan_with_cloud(result: Result) -> tuple[Plan, Floats]:
    """Return the plan with parts for the cloud too, in the rows' order, and its links' lengths.

    With levels, a pair has a part for each level that some of its people have.
    """
    plan, unserved = result.plan, result.unserved
    lengths = np.where(result.instance.has_positions, result.lengths, np.nan)
    waiting = np.flatnonzero((unserved > 0) | (result.instance.people == 0))
    cloud = Plan(waiting, np.full(len(waiting), CLOUD), unserved[waiting])
    if result.levels is not None:
        part, level, people = plan.split_by_level()
        per_level = np.eye(len(result.levels), dtype=np.int64)[level] * people[:, None]
        plan, lengths = Plan(plan.user[part], plan.server[part], people, per_level), lengths[part]
        cloud = replace(cloud, per_level=np.zeros((len(waiting), len(result.levels)), np.int64))
    whole = Plan.joined([plan, cloud])
    order = np.argsort(whole.user, kind="stable")
    return whole.where(order), np.append(lengths, np.full(len(waiting), np.nan))[order]


def user_places(result: Result) -> Floats:
    """Return the position of each of `user_rows`."""
    return result.instance.user_positions[plan_with_cloud(result)[0].user]


def user_rows(result: Result) -> pd.DataFrame:
    instance, (plan, lengths) = result.instance, plan_with_cloud(result)
    ids = np.array(instance.user_ids, dtype=object)[plan.user]
    workload, levels = instance.workload[plan.user], {}
    if result.levels is not None and plan.per_level is not None:
        level = np.where(plan.server == CLOUD, CLOUD, plan.per_level.argmax(axis=1))
        levels = {"level": np.array([*result.people_per_level, ""], dtype=object)[level]}
        workload = (plan.per_level > 0) @ needs_of(result.levels, instance)
    columns: dict[str, ArrayLike] = {
        "user_id": ids,
        "server_id": np.array([*instance.server_ids, ""], dtype=object)[plan.server],
        **({} if instance.counts is None else {"count": plan.count}),
        **levels,
        instance.gauge.key(): lengths.round(2 if instance.gauge is DISTANCE else 4),
        "reason": np.where(plan.server == CLOUD, cloud_reasons(result)[plan.user], ""),
        "name": np.array(instance.user_names, dtype=object)[plan.user],
        "servers_in_range": instance.coverage.per_user[plan.user],
    }
    if instance.must_serve is not None:
        columns["must_serve"] = instance.must_serve[plan.user]
    if instance.cloud_cost is not None or result.cloud_rate is not None:
        prices = cloud_prices(instance, result.cloud_rate)[plan.user]
        columns["cloud_cost"] = np.where(np.isinf(prices), np.nan, prices)
    if result.survive_failure:
        columns["unprotected"] = (result.unprotected > 0)[plan.user] & (plan.server != CLOUD)
    if result.previous is not None:
        were = (result.previous.get(each, "") for each in ids)
        columns["previous_server_id"] = [
            was if isinstance(was, str) else ", ".join(was) for was in were
        ]
        moved = moved_parts(result, plan)
        columns["moved"] = moved > 0 if instance.counts is None else moved
    for resource, amounts in zip(instance.resources, workload.T, strict=True):
        columns[f"{resource}_workload"] = amounts
    return pd.DataFrame(columns | _as_text(instance.user_labels.at(plan.user), result))


def allocation_rows(result: Result) -> pd.DataFrame:
    rows, instance = user_rows(result), result.instance
    return rows[[*rows.loc[:, :"reason"], *label_columns(instance.user_labels, result)]]


def label_columns(labels: Labels, result: Result) -> dict[str, str]:
    """Return the heading of each own column by its name in a table, where it is none of ours."""
    parts, resources = ("workload", "load", "capacity"), result.instance.resources
    ours = [*_OUR_COLUMNS, *(f"{name}_{part}" for name in resources for part in parts)]
    ours += [] if result.levels is None else ["level"]
    taken, columns = set(map(simplify, ours)), dict[str, str]()
    for heading in labels:
        name = heading
        while simplify(name) in taken or (name != heading and name in {*labels, *columns}):
            name = f"own_{name}"
        columns[name] = heading
    return columns


def _as_text(labels: Labels, result: Result) -> dict[str, ArrayLike]:
    return {name: labels[each].texts() for name, each in label_columns(labels, result).items()}


def moved_parts(result: Result, plan: Plan) -> Ints:
    """Return how many people moved into each part. A row's servers count before the cloud."""
    if not result.moved:
        return np.zeros_like(plan.count)
    earlier, _ = earlier_plan(result.instance, result.previous or {})
    newcomers = np.maximum(plan.count - earlier.at(plan.user, plan.server), 0)
    return fitting_prefix(plan.user, np.ones_like(newcomers), newcomers, result.moved_users)


def server_rows(result: Result) -> pd.DataFrame:
    instance, share = result.instance, utilisation(result)
    binding = np.where(result.users_per_server > 0, share.argmax(axis=1), CLOUD)
    columns = {
        "server_id": instance.server_ids,
        "name": instance.server_names,
        "hired": result.is_hired,
        "users": result.users_per_server,
        "utilisation": share.max(axis=1).round(4),
        "binding_resource": np.array([*instance.resources, ""], dtype=object)[binding],
    }
    if instance.links is None:
        columns["radius_m"] = instance.radius_m
    if result.survive_failure:
        columns["spare"] = marked(instance.server_ids, result.spare)
    if instance.required:
        columns["required"] = instance.is_required
    if instance.price is not None:
        columns["price"] = instance.price
    if result.catalogue is not None and result.rented is not None:
        columns["machines"] = [mix(result.machines.get(key, {})) for key in instance.server_ids]
        rent = site_rents(instance, result.is_hired, result.catalogue, result.rented)
        columns["rent"] = rent.round(12)
    for index, resource in enumerate(instance.resources):
        columns[f"{resource}_load"] = result.load[:, index].round(9)
        columns[f"{resource}_capacity"] = result.capacity[:, index]
    return pd.DataFrame(columns | _as_text(instance.server_labels, result))


def utilisation(result: Result) -> Floats:
    """Return load over capacity, for each server and resource."""
    capacity = result.capacity
    share = np.divide(result.load, capacity, out=np.zeros(capacity.shape), where=capacity > 0)
    return np.minimum(share, 1)


def fullness(result: Result) -> Floats:
    """Return how full each server is, by its fullest resource."""
    shares: Floats = utilisation(result).max(axis=1, initial=0)
    return shares


_reasons: WeakKeyDictionary[Result, np.ndarray] = WeakKeyDictionary()


def cloud_reasons(result: Result) -> np.ndarray:
    """Return for each row of users why any of it is in the cloud, or "" if all are served."""
    if result not in _reasons:  # a page asks several times, which shows on a city
        _reasons[result] = _cloud_reasons(result)
    return _reasons[result]


def _cloud_reasons(result: Result) -> np.ndarray:
    instance, waiting = result.instance, result.unserved > 0
    pairs = instance.coverage.where(waiting[instance.coverage.user])
    fits_empty, fits_now, fits_hired = _fits(result, pairs)
    reasons = np.where(waiting, OUT_OF_RANGE, "").astype(object)
    reasons[pairs.user] = TOO_LARGE
    reasons[pairs.user[fits_empty]] = FULL
    reasons[pairs.user[fits_now]] = NOT_HIRED
    reasons[pairs.user[fits_hired]] = NOT_PLACED
    # Where a budget may be why no more is hired, only room that is paid for shows a choice.
    could_be_taken = pairs.user[fits_hired | fits_now & _could_be_afforded(result)[pairs.server]]
    reasons[could_be_taken[_is_served_only_if_it_pays(result)[could_be_taken]]] = DOES_NOT_PAY
    if result.levels is not None and is_exact(result):  # which may lower nobody for their sake
        reasons[reasons == FULL] = FULL_AT_THIS_QUALITY
    return reasons


def _could_be_afforded(result: Result) -> Mask:
    """Mark the sites at which the budgets would allow one more of any machine, or else the site."""
    instance, is_new = result.instance, ~result.is_hired
    fees = is_new * (0 if instance.price is None else instance.price)
    machine = max((each.price for each in result.catalogue or ()), default=0)
    money_left = np.inf if result.max_cost is None else result.max_cost - (result.cost or 0)
    return (fees + machine <= money_left) & ~(is_new & (result.hired == result.max_servers))


def _is_served_only_if_it_pays(result: Result) -> Mask:
    """Mark the rows whose cloud cost the solver weighed. A heuristic weighs none."""
    instance = result.instance
    was_weighed = result.total_cost is not None and is_exact(result)
    has_cloud = np.isfinite(cloud_prices(instance, result.cloud_rate))
    is_optional = True if instance.must_serve is None else ~instance.must_serve
    return has_cloud & is_optional & (was_weighed and not result.shortfall)


def _fits(result: Result, pairs: Pairs) -> tuple[Mask, Mask, Mask]:
    """Mark the pairs whose user would fit: at the empty site, at it now, and in what is hired."""
    if result.catalogue is None or result.rented is None:
        fits_now = would_fit(result, result.room, pairs)
        fits_hired = fits_now & result.is_hired[pairs.server]
        return would_fit(result, result.amounts.capacity, pairs), fits_now, fits_hired
    catalogue = Catalogue.of(result.instance, result.catalogue)
    loads = catalogue.loads(result.plan)
    fits_rented = within(catalogue.demand, result.rented @ catalogue.usable - loads, pairs)
    return (
        _some_mix_holds(catalogue, np.zeros_like(loads), pairs),
        _some_mix_holds(catalogue, loads, pairs),
        fits_rented & result.is_hired[pairs.server],
    )


def _some_mix_holds(catalogue: Catalogue, loads: Ints, pairs: Pairs) -> Mask:
    """Mark the pairs whose site could rent machines for its load and that user."""
    fits = within(catalogue.demand, catalogue.room - loads, pairs)
    if (mixes := catalogue.mixes) is None:  # with so many, some mix nearly fills any site
        return fits
    workloads, workload_of = np.unique(catalogue.demand, axis=0, return_inverse=True)
    keys = workload_of.ravel()[pairs.user[fits]] * pairs.n_servers + pairs.server[fits]
    cases, case_of = np.unique(keys, return_inverse=True)
    workload, site = np.divmod(cases, max(pairs.n_servers, 1))
    needed, room = loads[site] + workloads[workload], catalogue.room[site]
    holds, open_cases = np.ones(len(cases), dtype=bool), np.arange(len(cases))
    for usable, size in zip(mixes.usable, mixes.size, strict=True):
        is_held = ((usable >= needed[open_cases]) & (size <= room[open_cases])).all(axis=1)
        open_cases = open_cases[~is_held]
    holds[open_cases] = False
    fits[fits] = holds[case_of]
    return fits


def hired_ids(result: Result) -> set[str]:
    ids = result.instance.server_ids
    return {ids[server] for server in np.flatnonzero(result.is_hired).tolist()}


def cloud_totals(result: Result) -> list[tuple[str, int]]:
    """Return how many are left to the cloud for each reason, the commonest first."""
    waiting = result.unserved > 0
    totals = pd.Series(result.unserved[waiting]).groupby(cloud_reasons(result)[waiting]).sum()
    ranked = totals.sort_values(ascending=False, kind="stable")
    return [(str(reason), int(total)) for reason, total in ranked.items()]


def alternatives(result: Result, user: int) -> pd.DataFrame:
    """Return the servers that cover a user, nearest first, and whether each could take it."""
    instance = result.instance
    pairs = instance.coverage.where(instance.coverage.user == user)
    servers, lengths = pairs.server, pairs.length
    fits_empty, fits_now, fits_hired = _fits(result, pairs)
    states = {
        "serves this user": np.isin(servers, result.plan.server[result.plan.user == user]),
        "too small": ~fits_empty,
        "full": ~np.where(result.is_hired[servers], fits_hired, fits_now),
        "not hired": ~result.is_hired[servers],
    }
    table = {
        "server_id": [instance.server_ids[server] for server in servers],
        "length": lengths.round(0 if instance.gauge is DISTANCE else 2),
        "state": np.select(list(states.values()), list(states), "has room"),
    }
    return pd.DataFrame(table).sort_values("length", ignore_index=True)


def _with_points(rows: pd.DataFrame, positions: Floats, instance: Instance) -> gpd.GeoDataFrame:
    points = gpd.points_from_xy(*positions.T) if instance.has_positions else [None] * len(rows)
    return gpd.GeoDataFrame(rows, geometry=points, crs=4326)
