"""A file's bytes, from a path or an upload, never unpacked past the size limit."""

import gzip
import io
import os
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

from eua import limits
from eua.errors import InputError
from eua.io.tables.write_ahead import LOG_ENDING, expects_log, with_log

File = str | os.PathLike[str] | BinaryIO


@dataclass(frozen=True)
class Source:
    name: str
    format: str  # the extension, which is the only thing that decides how the bytes are read
    data: bytes

    @classmethod
    def load(cls, file: File) -> "Source":
        """Read a path, or an open binary file that has a `name`."""
        name, data = load_bytes(file)
        inner = name.lower()
        if inner.endswith(".gz"):
            inner = inner.removesuffix(".gz")
            try:
                data = _read_limited(name, gzip.GzipFile(fileobj=io.BytesIO(data)))
            except (OSError, EOFError, zlib.error):
                raise InputError(f"{name}: not a whole gzip file; compress it again") from None
        if not data:
            raise InputError(f"{name}: the file is empty; give a header row and some rows")
        return cls(name, Path(inner).suffix.lstrip("."), data)

    @contextmanager
    def reading_as(self, kind: str) -> Iterator[None]:
        """Turn the many ways in which a parser fails on a damaged file into one plain error."""
        try:
            yield
        except (InputError, MemoryError, KeyboardInterrupt, SystemExit):
            raise
        except BaseException as error:  # a panic in a Rust library is no Exception
            raise InputError(
                f"{self.name}: not a readable {kind}; save it again, or correct its extension"
            ) from error

    def archive(self, most_bytes: int | None = None) -> zipfile.ZipFile:
        """Open it as a ZIP within a size limit. No member unpacks past its declared size."""
        most_bytes = most_bytes or limits.MAX_BYTES
        archive = zipfile.ZipFile(io.BytesIO(self.data))
        if sum(member.file_size for member in archive.infolist()) > most_bytes:
            raise too_large(self.name, most_bytes)
        if {each.compress_type for each in archive.infolist()} - {0, zipfile.ZIP_DEFLATED}:
            raise InputError(f"{self.name}: unusual compression; zip it again with the defaults")
        return archive


def load_bytes(file: File) -> tuple[str, bytes]:
    """Return the name and the bytes of a path, or of an open binary file.

    A GeoPackage at a path comes with the edits that are still in its log.
    """
    if not isinstance(file, str | os.PathLike):
        name = str(getattr(file, "name", "upload.csv"))
        file.seek(0)
        return name, _read_limited(name, file)
    name = os.fspath(file)
    data = _read_path(name)
    if expects_log(data):
        beside = os.path.realpath(name) + LOG_ENDING
        log = _read_path(beside) if os.path.isfile(beside) else b""
        if _read_path(name) != data:  # the log may then be of another state of it
            raise InputError(f"{name}: it changed while it was read; try again")
        data = with_log(name, data, log)
    return name, data


def _read_path(name: str) -> bytes:
    try:
        with open(name, "rb") as stream:
            if os.fstat(stream.fileno()).st_size > limits.MAX_BYTES:
                raise too_large(name)
            return _read_limited(name, stream)
    except OSError as error:
        raise InputError(f"{name}: {error.strerror}; check the path") from None
    except ValueError:
        raise InputError(f"{name!r} holds a character that no path can; check it") from None


def named_file(name: str, data: bytes) -> io.BytesIO:
    file = io.BytesIO(data)
    file.name = name
    return file


def _read_limited(name: str, stream: BinaryIO | gzip.GzipFile) -> bytes:
    buffer = io.BytesIO()
    while chunk := stream.read(1024**2):
        if buffer.tell() + len(chunk) > limits.MAX_BYTES:
            raise too_large(name)
        buffer.write(chunk)
    return buffer.getvalue()


def too_large(name: str, most_bytes: int | None = None) -> InputError:
    return InputError(
        f"{name}: over the limit of {(most_bytes or limits.MAX_BYTES) // 1024**2} MB unpacked; "
        "keep only the rows and columns you need"
    )
