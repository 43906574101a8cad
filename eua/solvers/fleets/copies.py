"""Between a fleet's sites and the servers of one problem, which are copies of some of them."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from eua.arrays import Ints, Mask
from eua.solvers.flows.cuts import Rows


@dataclass(frozen=True, eq=False)
class Copies:
    """Hiring a site hires all its copies. By default, a problem has one copy of every site."""

    site: Ints | None = None  # that each server is a copy of
    n_sites: int = 0

    @cached_property
    def is_one_of_each(self) -> bool:
        """True if the problem's servers are just the sites, in the same order."""
        return self.site is None or np.array_equal(self.site, np.arange(self.n_sites))

    def of(self, per_site: np.ndarray) -> Any:
        """Return for each server the value of its site."""
        return per_site if self.is_one_of_each else per_site[self.site]

    def sites_of(self, servers: Mask) -> Mask:
        """Return True for each site that has a copy among these servers."""
        if self.site is None:
            return servers
        sites = np.zeros(self.n_sites, dtype=bool)
        sites[self.site[servers]] = True
        return sites

    def by_site(self, rows: Rows) -> Rows:
        """Return rows on the servers as rows on the sites."""
        if self.site is None or self.is_one_of_each:
            return rows
        matrix, need = rows
        entries = matrix.data.copy(), self.site[matrix.indices], matrix.indptr.copy()
        summed = csr_array(entries, (len(need), self.n_sites))
        summed.sum_duplicates()
        return summed, need
