"""While a program has a GeoPackage open, its saved edits wait in a log beside it."""

import sqlite3
import tempfile
from contextlib import closing
from pathlib import Path

from eua import limits
from eua.errors import InputError

LOG_ENDING = "-wal"
_MARK = slice(18, 20)  # of SQLite's header


def expects_log(data: bytes) -> bool:
    return data.startswith(b"SQLite format 3\0") and data[_MARK] == b"\2\2"


def standing_alone(data: bytes) -> bytes:
    """Return the database, marked as one that has no log."""
    return data[: _MARK.start] + b"\1\1" + data[_MARK.stop :] if expects_log(data) else data


def with_log(name: str, data: bytes, log: bytes) -> bytes:
    """Return the database with the log's edits. SQLite sees only copies, as it writes to both."""
    if not log:
        return standing_alone(data)
    try:
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "copy").write_bytes(data)
            Path(folder, "copy" + LOG_ENDING).write_bytes(log)
            with closing(sqlite3.connect(Path(folder, "copy"))) as database:
                (pages,) = database.execute("PRAGMA page_count").fetchone()
                (size,) = database.execute("PRAGMA page_size").fetchone()
                if pages * size <= limits.MAX_BYTES:
                    return standing_alone(database.serialize())
    except (sqlite3.Error, OSError, UnicodeError):
        pass
    raise InputError(
        f"{name}: the edits in the {LOG_ENDING} file beside it cannot be read; "
        "close it in the program that has it open"
    )
