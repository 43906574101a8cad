"""Find the password. One that was meant but cannot be used is an error, never an open door.

Streamlit's own reader is of no use here, as it passes over a file that it cannot parse.
No message may quote a file or a parser, since either could give the password away.
"""

import os
import re
import tomllib
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from eua.environment import PASSWORD
from eua.errors import InputError

_REMEDY = f'write {PASSWORD} = "…", in quotes, above any [section]'
_LOOKALIKE = re.compile(r"eua[\W_]*(pas|pw)", re.IGNORECASE)
_WRONG_FILES = "config.toml", "secret.toml", "secrets.toml.txt"  # beside a secrets.toml


@dataclass(frozen=True)
class Password:
    text: str = field(repr=False)
    source: str


def find(secrets_files: Sequence[str]) -> Password | None:
    """Return the password of the last file that has one, or else that of the environment."""
    paths = [Path(name) for name in secrets_files]
    if in_files := [found for path in paths if (found := _in_file(path))]:
        return in_files[-1]
    if PASSWORD in os.environ:
        return _usable(os.environ[PASSWORD], "the environment")
    _refuse_strays(paths)
    return None


def _in_file(path: Path) -> Password | None:
    secrets = _read(path)
    for keys in _key_paths(secrets):
        is_meant = any(_LOOKALIKE.match(name) for name in (keys[-1], "_".join(keys[-2:])))
        if is_meant and keys[0] != PASSWORD:
            fault = "under a section" if len(keys) > 1 else "spelled another way"
            raise InputError(f"{PASSWORD} is {fault} in {path}; {_REMEDY}")
    if PASSWORD not in secrets:
        return None
    if not isinstance(secrets[PASSWORD], str):
        raise InputError(f"{PASSWORD} is not text in {path}; {_REMEDY}")
    return _usable(secrets[PASSWORD], str(path))


def _usable(text: str, source: str) -> Password:
    if not text.strip():
        raise InputError(
            f"{PASSWORD} is empty in {source}; give it a value, or remove it to let everyone in"
        )
    if "\n" in text or "\r" in text:
        raise InputError(
            f"{PASSWORD} has a line break in {source}, so nobody could type it; remove the break"
        )
    return Password(text, source)


def _refuse_strays(paths: Sequence[Path]) -> None:
    """Raise if a password stands where none is read."""
    for name in os.environ:
        if _LOOKALIKE.match(name):
            raise InputError(f"the variable {name} is not read; put the password in {PASSWORD}")
    for wrong in (path.parent / name for path in paths for name in _WRONG_FILES):
        with suppress(OSError):
            lines = wrong.read_text("utf-8-sig", errors="replace").splitlines()
            if any(_LOOKALIKE.match(line.lstrip()) for line in lines):
                raise InputError(f"{PASSWORD} is not read from {wrong}; move it to secrets.toml")


def _read(path: Path) -> dict[str, Any]:
    is_toml = path.suffix == ".toml"
    try:
        return tomllib.loads(path.read_text("utf-8-sig")) if is_toml else _read_folder(path)
    except OSError as error:
        is_absent = isinstance(error, FileNotFoundError) and not os.path.islink(path)
        if is_toml and (is_absent or not os.path.isdir(path.parent)):
            return {}
        fault, remedy = f"cannot be read ({error.strerror})", "make it readable, or remove it"
    except UnicodeDecodeError:
        fault, remedy = "is not UTF-8 text", "save it as UTF-8"
    except tomllib.TOMLDecodeError as error:
        line = re.search(r"\(at (line \d+), column \d+\)$", str(error))
        fault = f"is not valid TOML at {line[1] if line else 'its end'}"
        remedy = f'put each value in quotes, as in {PASSWORD} = "…", and give each name once'
    raise InputError(f"{path} {fault}, so its password is unknown; {remedy}")


def _read_folder(folder: Path) -> dict[str, Any]:
    """Return secrets as Kubernetes mounts them: a folder for each, with its value in a file."""
    secrets: dict[str, Any] = {}
    for entry in folder.iterdir():
        if entry.name.startswith(".."):  # Kubernetes' own bookkeeping
            continue
        if entry.is_dir():
            inner = _read_folder(entry)
            is_one_value = len(inner) == 1 and (entry.name == PASSWORD or PASSWORD not in inner)
            secrets[entry.name] = next(iter(inner.values())) if is_one_value else inner
        else:
            secrets[entry.name] = entry.read_text("utf-8").strip()
    return secrets


def _key_paths(value: object, above: tuple[str, ...] = ()) -> Iterator[tuple[str, ...]]:
    if isinstance(value, dict):
        for key, inner in value.items():
            yield (*above, key)
            yield from _key_paths(inner, (*above, key))
    elif isinstance(value, list):
        for inner in value:
            yield from _key_paths(inner, above)
