"""A fixed fleet for a stack of steps, where hiring a site hires its copy in every step."""

import numpy as np
from scipy.sparse import csr_array

from eua.arrays import Floats, Ints, Mask
from eua.model.plan import Plan
from eua.solvers.clock import Clock
from eua.solvers.fleets.situations import Situation, UniformSituation
from eua.solvers.flows import cuts
from eua.solvers.flows.flow import Network
from eua.solvers.problem import Problem


class Stacked(Situation):
    """With mixed workloads it is a relaxation: it asks only for enough slots."""

    def __init__(self, sites: Problem, copies: Problem, site: Ints) -> None:
        super().__init__(sites, None)
        self._steps = UniformSituation(copies, Network.merged(copies.pairs, copies.counts))
        self._site = site
        ones = np.ones(len(site), dtype=np.int64), site, np.arange(len(site) + 1)
        self._copy_of = csr_array(ones, (len(site), sites.n_servers))

    @property
    def most(self) -> int:
        return self._steps.most

    def seed_rows(self) -> list[cuts.Rows]:
        return [(matrix @ self._copy_of, need) for matrix, need in self._steps.seed_rows()]

    def broken_by(self, chosen: Mask, clock: Clock) -> cuts.Rows | None:
        return self._by_site(self._steps.broken_by(chosen[self._site], clock))

    def broken_in_fractions(self, hired: Floats) -> cuts.Rows | None:
        return self._by_site(self._steps.broken_in_fractions(hired[self._site]))

    def plan_on(self, chosen: Mask) -> Plan:
        """On the copies."""
        return self._steps.plan_on(chosen[self._site])

    def _by_site(self, rows: cuts.Rows | None) -> cuts.Rows | None:
        return None if rows is None else (rows[0] @ self._copy_of, rows[1])
