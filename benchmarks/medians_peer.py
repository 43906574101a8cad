"""The p-median by FasterPAM or by spopt, on a matrix of lengths. Runs in the peer environment."""

import json
import sys
import time

import numpy as np


def faster_pam(lengths: np.ndarray, servers: int, _: float) -> np.ndarray:
    import kmedoids

    return kmedoids.fasterpam(lengths, servers, random_state=0, n_cpu=1).medoids


def spopt_p_median(lengths: np.ndarray, servers: int, seconds: float) -> np.ndarray:
    import pulp
    from spopt.locate import PMedian

    model = PMedian.from_cost_matrix(lengths, np.ones(len(lengths)), servers)
    model.solve(pulp.HiGHS(msg=False, timeLimit=seconds), results=False)
    return np.flatnonzero([(each.value() or 0) > 0.5 for each in model.fac_vars])


if __name__ == "__main__":
    method = {"FasterPAM": faster_pam, "spopt": spopt_p_median}[sys.argv[1]]
    lengths = np.load(sys.argv[2])
    method(lengths[:4, :4].copy(), 1, 10)  # so that importing is not timed
    started = time.perf_counter()
    hired = method(lengths, int(sys.argv[3]), float(sys.argv[4]))
    seconds = time.perf_counter() - started
    print(json.dumps({"mean": lengths[:, hired].min(axis=1).mean(), "seconds": seconds}))
