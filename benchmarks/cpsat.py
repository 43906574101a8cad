"""The textbook model on OR-Tools CP-SAT: `python cpsat.py ARRAYS.npz SECONDS`.

It runs in a process of its own and imports nothing of ours, as OR-Tools bundles another HiGHS.
"""

import json
import math
import os
import sys
import time
from collections import defaultdict

import numpy as np
from ortools.sat.python import cp_model


def solve(path: str, seconds: float) -> dict[str, object]:
    arrays = np.load(path)
    demand, capacity = arrays["demand"].tolist(), arrays["capacity"].tolist()
    started, model = time.perf_counter(), cp_model.CpModel()
    pairs = list(zip(arrays["user"].tolist(), arrays["server"].tolist(), strict=True))
    x = [model.new_bool_var("") for _ in pairs]
    y = [model.new_bool_var("") for _ in capacity]
    of_user, of_server = defaultdict(list), defaultdict(list)
    for (user, server), variable in zip(pairs, x, strict=True):
        of_user[user].append(variable)
        of_server[server].append((user, variable))
    for variables in of_user.values():
        model.add_at_most_one(variables)
    for server, own in of_server.items():
        for k, limit in enumerate(capacity[server]):
            model.add(sum(demand[user][k] * each for user, each in own) <= limit * y[server])

    solver = cp_model.CpSolver()
    solver.parameters.num_workers = os.cpu_count() or 1
    assignment, optimal = [-1] * len(demand), False
    model.maximize(sum(x))
    for stage in (1, 2):
        solver.parameters.max_time_in_seconds = max(seconds - time.perf_counter() + started, 0.01)
        status = solver.solve(model)
        if status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            chosen = {u: s for (u, s), each in zip(pairs, x, strict=True) if solver.value(each)}
            assignment = [chosen.get(user, -1) for user in range(len(demand))]
        optimal = stage == 2 and status == cp_model.OPTIMAL
        if status != cp_model.OPTIMAL or stage == 2:
            break
        for variable in x + y:
            model.add_hint(variable, solver.value(variable))
        model.add(sum(x) >= math.floor(solver.objective_value + 0.5))
        model.minimize(sum(y))
    return {"assignment": assignment, "optimal": optimal, "seconds": time.perf_counter() - started}


if __name__ == "__main__":
    print(json.dumps(solve(sys.argv[1], float(sys.argv[2]))))
