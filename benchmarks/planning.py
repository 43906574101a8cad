"""The reference planning commands at their own time limits. Arguments pick topics."""

import csv
import json
import operator
import re
import shlex
import subprocess
import sys

from benchmarks.common import cases_folder, print_table
from eua.words import duration

_COMPARISONS = {"=": operator.eq, "<=": operator.le, ">=": operator.ge}


def row(case: dict[str, str]) -> list[str]:
    command = [sys.executable, "-m", "eua", *shlex.split(case["command"]), "--json"]
    command += ["--servers", "servers.csv", "--users", "users.csv"]
    folder = cases_folder().parent / case["case"]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
    if done.returncode:
        sys.exit(f"{folder.name}: eua {case['command']} failed.\n{done.stderr}")
    figures = json.loads(done.stdout)
    wanted = re.findall(r"(\w+)([<>]?=)(\S+)", case["expect"])
    missed = [
        f"{key}{sign}{value}"
        for key, sign, value in wanted
        if figures[key] is None or not _COMPARISONS[sign](figures[key], float(value))
    ]
    found = ", ".join({f"{key} {figures[key] or 0:.7g}": 0 for key, _, _ in wanted})
    return [folder.name, case["command"], found, duration(figures["seconds"]), " ".join(missed)]


if __name__ == "__main__":
    with open(cases_folder().parent / "planning-cases/expected.csv") as file:
        cases = [
            each
            for each in csv.DictReader(file)
            if each["topic"] in (sys.argv[1:] or each["topic"].split())
        ]
    print_table(["case", "command", "figures", "time", "missed"], map(row, cases))
