"""Where the bundled files are, which files are projects, and whether the network may be used."""

import os
from pathlib import Path

PASSWORD = "EUA_PASSWORD"  # the variable that holds it
_PACKAGE = Path(__file__).parent


def bundled(path: str) -> Path:
    """A path from the top of the project. A wheel carries its copies inside the package."""
    packaged = _PACKAGE / "_bundled" / path
    return packaged if packaged.exists() else _PACKAGE.parent / path


def is_project(path: str) -> bool:
    return path.lower().endswith(".eua")


def offline() -> bool:
    return os.environ.get("EUA_OFFLINE", "").lower() not in ("", "0", "false", "no")
