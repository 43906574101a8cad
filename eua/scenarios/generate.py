"""Build an instance from a dataset. What it gives is used as given; the rest is generated.

Each step has its own random stream and samples are prefixes of a permutation, so changing one
setting changes only what it controls.
"""

import math
from collections.abc import Iterable
from dataclasses import replace
from enum import IntEnum

import numpy as np

from eua import limits
from eua.arrays import Floats, Ints, Mask, largest_remainder, members
from eua.errors import InputError
from eua.model.coverage import find_coverage, nearest_metres
from eua.model.instance import Instance, with_coverage
from eua.model.instance.generated import OPENINGS
from eua.model.tiers import TIERS, tiers_of
from eua.remedies import Message, Remedy
from eua.scenarios.dataset import (
    USERS_PER_SITE,
    Dataset,
    Points,
    as_sampled,
    default_user_count,
    people_in,
    points_of,
)
from eua.scenarios.sampling import sample_people
from eua.scenarios.scatter import around_sites, evenly_within_coverage
from eua.scenarios.settings import RADII, TIERED_MEAN, TIERED_SD, Settings, unused_by
from eua.words import count, distance

PAPER_WORKLOAD = {"cpu": 1.0, "memory": 1.0, "vram": 0.5, "bandwidth": 4.0}
SAMPLE_WORKLOAD = {"cpu": 1.0, "memory": 1.0, "storage": 1.0, "bandwidth": 4.0}
_MOST_GENERATED_SITES = 1000  # so that a large file of users alone still solves in seconds
_TYPICAL_PRICE = 0.5  # in dollars an hour, about that of a mid-sized cloud machine


class _Stream(IntEnum):
    RADII = 0
    USERS = 1
    WEIGHTS = 2
    SERVERS = 3
    TIERS = 4
    PRICES = 5
    PLACES = 6


def build_scenario(dataset: Dataset, settings: Settings | None = None) -> Instance:
    """Build an instance from a dataset, generating whatever the dataset lacks.

    Args:
        dataset: The sites and users, from `load_melbourne` or `read_dataset`.
        settings: How to sample and what to generate. By default they are the paper's.

    Returns:
        The instance, whose `notes` say what was generated. The same arguments always give the same.

    Raises:
        InputError: If the dataset has times (see `build_period`), or the settings do not suit it.
    """
    refuse_times(dataset)
    return instance_and_rows(dataset, settings or Settings())[0]


def refuse_times(dataset: Dataset) -> None:
    """Raise `InputError` if the dataset's users are followed over time."""
    if dataset.steps is not None:
        times = count(len(dataset.steps.times), "time")
        problem = f"{dataset.name}: its users come back at {times}; plan for them all with "
        raise InputError(Message(problem, Remedy("over_time"), ", or keep the rows of one time"))


def instance_and_rows(dataset: Dataset, settings: Settings) -> tuple[Instance, Ints]:
    """Return the instance, and the dataset's rows of users in it. Over time it holds all steps."""
    dataset = as_sampled(dataset, settings.recipe)
    builder = _ScenarioBuilder(dataset, settings)
    sites = builder.sites()
    radius = builder.radii(sites)
    users, sample, counts = builder.users(sites, radius)
    resources, workload = builder.workloads(users)
    positions, workload = users.positions[sample], workload[sample]
    people = np.ones(len(sample), dtype=np.int64) if counts is None else counts
    if dataset.links is None:
        coverage = find_coverage(positions, sites.positions, radius)
    else:
        coverage = dataset.links.pairs.among(sample, np.arange(len(radius)))
    covering = coverage.totals(people) > 0
    at_once = _at_busiest(users.step[sample], workload, people)
    capacity = builder.capacities(sites, resources, workload, at_once, covering)
    price = builder.prices(sites, capacity)
    required = sites.fields.get("required", np.zeros(len(radius))) > 0
    drops_idle_sites = dataset.melbourne and not builder.is_tiered
    kept = builder.available(covering if drops_idle_sites else np.ones_like(covering))
    kept = np.union1d(kept, np.flatnonzero(required))
    if people.any() and len(sites.positions) and not covering.any() and dataset.links is None:
        nearest = distance(nearest_metres(positions, sites.positions).min())
        builder.notes.append(f"Nobody is in range: the nearest user is {nearest} from a site.")
    if len(kept) < len(covering):
        coverage = coverage.among(np.arange(len(sample)), kept)
    instance = Instance(
        server_positions=sites.positions[kept],
        radius_m=radius[kept],
        capacity=capacity[kept],
        price=None if price is None else price[kept],
        server_ids=sites.ids[kept].tolist(),
        server_names=sites.names[kept].tolist(),
        server_labels=dataset.site_labels.at(kept),
        user_positions=positions,
        workload=workload,
        user_ids=() if dataset.steps else users.ids[sample].tolist(),
        user_names=users.names[sample].tolist(),
        user_labels=dataset.user_labels.at(sample),
        counts=counts,
        must_serve=users.fields["must_serve"][sample] > 0 if "must_serve" in users.fields else None,
        cloud_cost=users.fields["cloud_cost"][sample] if "cloud_cost" in users.fields else None,
        required=sites.ids[required].tolist(),
        links=dataset.links and replace(dataset.links, pairs=coverage),
        resources=resources,
        dataset=dataset.name,
        currency=dataset.currency,
        warnings=dataset.warnings,
        notes=(*(note for note in dataset.notes if note not in dataset.account), *builder.notes),
    )
    return with_coverage(instance, coverage), sample


def _at_busiest(step: Ints, workload: Floats, people: Ints) -> Ints:
    """Return each row's people if it is in the step with most to serve, and otherwise 0."""
    if not step.any():
        return people
    size = (workload / np.maximum(workload.mean(axis=0), 1e-300)).sum(axis=1)
    return people * (step == np.bincount(step, people * size).argmax())


class _ScenarioBuilder:
    """The steps of building a scenario, each of which notes what it had to generate."""

    def __init__(self, dataset: Dataset, settings: Settings) -> None:
        self.dataset, self.settings = dataset, settings
        self.given_sites, self.given_users = points_of(dataset)
        self.is_tiered = settings.recipe == "tiered"
        self.notes: list[str] = []

    def rng(self, stream: _Stream) -> np.random.Generator:
        return np.random.default_rng([int(stream), self.settings.seed])

    def note(self, generated: str, how: str) -> None:
        self.notes.append(OPENINGS[generated] + how)

    def sites(self) -> Points:
        if self.given_sites is not None:
            return self.given_sites
        if self.given_users is None:
            raise InputError("the dataset is empty; give a sites file, a users file or both")
        places = self.rng(_Stream.PLACES).permutation(np.unique(self.given_users.positions, axis=0))
        wanted = -(-len(self.given_users.positions) // USERS_PER_SITE)
        places = places[: min(wanted, _MOST_GENERATED_SITES)]
        were = "was" if len(places) == 1 else "were"
        self.note("sites", f": {len(places):,} {were} generated at users' positions.")
        return Points.numbered(places, "s")

    def radii(self, sites: Points) -> Floats:
        low, high = self.settings.radius_min_m, self.settings.radius_max_m
        was_set = (low, high) != RADII[self.settings.recipe]
        if self.dataset.links is not None:
            if "radius_m" in sites.fields or was_set or "range" in self.dataset.unlimited:
                self.notes.append("The links decide coverage, so radii are unused.")
            return np.zeros(len(sites.positions))
        if "range" in self.dataset.unlimited:
            self.notes.append("Range has no limit: every site reaches every user.")
            return np.full(len(sites.positions), np.inf)
        if "radius_m" in sites.fields:
            if was_set:
                self.notes.append("The sites give their own radii, so that setting is unused.")
            return sites.fields["radius_m"]
        if low == high:  # which leaves nothing to chance
            self.notes.append(f"Every radius is {low:g} m.")
        else:
            self.note("radii", f" from {low:g} to {high:g} m.")
        return np.round(self.rng(_Stream.RADII).uniform(low, high, len(sites.positions)), 1)

    def users(self, sites: Points, radius: Floats) -> tuple[Points, Ints, Ints | None]:
        """Return all rows of users, those that were sampled, and their counts if they have any."""
        wanted = self.settings.user_count
        wanted = default_user_count(self.dataset) if wanted is None else wanted
        if self.given_users is None:
            if wanted > limits.MAX_USERS:
                raise InputError(f"user count is {wanted:,}; give at most {limits.MAX_USERS:,}")
            return self._scatter(wanted, sites, radius), np.arange(wanted), None
        total, counts = people_in(self.dataset) or 0, self.given_users.counts
        if wanted > total:
            raise InputError(f"user count is {wanted:,}, but the data has {total:,}; ask for fewer")
        if counts is None:
            chosen = np.zeros(total, dtype=bool)
            chosen[self.rng(_Stream.USERS).permutation(total)[:wanted]] = True
            return self.given_users, np.flatnonzero(chosen[self.given_users.person]), None
        counts, rng = counts.copy(), self.rng(_Stream.USERS)
        for rows in members(self.given_users.step, self.given_users.step.max() + 1):
            share = round(int(counts[rows].sum()) * wanted / max(total, 1))
            counts[rows] = sample_people(counts[rows], share, rng)
        sample = np.flatnonzero((counts > 0) | (wanted == total))
        return self.given_users, sample, counts[sample]

    def workloads(self, users: Points) -> tuple[tuple[str, ...], Floats]:
        settings, resources = self.settings, self.dataset.resources
        if resources and resources[0] in users.resources:
            if settings.mixed or settings.workload:
                self.notes.append("The users give their own workloads, so that setting is unused.")
            return resources, np.column_stack([users.resources[name] for name in resources])
        if settings.mixed or (self.is_tiered and settings.workload is None):
            resources = resources or tuple(TIERS)
            tiers = tiers_of(resources)
            self.notes.append("Workloads were generated from three tiers: light, medium and heavy.")
            tier = (self.rng(_Stream.TIERS).random(len(users.ids)) * len(tiers)).astype(int)
            return resources, tiers[tier[users.person]]
        usual = SAMPLE_WORKLOAD if settings.recipe == "sample" else PAPER_WORKLOAD
        resources = resources or _resource_names(usual, len(settings.workload or usual))
        workload = settings.workload or [usual.get(name, 1.0) for name in resources]
        if len(workload) != len(resources):
            raise InputError(
                f"the workload has {count(len(workload), 'amount')}; "
                f"give one for each of {', '.join(resources)}"
            )
        needs = ", ".join(map("{} {:g}".format, resources, workload))
        self.notes.append(f"Workloads were not given: each user needs {needs}.")
        return resources, np.tile(workload, (len(users.ids), 1))

    def capacities(
        self,
        sites: Points,
        resources: tuple[str, ...],
        workload: Floats,
        people: Ints,
        covering: Mask,
    ) -> Floats:
        """Share the capacity among the sites that cover anyone, available or not."""
        settings = self.settings
        if "capacity" in self.dataset.unlimited:
            self.notes.append("Capacity has no limit: a site takes all whom it reaches.")
            return np.full((len(covering), len(resources)), np.inf)
        if resources[0] in sites.resources:
            if self._are_set(["capacity_percent", "uneven", "capacity_mean", "capacity_sd"]):
                self.notes.append("The sites give their own capacities, so that setting is unused.")
            return np.column_stack([sites.resources[name] for name in resources])
        if unused := self._are_set(unused_by(settings.recipe)):
            names = " or ".join(name.replace("_", " ") for name in unused)
            self.notes.append(f"The {settings.recipe} recipe has no use for {names}.")
        if self.is_tiered:
            return self._normal_capacities(len(covering), len(resources))
        percent = settings.capacity_percent
        when = " at the busiest step" if self.dataset.steps else " in all"
        how = " by the sample recipe" if settings.recipe == "sample" else ""
        self.note("capacities", f"{how}: {percent:g}% of the combined workload{when}.")
        capacity = np.zeros((len(covering), len(resources)))
        if not covering.any():
            return capacity
        noise = self.rng(_Stream.WEIGHTS).standard_normal((len(resources), len(covering)))
        noise = settings.capacity_spread * noise[:, covering]
        share_out = _whole_units if settings.recipe == "sample" else _whole_users
        for resource, amounts in enumerate(workload.T):
            shares = share_out(amounts, people, percent, noise[resource if settings.uneven else 0])
            # 15 digits turn 3 x 0.1 back into 0.3.
            capacity[covering, resource] = [float(f"{each:.15g}") for each in shares]
        return capacity

    def prices(self, sites: Points, capacity: Floats) -> Floats | None:
        """Return the given prices, or make some: half fixed, half by size, times 0.5 to 1.5."""
        if "price" in sites.fields or not self.settings.draw_prices:
            return sites.fields.get("price")
        self.note("prices", f": about ${_TYPICAL_PRICE:.2f} an hour, more if larger.")
        self.notes += {self.dataset.price_hint} - {"", *self.dataset.notes}
        largest = capacity.max(axis=0, initial=1, where=np.isfinite(capacity))
        offered = np.minimum(capacity, largest)[:, capacity.any(axis=0)]
        size = np.zeros(len(capacity))
        if offered.size:
            size = (offered / offered[offered.any(axis=1)].mean(axis=0)).mean(axis=1)
        factor = self.rng(_Stream.PRICES).uniform(0.5, 1.5, len(capacity))
        return np.round(_TYPICAL_PRICE * (1 + size) / 2 * factor, 2)

    def available(self, candidates: Mask) -> Ints:
        order = self.rng(_Stream.SERVERS).permutation(len(candidates))
        percent = self.settings.server_percent
        wanted = max(round(percent * candidates.sum() / 100), int(percent > 0))
        return np.sort(order[candidates[order]][:wanted])

    def _are_set(self, names: Iterable[str]) -> list[str]:
        """Return those of these settings that differ from their defaults."""
        return [each for each in names if getattr(self.settings, each) != getattr(Settings, each)]

    def _normal_capacities(self, n_sites: int, n_resources: int) -> Floats:
        """Draw each resource of each site on its own, to the mean's first two digits."""
        mean, sd = self.settings.capacity_mean, self.settings.capacity_sd
        mean, sd = TIERED_MEAN if mean is None else mean, TIERED_SD if sd is None else sd
        self.note(
            "capacities",
            f": {mean:g} of each resource on average, give or take {sd:g}, and never below 0.",
        )
        noise = self.rng(_Stream.WEIGHTS).standard_normal((n_resources, n_sites)).T
        decimals = max(1 - math.floor(math.log10(mean or 10)), 0)
        return np.maximum(mean + sd * noise, 0).round(min(decimals, 15))

    def _scatter(self, wanted: int, sites: Points, radius: Floats) -> Points:
        if self.dataset.melbourne:
            self.notes.append("The tiered recipe takes only Melbourne's sites, and not its users.")
        self.note("users", f": {wanted:,} were scattered within sites' coverage.")
        radius = np.where(np.isinf(radius), self.settings.radius_max_m, radius)
        scatter = evenly_within_coverage if self.is_tiered else around_sites
        positions = scatter(wanted, sites.positions, radius, self.rng(_Stream.PLACES))
        return Points.numbered(positions, "u")


def _whole_users(amounts: Floats, people: Ints, percent: float, noise: Floats) -> Floats:
    """Share out a resource by the stated recipe: in whole users' worth, by normal weights."""
    unit = amounts[0] if (amounts == amounts[0]).all() else (amounts * people).sum() / people.sum()
    room = round(percent / 100 * int(people.sum()))
    return unit * largest_remainder(room, np.maximum(1 + noise, 0))


def _whole_units(amounts: Floats, people: Ints, percent: float, noise: Floats) -> Floats:
    """Share out a resource by the sample recipe: in whole units, spread by their mean's root."""
    total = percent / 100 * (amounts * people).sum()
    unit = max(amounts[amounts > 0].min(initial=1), total / 2**40)
    mean = total / unit / len(noise)
    weights = mean + noise / Settings.capacity_spread * np.sqrt(mean)
    return unit * largest_remainder(round(total / unit), np.maximum(weights, 0))


def _resource_names(usual: dict[str, float], length: int) -> tuple[str, ...]:
    known = [*(usual | PAPER_WORKLOAD | SAMPLE_WORKLOAD)]
    return tuple(known[k] if k < len(known) else f"resource{k + 1}" for k in range(length))
