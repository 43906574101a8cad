"""spopt's covering models on a matrix of distances. Runs in the peer environment."""

import json
import sys
import time

import numpy as np
import pulp
from spopt.locate import LSCP, MCLP

if __name__ == "__main__":
    arrays, radius, budget = np.load(sys.argv[1]), float(sys.argv[2]), int(sys.argv[3])
    lengths, people = arrays["lengths"], arrays["people"]
    started = time.perf_counter()
    if budget:
        model = MCLP.from_cost_matrix(lengths, people, radius, budget)
    else:
        model = LSCP.from_cost_matrix(lengths[(lengths <= radius).any(axis=1)], radius)
    model.solve(pulp.HiGHS(msg=False, timeLimit=float(sys.argv[4])), results=False)
    seconds = time.perf_counter() - started
    hired = np.array([(each.value() or 0) > 0.5 for each in model.fac_vars])
    allocated = int(people[(lengths[:, hired] <= radius).any(axis=1)].sum())
    print(json.dumps({"allocated": allocated, "hired": int(hired.sum()), "seconds": seconds}))
