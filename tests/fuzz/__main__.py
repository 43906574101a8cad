"""Fuzz the readers with Atheris. Any exception but an `EuaError` is a finding.

A run goes on after a finding, and keeps one input for each place that raised. A hang or too much
memory ends it, and libFuzzer keeps that input.
"""

import argparse
import os
import resource
import sys
import tempfile
import traceback
from hashlib import sha256
from pathlib import Path
from random import Random

import atheris

from tests.fuzz.inputs import joined, mutated, split

with atheris.instrument_imports(include=["eua"], enable_loader_override=False):
    import eua.io.formats.delimited
    import eua.io.formats.gpx
    import eua.io.formats.json_records
    import eua.io.formats.kml
    import eua.io.formats.workbook
    import eua.io.machines
    import eua.io.read
    import eua.projects.opening

    from tests.fuzz.targets import TARGETS  # isort: skip

HANG_SECONDS = 60
MOST_MEGABYTES = 2048


def read(data):
    target, parts = split(data)
    if target in TARGETS:
        try:
            TARGETS[target][0](parts)
        except eua.EuaError as error:
            str(error)


def fuzz(targets, limit, seed, folder, corpus):
    found = set()

    def test(data):
        try:
            read(data)
        except Exception as error:
            frames = traceback.extract_tb(error.__traceback__)
            ours = [each for each in frames if each.filename.startswith(eua.__path__[0])]
            last = (ours or frames)[-1]
            if (place := f"{type(error).__name__} at {last.filename}:{last.lineno}") not in found:
                found.add(place)
                path = folder / f"raised-{sha256(place.encode()).hexdigest()[:8]}"
                path.write_bytes(data)
                print(f"Finding: {place}: {str(error)[:200]!r} in {path}", flush=True)

    def mutate(data, most_bytes, seed):
        return mutated(data, Random(seed), atheris.Mutate)[:most_bytes]

    for target in targets:
        for number, parts in enumerate(TARGETS[target][1]):
            (corpus / f"{target}-{number}").write_bytes(joined(target, parts))
    # An allocation that is never touched would escape libFuzzer's own limit.
    resource.setrlimit(resource.RLIMIT_DATA, (2 * MOST_MEGABYTES * 1024**2,) * 2)
    flags = [limit, f"-seed={seed}", f"-timeout={HANG_SECONDS}", f"-rss_limit_mb={MOST_MEGABYTES}"]
    flags += ["-max_len=65536", "-verbosity=0", "-print_final_stats=1", "-reload=0"]
    flags += [f"-artifact_prefix={folder}/", str(corpus)]
    atheris.Setup([sys.argv[0], *flags], test, custom_mutator=mutate)
    atheris.Fuzz()


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.fuzz", description=__doc__)
    parser.add_argument("targets", nargs="*", help=f"any of {', '.join(TARGETS)}; all by default")
    parser.add_argument("--seconds", type=int, default=60, help="for each target in turn")
    parser.add_argument("--runs", type=int, help="in place of a time, for all the targets at once")
    parser.add_argument("--seed", type=int, default=0, help="0 takes a new one each time")
    parser.add_argument("--findings", type=Path, default=Path("build/fuzz"), help="their folder")
    parser.add_argument("--replay", type=Path, help="read this finding, to see its traceback")
    given = parser.parse_args()
    if given.replay:
        return read(given.replay.read_bytes())
    if unknown := set(given.targets) - set(TARGETS):
        parser.error(f"there is no target {unknown.pop()!r}")
    targets = given.targets or list(TARGETS)
    limit = f"-runs={given.runs}" if given.runs else f"-max_total_time={given.seconds}"
    given.findings.mkdir(parents=True, exist_ok=True)
    failed = False
    for group in [targets] if given.runs else [[each] for each in targets]:
        print(f"Fuzzing {', '.join(group)}", flush=True)
        folder = Path(tempfile.mkdtemp(prefix=f"{group[0]}-", dir=given.findings))
        with tempfile.TemporaryDirectory() as corpus:
            if not (child := os.fork()):  # libFuzzer ends the process in which it runs
                try:
                    fuzz(group, limit, given.seed, folder, Path(corpus))
                except Exception:
                    traceback.print_exc()
                    os._exit(1)
                except SystemExit as end:
                    os._exit(end.code or 0)
                os._exit(0)
            failed |= os.waitpid(child, 0)[1] != 0
        if any(folder.iterdir()):
            failed = True
        else:
            folder.rmdir()
    return f"There are findings in {given.findings}." if failed else None


sys.exit(main())
