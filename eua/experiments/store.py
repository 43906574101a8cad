"""An experiment's folder: a manifest that says which sweep it holds, and a journal of results."""

import json
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from eua.errors import InputError
from eua.experiments.design import Design, Rows
from eua.experiments.sources import Task
from eua.io.atomic import write_atomically
from eua.version import __version__

FORMAT_VERSION = 3
MANIFEST, JOURNAL = "manifest.json", "journal.jsonl"
_TABLES = ("runs.csv", "summary.csv", "summary.tex", "tests.csv")
_OUTPUTS = (JOURNAL, *_TABLES, "set-*.png", "set-*.svg", "set-*.pdf", "instances/set-*.zip")


def manifest(design: Design) -> bytes:
    about = {
        "format_version": design.format_version,
        "package_version": __version__,
        "dataset": design.source.name,
        "seed": design.source.seed,
    }
    return json.dumps(about | design.identity(), indent=2).encode() + b"\n"


def journal_line(task: Task, rows: Rows) -> str:
    return json.dumps({"task": task, "rows": rows}, default=float) + "\n"


class Journal:
    """Keeps a line for each finished task. One cut short by a crash is dropped, and run again."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self.done: dict[Task, Rows] = {}
        data = path.read_bytes() if path.exists() else b""
        whole = data[: data.rfind(b"\n") + 1]
        for number, line in enumerate(whole.splitlines(), start=1):
            try:
                entry = json.loads(line)
                self.done[Task(*entry["task"])] = entry["rows"]
            except (ValueError, KeyError, TypeError):
                raise InputError(
                    f"{path}, line {number}: damaged; delete that line, and it will be run again"
                ) from None
        if whole != data:
            os.truncate(path, len(whole))

    def record(self, task: Task, rows: Rows) -> None:
        with open(self._path, "a", encoding="utf-8") as file:
            file.write(journal_line(task, rows))
        self.done[task] = rows


@contextmanager
def open_journal(folder: Path, design: Design) -> Iterator[Journal]:
    """Claim a folder for a design, unless it holds another sweep or one is running in it."""
    _refuse_other_sweeps(folder, design)
    lock = FileLock(folder / ".lock", timeout=0)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        lock.acquire()
    except Timeout:
        raise InputError(f"{folder}: a sweep is running there; wait for it to end") from None
    except OSError as error:
        raise InputError(
            f"{folder}: cannot be written ({error.strerror}); choose another"
        ) from None
    try:
        _refuse_other_sweeps(folder, design)  # one may have begun and ended before we had the lock
        if not (folder / MANIFEST).exists():
            write_atomically(folder / MANIFEST, manifest(design))
        yield Journal(folder / JOURNAL)
    finally:
        lock.release()


def _refuse_other_sweeps(folder: Path, design: Design) -> None:
    remedy = "choose another folder"
    if not (folder / MANIFEST).exists():
        if found := [path for pattern in _OUTPUTS for path in folder.glob(pattern)]:
            raise InputError(f"{folder}: it holds {found[0].name} from something else; {remedy}")
        return
    try:
        stored: dict[str, Any] = json.loads((folder / MANIFEST).read_bytes())
        newer = stored["format_version"] > FORMAT_VERSION
    except (OSError, ValueError, KeyError, TypeError):
        raise InputError(f"{folder}: its {MANIFEST} is not a sweep's; {remedy}") from None
    if newer:
        raise InputError(f"{folder}: written by a newer release of eua; upgrade, or {remedy}")
    identity = {"levels": None} | design.identity()
    if differing := [key for key, value in identity.items() if stored.get(key) != value]:
        raise InputError(
            f"{folder}: it holds a different sweep (other {' and '.join(differing)}); "
            f"repeat the first command to resume it, or {remedy}"
        )
