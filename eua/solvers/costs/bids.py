"""Bound the cost by letting users bid for places, which also suggests the sites' sizes."""

import math

import numpy as np

from eua.arrays import Floats, members, starts_of
from eua.solvers import measures
from eua.solvers.compiled import bidding
from eua.solvers.compiled.resizing import SiteSizes
from eua.solvers.costs.sizes import Scale, has_more_room
from eua.solvers.flows.flow import Network
from eua.solvers.search import Search

_LAST_STRIDE = 0.003  # of a person's typical cost; smaller moves no longer raise the bound
_USUAL_ROUNDS, _FEWEST_ROUNDS = 200, 40  # more add little to the bound, and fewer mislead the plan
_QUICK_WORK = 15_000_000  # rounds times links: about half a second
_REMEMBERED = 1 / 6  # the share of the rounds over which a site's use is averaged
_REPORTS = 4  # of the bound, in one auction
_LEAST_SIZE = 1e-9  # of a person who needs nothing, which only makes the room go further


class Auction:
    """The bids of one search. Budgets play no part, so they only make its bound looser."""

    def __init__(self, search: Search, scale: Scale, sizes: SiteSizes, typical: float) -> None:
        problem, self._typical = search.problem, typical
        counts = problem.counts * (problem.pairs.per_user > 0)
        network = Network.merged(problem.pairs, counts, problem.labels)
        reached = np.flatnonzero(network.size)
        example, people = network.example[reached], network.size[reached]
        out_of_reach = problem.counts - counts
        self._fixed = float(problem.prices.cloud @ out_of_reach.astype(float))
        left_out = search.most_left_out()
        tiers = np.zeros((len(example), len(left_out)), dtype=bool)
        for number, (rows, _) in enumerate(left_out):
            tiers[:, number] = rows[example]
        allowed = np.array([most - out_of_reach @ rows for rows, most in left_out], dtype=float)
        size = np.maximum(scale.demand[example] @ scale.weights, _LEAST_SIZE)
        site = np.repeat(np.arange(problem.n_servers), np.diff(sizes.start))
        # The slack admits those who need nothing, and any rounding in the weights.
        room = sizes.capacity @ scale.weights * (1 + 1e-12) + _LEAST_SIZE * people @ (
            size <= _LEAST_SIZE
        )
        useful = np.concatenate(
            [own[1:][has_more_room(room[own[1:]])] for own in members(site, problem.n_servers)]
        )
        self._state = bidding.start(
            network.pairs.among(reached, np.arange(problem.n_servers)),
            (people, size, problem.prices.cloud[example], tiers),
            (starts_of(site[useful], problem.n_servers), room[useful], sizes.price[useful]),
            allowed,
            typical,
        )

    @property
    def use(self) -> Floats:
        """The room that each site has chosen of late, on average."""
        return self._state.sites.use

    @property
    def quick_rounds(self) -> int:
        """The rounds of a first auction, which are fewer on a city, as a plan waits for them."""
        links = max(len(self._state.sites.group), 1)
        return min(max(_QUICK_WORK // links, _FEWEST_ROUNDS), _USUAL_ROUNDS)

    def run(self, search: Search, rounds: int, first_stride: float) -> None:
        """Raise the search's bound. The stride is a share of a person's typical cost."""
        now, sites = self._state.now, search.problem.n_servers
        now.stride, now.memory = first_stride * self._typical, rounds * _REMEMBERED
        now.cooling = (_LAST_STRIDE / first_stride) ** (1 / rounds)
        for _ in range(_REPORTS):
            if search.met(measures.cost):
                return
            bidding.walk.run(self._state, rounds // _REPORTS * sites, search.clock)
            search.bound_cost(math.ceil((now.bound + self._fixed) * (1 - 1e-12)))
