"""One workload and a target: the rows that every choice of servers meets if it serves enough."""

from scipy.sparse import csr_array

from eua.arrays import Floats, Mask
from eua.solvers.flows import cuts
from eua.solvers.flows.flow import Network
from eua.solvers.search import Search


class TargetPool(cuts.Pool):
    """The cuts of one problem, in which those beyond the target may go unserved."""

    def __init__(self, search: Search) -> None:
        super().__init__(search, search.problem.cost)
        self._search, self._problem = search, search.problem
        self._network = Network.merged(self._problem.pairs, self._problem.counts)
        self._add(self._network.size > 0)

    def broken_by(self, chosen: Mask, thorough: bool) -> csr_array | None:
        flow = self._network.flow(self._problem.slots * chosen)
        return None if flow.served >= self._problem.wanted else self._add(flow.crowded()[0])

    def accept(self, chosen: Mask) -> None:
        self._search.offer(self._network.flow(self._problem.slots * chosen).plan())

    def separate(self, hired: Floats) -> None:
        self._add(self._network.short_of(self._problem.slots, hired) >= 0)

    def _add(self, groups: Mask) -> csr_array:
        problem = self._problem
        may_lose = problem.n_people - problem.wanted
        return self.add(*cuts.row_allowing_losses(self._network, problem.slots, groups, may_lose))
