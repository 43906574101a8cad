"""The Melbourne CBD data: a local copy, else a checksummed download, else the stand-in."""

import io
import os
import threading
from dataclasses import replace
from pathlib import Path

import pooch

from eua.environment import bundled, offline
from eua.io.given_files import GivenFile, GivenFiles
from eua.io.tables.table import SITES, USERS
from eua.model.instance.generated import MELBOURNE, STAND_IN
from eua.scenarios.dataset import Dataset

UPSTREAM = (
    "https://raw.githubusercontent.com/swinedge/eua-dataset/"
    "61238e00a6f01019c8a6ba1619675337a879a3d4/"
)
CHECKSUMS = {
    "edge-servers/site-optus-melbCBD.csv": (
        "c1031a8ff0f110e179beeabfaea53d42c15f30b0daf6c6522e8f17789c3979fb"
    ),
    "users/users-melbcbd-generated.csv": (
        "4ab470ecc719b410f7505ca1362c2a32317c0f0a4c429b349ea34aaa7c2c03f0"
    ),
}
DOWNLOAD_SECONDS = 5.0  # for a file of a few kilobytes, while the first page waits
STAND_IN_NOTE = "This is synthetic stand-in data."
_HOW_TO_GET_IT = (
    "For the real data, start again while online, or set EUA_DATA_DIR to a copy of "
    "github.com/swinedge/eua-dataset."
)


def load_melbourne() -> Dataset:
    """Load the paper's 125 sites and 816 users in Melbourne's central business district.

    They are taken from `EUA_DATA_DIR`, `data/eua-dataset` or the user's cache. Failing those, they
    are downloaded once, unless `EUA_OFFLINE` is set.

    Returns:
        The real data, or else a stand-in that is marked `synthetic` and whose `notes` say why.

    Raises:
        InputError: If a local copy cannot be read.
    """
    return melbourne_files().read()


def melbourne_files() -> GivenFiles:
    """Return the files that `load_melbourne` reads."""
    notes = []
    folders = [bundled("data/eua-dataset")]
    if chosen := os.environ.get("EUA_DATA_DIR"):
        folders.insert(0, Path(chosen))
        if not _complete(folders[0]):
            notes.append(f"EUA_DATA_DIR lacks {' or '.join(CHECKSUMS)}, so it was passed over.")
    folder = next(filter(_complete, folders), None)
    if folder is None:
        folder = Path(pooch.os_cache("eua"))
        if problem := _fill_cache(folder):
            notes.append(f"This is synthetic stand-in data, as {problem}. {_HOW_TO_GET_IT}")
            return replace(stand_in_files(), notes=tuple(notes))
    return replace(_given(*(folder / name for name in CHECKSUMS)), notes=tuple(notes))


def stand_in_files() -> GivenFiles:
    folder = bundled("data/stand-in")
    files = _given(folder / "sites.csv", folder / "users.csv")
    return replace(files, name=STAND_IN, origin="stand-in")


def _given(sites: Path, users: Path) -> GivenFiles:
    files = {SITES: GivenFile.load(sites), USERS: GivenFile.load(users)}
    return GivenFiles(files, name=MELBOURNE, origin="melbourne")


def _complete(folder: Path) -> bool:
    return all((folder / name).is_file() for name in CHECKSUMS)


def _fill_cache(cache: Path) -> str | None:
    """Download what the cache lacks, and return what went wrong, if anything."""
    pooch.get_logger().setLevel("WARNING")
    for name, checksum in CHECKSUMS.items():
        path = cache / name
        try:
            if path.is_file() and pooch.file_hash(str(path)) == checksum:
                continue
            if offline():
                return "EUA_OFFLINE is set"
            pooch.retrieve(UPSTREAM + name, checksum, path.name, path.parent, downloader=_download)
        except ValueError:
            return "the download was corrupt"
        except TimeoutError:
            return "the download was too slow"
        except OSError:
            return "the download failed"
    return None


def _download(url: str, target: str, _: object) -> None:
    """Fetch a file within one deadline, as a socket's time-out restarts with every byte."""
    body, errors = io.BytesIO(), list[Exception]()

    def fetch() -> None:
        try:
            pooch.HTTPDownloader(timeout=2 * DOWNLOAD_SECONDS)(url, body, None)
        except Exception as error:
            errors.append(error)

    thread = threading.Thread(target=fetch, daemon=True)
    thread.start()
    thread.join(DOWNLOAD_SECONDS)
    if thread.is_alive():
        raise TimeoutError
    if errors:
        raise OSError from errors[0]
    Path(target).write_bytes(body.getvalue())
