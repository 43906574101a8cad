"""The textbook model of the total cost on CP-SAT: `python cpsat_costs.py ARRAYS.npz SECONDS`.

It is told how many users of each rank our plan serves, so it has only the cost to lower. It runs
in a process of its own and imports nothing of ours, as OR-Tools bundles another HiGHS.
"""

import json
import os
import sys
import time
from collections import defaultdict

import numpy as np
from ortools.sat.python import cp_model


def solve(path: str, seconds: float) -> dict[str, object]:
    given = {name: values.tolist() for name, values in np.load(path).items()}
    started, model = time.perf_counter(), cp_model.CpModel()
    pairs = list(zip(given["user"], given["server"], strict=True))
    x = [model.new_bool_var("") for _ in pairs]
    y = [model.new_bool_var("") for _ in given["room"]]
    of_user, of_server = defaultdict(list), defaultdict(list)
    for (user, server), variable in zip(pairs, x, strict=True):
        of_user[user].append(variable)
        of_server[server].append((user, variable))
        model.add_implication(variable, y[server])
    for variables in of_user.values():
        model.add_at_most_one(variables)
    for rows, least in zip(given["ranks"], given["least_served"], strict=True):
        model.add(sum(sum(own) for user, own in of_user.items() if rows[user]) >= least)

    # Serving a user saves its cloud cost, and costs its link.
    weights = [cost - given["cloud"][u] for cost, (u, _) in zip(given["link"], pairs, strict=True)]
    variables, weights = x + y, weights + given["fee"]
    for server, own in of_server.items():
        rented = [model.new_int_var(0, len(own), "") for _ in given["size"]]
        variables, weights = variables + rented, weights + given["machine_price"]
        for k, room in enumerate(given["room"][server]):
            held = room * y[server]
            if rented:
                held = sum(size[k] * n for size, n in zip(given["size"], rented, strict=True))
                model.add(held <= room * y[server])
            model.add(sum(given["demand"][user][k] * each for user, each in own) <= held)
    model.minimize(cp_model.LinearExpr.weighted_sum(variables, weights))

    solver = cp_model.CpSolver()
    solver.parameters.num_workers = os.cpu_count() or 1
    solver.parameters.max_time_in_seconds = max(seconds - time.perf_counter() + started, 0.01)
    status, chosen = solver.solve(model), {}
    if status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        chosen = {u: s for (u, s), each in zip(pairs, x, strict=True) if solver.value(each)}
    return {
        "assignment": [chosen.get(user, -1) for user in range(len(given["demand"]))],
        "optimal": status == cp_model.OPTIMAL,
        "seconds": time.perf_counter() - started,
    }


if __name__ == "__main__":
    print(json.dumps(solve(sys.argv[1], float(sys.argv[2]))))
