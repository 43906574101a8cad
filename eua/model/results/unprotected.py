"""Who is lost when their server fails, whichever servers are hired."""

import numpy as np

from eua.arrays import Ints, sum_by
from eua.model.instance import Instance
from eua.model.plan import Plan


def unprotected(instance: Instance, plan: Plan, room: Ints, losses: Ints) -> Ints:
    """Return how many of each row no other site could take, even when empty.

    Where a server's `losses` are more than those, its users with least room elsewhere count too.
    """
    pairs = instance.coverage.among(plan.user, np.arange(instance.n_servers))  # a "user" a part
    pairs = pairs.where(pairs.server != plan.server[pairs.user])
    demand = instance.amounts.demand[plan.user][pairs.user]

    def sites_with(space: Ints) -> Ints:
        return pairs.where(np.all(demand <= space[pairs.server], axis=1)).per_user

    choices = sites_with(instance.amounts.capacity)
    lost = np.where(choices == 0, plan.count, 0)
    more = losses - sum_by(plan.server, lost, instance.n_servers)
    doubtful = np.flatnonzero((more[plan.server] > 0) & (choices > 0))
    for part in doubtful[np.lexsort((choices[doubtful], sites_with(room)[doubtful]))].tolist():
        lost[part] = min(plan.count[part], more[plan.server[part]])
        more[plan.server[part]] -= lost[part]
    return sum_by(plan.user, lost, instance.n_users)
