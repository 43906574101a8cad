"""Quality levels: how soon the highest total is proven, by us and by the textbook program."""

import argparse
import math
import threading

import eua
from benchmarks.common import cases_folder, print_table
from eua.words import duration

HEADER = ["case", "quality", "ours", "ilp", "faster", "ours, all done", "servers"]
CASES = ("levels-500x65", "levels-500x125", "levels-816-wide", "levels-13k")
_MOST_USERS_FOR_THE_ILP = 5000


def until_proven(
    instance: eua.Instance, levels: tuple[eua.Level, ...], solver: str, seconds: float
) -> tuple[eua.Result, float]:
    """Return the plan with which the quality was proven, and when: infinity if it was not."""
    stop, proofs = threading.Event(), []

    def watch(best: eua.Result) -> None:
        if best.optimal:
            proofs.append(best.seconds)
            stop.set()

    options = {"time_limit": seconds, "progress": watch, "stop": stop, "shorten": False}
    return eua.solve(instance, solver, levels=levels, **options), min(proofs, default=math.inf)


def outcome(result: eua.Result, seconds: float) -> str:
    if result.optimal:
        return f"proven in {duration(seconds)}"
    gap = 1 - result.quality / result.quality_bound
    return f"{result.quality:,.2f}, {gap:.3%} from its bound after {duration(result.seconds)}"


def row(case: str, limit: float) -> list[object]:
    folder = cases_folder().parent / "cost-cases" / case
    dataset = eua.read_dataset(folder / "servers.csv", folder / "users.csv")
    instance, levels = eua.build_scenario(dataset), eua.read_levels(folder / "levels.csv", dataset)
    whole = eua.solve(instance, levels=levels, time_limit=limit)
    ours, seconds = until_proven(instance, levels, "optimal", limit)
    peer, faster = "not tried", ""
    if instance.n_users <= _MOST_USERS_FOR_THE_ILP:
        theirs, their_seconds = until_proven(instance, levels, "ilp", limit)
        peer = outcome(theirs, their_seconds)
        faster = f"{'' if theirs.optimal else 'over '}{min(their_seconds, limit) / seconds:.0f}×"
    servers = f"{whole.hired}, bound {whole.hired_bound or 'none'}"
    done = duration(whole.seconds)
    return [case, f"{ours.quality:,.2f}", outcome(ours, seconds), peer, faster, done, servers]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", default=CASES)
    parser.add_argument("--time-limit", type=float, default=60)
    options = parser.parse_args()
    print_table(HEADER, (row(case, options.time_limit) for case in options.cases))


if __name__ == "__main__":
    main()
