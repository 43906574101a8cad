"""`--objective links` beside FasterPAM and spopt, where capacity does not bind."""

import argparse
import sys
import tempfile
from pathlib import Path

import numpy as np

import eua
from benchmarks.cases import run
from benchmarks.common import load, print_table
from eua.solvers.compiled import loading
from eua.words import duration

_SECONDS = 10
_MOST_PAIRS_FOR_SPOPT = 100_000  # it builds a variable and a row for each


def row(name: str, servers: int, python: str) -> list[str]:
    instance, steps = load(name), []
    ours = eua.solve(
        instance, max_servers=servers, objective="links", time_limit=_SECONDS, progress=steps.append
    )
    pairs, lengths = instance.coverage, np.zeros((instance.n_users, instance.n_servers))
    lengths[pairs.user, pairs.server] = pairs.length
    peers = {}
    with tempfile.TemporaryDirectory() as scratch:
        np.save(path := Path(scratch, "lengths.npy"), lengths)
        for peer in (
            ("FasterPAM", "spopt") if len(pairs) <= _MOST_PAIRS_FOR_SPOPT else ["FasterPAM"]
        ):
            script = Path(__file__).with_name("medians_peer.py")
            peers[peer] = run(python, script, peer, path, servers, 6 * _SECONDS)
    rival = peers["FasterPAM"]["mean"] * (1 + 1e-9)
    level = [each.seconds for each in steps if each.hired and each.mean_link <= rival]
    answers = [f"{each['mean']:,.2f} in {duration(each['seconds'])}" for each in peers.values()]
    return [
        f"{name}, {servers} servers",
        f"{ours.mean_link:,.2f}, bound {ours.mean_link_bound or 0:,.2f}",
        duration(level[0]) if level else "never",
        *[*answers, "too large"][:2],
    ]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peer-python", default=sys.executable, help="with kmedoids and spopt")
    python = parser.parse_args().peer_python
    loading.load()
    cases = ("orlib-pmed6", 5), ("shanghai", 100), ("shanghai", 300)
    header = ["case", f"ours in {_SECONDS} s", "level with FasterPAM after", "FasterPAM", "spopt"]
    print_table(header, (row(*each, python) for each in cases))
