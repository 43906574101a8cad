"""The values that the paper states in its text (Lai et al., ICSOC 2018)."""

import pandas as pd

_STATED = [
    ("1", "allocated_percent", "optimal", 512, 100.0),
    ("1", "allocated_percent", "greedy", 512, 100.0),
    ("1", "allocated_percent", "random", 512, 22.5),  # "20-25%"
    ("1", "hired_percent", "optimal", 32, 32.0),  # "about 32%" from 32 to 512 users
    ("1", "hired_percent", "optimal", 512, 32.0),
    ("1", "hired_percent", "greedy", 512, 87.04),
    ("1", "cpu_seconds", "optimal", 512, 23.1),
    # Set 2 states no values of its own, but its last point is the same scenario as set 1's.
    ("2", "hired_percent", "optimal", 100, 32.0),
    ("2", "hired_percent", "greedy", 100, 87.04),
    ("2", "cpu_seconds", "optimal", 100, 23.1),
    ("3", "hired_percent", "optimal", 100, 96.4),
    ("3", "hired_percent", "optimal", 300, 31.6),
    ("3", "hired_percent", "greedy", 200, 90.0),  # "about 90%" throughout
    ("3", "cpu_seconds", "optimal", 300, 23.1),
]


def stated_values(set_name: str) -> pd.DataFrame:
    table = pd.DataFrame(_STATED, columns=["set", "metric", "solver", "value", "mean"])
    return table[table["set"] == set_name]
