"""How time and memory grow from 13k to 1.3M users, for the whole `eua solve` command."""

import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.common import cases_folder, city, print_table
from eua.io.instance_zip import instance_files

_COMMAND = (
    "import sys; from eua.cli import main; main(sys.argv[1:]);"
    "from benchmarks.common import peak_megabytes; print(peak_megabytes())"
)


def row(name: str, folder: Path) -> list[object]:
    files = ["--servers", folder / "servers.csv", "--users", folder / "users.csv"]
    command = [sys.executable, "-c", _COMMAND, "solve", *files, "--json", "--time-limit", "300"]
    started = time.perf_counter()
    figures, megabytes = subprocess.check_output(command, text=True).splitlines()
    seconds, answer = time.perf_counter() - started, json.loads(figures)
    return [
        name,
        f"{answer['users']:,}",
        f"{answer['allocated']} / {answer['hired']}",
        "proven" if answer["optimal"] else answer["hired_bound"],
        f"{answer['seconds']:.1f} s",
        f"{seconds:.1f} s",
        megabytes,
    ]


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        folders = {name: cases_folder() / name for name in ("metro-13k", "metro-131k")}
        for name, users in (("13k", 13_131), ("131k", 131_312), ("1.3M", 1_313_120)):
            folder = folders[f"fresh {name}"] = Path(scratch, name)
            folder.mkdir()
            for file, data in instance_files(city(1, users)).items():
                (folder / file).write_bytes(data)
        header = ["case", "users", "answer", "bound", "solve", "whole command", "peak MB"]
        print_table(header, (row(*each) for each in folders.items()))


if __name__ == "__main__":
    main()
