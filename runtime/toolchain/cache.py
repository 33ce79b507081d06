"""The cache of sources and compiled modules.

An entry is one file, `KIND/KEY/LABEL.CHECKSUM.SUFFIX`. It appears by one rename, so no lock is needed, and it
is used only if its content matches the checksum in its name.
"""

from __future__ import annotations

import atexit
import contextlib
import functools
import hashlib
import os
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Literal, get_args

from ..._base import files
from ..._base.errors import BuildError

Kind = Literal["source", "module"]
_KEY = re.compile(r"[0-9a-f]{32}")
_NAME = re.compile(r"(\w+)\.([0-9a-f]{32})\.\w+")


@dataclass(frozen=True)
class Entry:
    """A cached file. `name` is that of the problem and method that first needed it."""

    kind: Kind
    name: str
    path: Path
    size: int
    modified: float


def directory() -> Path:
    """`LIE_DG_CACHE`, or else the user's cache folder."""
    if chosen := os.environ.get("LIE_DG_CACHE"):
        return Path(chosen).expanduser().absolute()
    import platformdirs

    return platformdirs.user_cache_path("lie-dg")


def entries() -> list[Entry]:
    """What the cache holds, oldest first."""
    found = []
    for kind, folder in _folders():
        for path in _listing(folder):
            if match := _NAME.fullmatch(path.name):
                with contextlib.suppress(FileNotFoundError):
                    status = path.stat()
                    found.append(Entry(kind, match[1], path, status.st_size, status.st_mtime))
    return sorted(found, key=lambda entry: entry.modified)


def clear() -> list[Entry]:
    """Remove every entry, and return them. Other files in the cache's folder stay."""
    import shutil

    removed = entries()
    for _, folder in _folders():
        with files.writing(folder), contextlib.suppress(FileNotFoundError):
            shutil.rmtree(folder)
    return removed


def digest(*parts: str | bytes) -> str:
    state = hashlib.sha256()
    for part in parts:
        content = part.encode(errors="backslashreplace") if isinstance(part, str) else part
        state.update(len(content).to_bytes(8, "little"))
        state.update(content)
    return state.hexdigest()[:32]


def find(kind: Kind, key: str) -> Path | None:
    """The intact file under a key, if there is one."""
    roots = [directory(), _fallback()] if _fallback.cache_info().currsize else [directory()]
    for root in roots:
        for path in _listing(root / kind / key):
            if match := _NAME.fullmatch(path.name):
                with contextlib.suppress(OSError):
                    if digest(path.read_bytes()) == match[2]:
                        return path
                    path.unlink()
    return None


def publish(kind: Kind, key: str, label: str, suffix: str, content: bytes) -> Path:
    """Store a file under a key: in a temporary folder, if the cache cannot be written."""
    for root in (directory, _fallback):
        try:
            path = root() / kind / key / f"{label}.{digest(content)}{suffix}"
            path.parent.mkdir(parents=True, exist_ok=True)
            with files.replacing(path) as stream:
                stream.write(content)
        except OSError as error:
            cause = error
        else:
            return path
    raise BuildError(
        f"neither {directory()} nor a temporary folder can be written ({cause.strerror}); "
        "set LIE_DG_CACHE to a writable folder"
    )


def _listing(folder: Path) -> list[Path]:
    try:
        return sorted(folder.iterdir())
    except OSError:
        return []


def _folders() -> list[tuple[Kind, Path]]:
    return [
        (kind, folder)
        for kind in get_args(Kind)
        for folder in _listing(directory() / kind)
        if _KEY.fullmatch(folder.name)
    ]


@functools.cache
def _fallback() -> Path:
    """A folder of this process alone: under a shared name, another user could plant a module."""
    import shutil
    import tempfile

    folder = tempfile.mkdtemp(prefix="lie-dg-cache-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return Path(folder)
