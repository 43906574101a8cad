"""Quality levels as solvers see them, in whole units."""

from dataclasses import dataclass

import numpy as np

from eua.arrays import Floats, Ints
from eua.model.plan import Plan


@dataclass(frozen=True, eq=False)
class LevelOffer:
    """For each level: what one person needs, that as one size, and what it scores."""

    demand: Ints
    size: Floats
    score: Ints

    @property
    def top_score(self) -> int:
        return int(self.score.max())

    @property
    def has_one_best(self) -> bool:
        """True if one level scores more than every other, and more than not being served."""
        return self.top_score > 0 and np.count_nonzero(self.score == self.top_score) == 1

    @property
    def best_first(self) -> Ints:
        """The levels from the highest score down, with the smaller first among equals."""
        return np.lexsort((self.size, -self.score))

    def fit(self, mixes: Ints, capacity: Ints) -> bool:
        """Return whether servers hold these people at each level, with no tolerance."""
        return bool((mixes.astype(object) @ self.demand.astype(object) <= capacity).all())

    def total(self, plan: Plan) -> int:
        """Return the sum of the scores of a plan's people."""
        if plan.per_level is None:
            return 0
        return int(plan.per_level.sum(axis=0).astype(object) @ self.score.astype(object))
